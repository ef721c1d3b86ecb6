package domain

import (
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/period"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// AutoPeriod leaves the period to [FindPeriod].
const AutoPeriod = -1

// SeeksPeriod reports whether f leaves its period to the data.
func SeeksPeriod(f Filter) bool { return implied(f, nil) == Periodic && f.Period <= 0 }

// FindPeriod settles the period of f, if that is left to the data.
func FindPeriod(in *samples.Input, f Filter) (Filter, []diag.Diagnostic, error) {
	if !SeeksPeriod(f) || !in.IsSeries() {
		return f, nil, nil
	}
	y, _, err := in.Middle()
	if err != nil {
		return f, nil, err
	}
	if peak := floats.Norm(WithoutGaps(y), 2); peak > 0 {
		floats.Scale(1/peak, y)
	}
	// Five digits are more than the data tell, and are printed as they are used.
	if f.Period, _ = strconv.ParseFloat(strconv.FormatFloat(period.Find(y), 'g', 5, 64), 64); f.Period > 0 {
		return f, nil, nil
	}
	f.Domain, f.K = AutoDomain, f.K[:min(len(f.K), 2)]
	return f, []diag.Diagnostic{{Code: diag.CodeNoPeriod, Text: "No period stands out in the envelope of any band, so the groups are not periodic."}}, nil
}

// WithoutGaps gives missing samples the mean of the rest, and returns y.
func WithoutGaps(y []float64) []float64 {
	var mean, count float64
	for _, v := range y {
		if v == v {
			count++
			mean += (v - mean) / count
		}
	}
	for i, v := range y {
		if v != v {
			y[i] = mean
		}
	}
	return y
}
