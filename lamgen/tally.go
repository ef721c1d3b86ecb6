package lamgen

import (
	"math"
	"strconv"

	"github.com/ogstune/ogstune/tables"
)

// replicate is one independent, unbiased estimate of α².
type replicate struct {
	// interior is all of it, unless an STFT's edges are kept apart.
	interior, edge float64
	// control has mean 0 and follows the estimate: it is the input's power, less 1.
	control float64
}

// batch is what one array gave.
type batch struct {
	replicates []replicate
	yields     []yield // for each window, if any were planted
}

// level returns α and its error from the replicates, with the given share of edge.
func level(replicates []replicate, edgeShare float64) tables.Level {
	n := float64(len(replicates))
	value := func(u replicate) float64 { return (1-edgeShare)*u.interior + edgeShare*u.edge }
	var mean, control float64
	for _, u := range replicates {
		mean += value(u) / n
		control += u.control / n
	}
	switch {
	case !(mean > 0):
		return tables.Level{}
	case n == 1:
		return tables.Level{Alpha: math.Sqrt(mean)}
	}
	// Relative to the mean, since α⁴ can underflow.
	var yy, yc, cc float64
	for _, u := range replicates {
		y, c := value(u)/mean-1, u.control-control
		yy, yc, cc = yy+y*y, yc+y*c, cc+c*c
	}
	variance := yy / (n - 1) / n
	// Regress the control away, if there are replicates to spare and it explains much.
	if n >= 12 && yc*yc > 0.3*yy*cc {
		if factor := 1 - yc/cc*control; factor > 0.5 {
			mean *= factor
			variance = max(yy-yc*yc/cc, 0) / (n - 2) * (1/n + control*control/cc) / (factor * factor)
		}
	}
	return tables.Level{Alpha: math.Sqrt(mean), RelativeStdError: math.Sqrt(variance) / 2}
}

// rounded keeps the digits that mean something. It also hides the last bits, in
// which the solver's kernels for different CPUs differ.
func rounded(l tables.Level) tables.Level {
	return tables.Level{Alpha: significant(l.Alpha, 5), RelativeStdError: significant(l.RelativeStdError, 3)}
}

func significant(v float64, digits int) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
	return v
}
