package tune

import (
	"context"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/tune/internal/period"
)

// AutoPeriod, in place of a period, asks for it to be found in the data. If none
// stands out, groups are not periodic, and a diagnostic says so.
const AutoPeriod = -1

// Envelope is the amplitude spectrum of the envelope, in the data's units, in which
// a fault shows as lines at the multiples of one over its period.
type Envelope struct {
	// Step is the distance between points, in cycles a sample. The first is at 0.
	Step float64 `json:"step"`
	// Before is that of the input, and After that of the output.
	Before []float64 `json:"before"`
	After  []float64 `json:"after"`
	// LineBefore and LineAfter are how far, in dB, the first line stands above the median.
	LineBefore *float64 `json:"line_before_db"`
	LineAfter  *float64 `json:"line_after_db"`
}

// middle returns enough of a series to show its period.
func (in *input) middle() (y []float64, offset int, err error) {
	y = make([]float64, min(in.samples(), screenLimit))
	offset = (in.samples() - len(y)) / 2
	return y, offset, in.read(y, offset)
}

// findPeriod settles the period of f, if that is left to the data.
func (in *input) findPeriod(f Filter) (Filter, []Diagnostic, error) {
	if f.impliedDomain(nil) != Periodic || f.Period > 0 || !in.isSeries() {
		return f, nil, nil
	}
	y, _, err := in.middle()
	if err != nil {
		return f, nil, err
	}
	if peak := floats.Norm(withoutGaps(y), 2); peak > 0 {
		floats.Scale(1/peak, y)
	}
	// Five digits are more than the data tell, and are printed as they are used.
	if f.Period, _ = strconv.ParseFloat(strconv.FormatFloat(period.Find(y), 'g', 5, 64), 64); f.Period > 0 {
		return f, nil, nil
	}
	f.Domain, f.K = AutoDomain, f.K[:min(len(f.K), 2)]
	return f, []Diagnostic{{CodeNoPeriod, "No period stands out in the envelope of any band, so the groups are not periodic."}}, nil
}

// withPeriod returns the settings with their period settled.
func (in *input) withPeriod(s *Settings) (*Settings, []Diagnostic, error) {
	f, doubts, err := in.findPeriod(s.pinned())
	settled := *s
	if settled.Period, settled.Domain = f.Period, f.Domain; doubts != nil {
		settled.K = slices.Clone(s.K)
		for i, k := range s.K {
			settled.K[i] = k[:2]
		}
	}
	return &settled, doubts, err
}

// withoutGaps gives missing samples the mean of the rest, and returns y.
func withoutGaps(y []float64) []float64 {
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

// envelope returns nil unless the output's groups are periodic.
func (o *Output) envelope(ctx context.Context) (*Envelope, error) {
	const perLine, lines = 50, 5.5
	if o.Recipe.Period == 0 {
		return nil, nil
	}
	y, offset, err := o.data.middle()
	if err != nil {
		return nil, err
	}
	e := &Envelope{Step: 1 / (perLine * o.Recipe.Period)}
	spectrum := func() ([]float64, *float64) {
		s := period.EnvelopeSpectrum(withoutGaps(y), e.Step, min(perLine*lines, int(0.5/e.Step)))
		line, floor := slices.Max(s[perLine-1:perLine+2]), numeric.Quantile(slices.Clone(s), 0.5)
		return s, decibels(line/floor*line/floor, 1)
	}
	e.Before, e.LineBefore = spectrum()
	if err := o.Read(ctx, y, offset); err != nil {
		return nil, err
	}
	e.After, e.LineAfter = spectrum()
	return e, nil
}
