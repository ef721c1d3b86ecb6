package htmlreport

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ogstune/ogstune/report/internal/chart"
	"github.com/ogstune/ogstune/tune"
)

// readMended adds to an excerpt what the filter was given: the data after repairs, with no gaps.
func (x *excerpt) readMended(mended tune.Data) error {
	if len(x.whole) > 1 {
		x.mended = centre(x.whole, mended, mended).before
		return nil
	} else if x.isComplex {
		x.mended = mended.Complex[x.start:][:len(x.before)]
		return nil
	}
	block := make([]float64, len(x.before))
	err := readReal(mended, block, x.start)
	x.mended = make([]complex128, len(block))
	widen(x.mended, block)
	return err
}

// closed returns x with values in its gaps, for sound and spectrograms. Where they were filled,
// the data before hold their mean.
func (x excerpt) closed() excerpt {
	if !slices.ContainsFunc(x.before, cmplx.IsNaN) {
		return x
	}
	var mean complex128
	for _, v := range x.mended {
		mean += v / complex(float64(len(x.mended)), 0)
	}
	x.before, x.after = slices.Clone(x.before), slices.Clone(x.after)
	for i, v := range x.mended {
		if cmplx.IsNaN(x.after[i]) {
			x.before[i], x.after[i] = v, v
		} else if cmplx.IsNaN(x.before[i]) {
			x.before[i] = mean
		}
	}
	return x
}

// gapMarks shades the columns of an envelope that hold no sample.
func gapMarks(x excerpt, e *envelope, start int) (marks []chart.Series) {
	for c := 0; c < len(e.low); c++ {
		first := c
		for c < len(e.low) && e.isEmpty(c) {
			c++
		}
		if c > first {
			ends := []float64{x.time(float64(start + e.first(first))), x.time(float64(start + e.first(c) - 1))}
			marks = append(marks, chart.Series{Kind: chart.Span, X: ends, Style: chart.Style{Color: chart.Grey}})
		}
	}
	return marks
}

// repairPlot shows what the repairs took from a series, or put in its gaps. It is nil if they changed nothing.
func repairPlot(x excerpt) *plot {
	changes := make([]float64, len(x.before))
	for i, v := range x.closed().before {
		changes[i] = part(v-x.mended[i], x.isComplex)
	}
	if !slices.ContainsFunc(changes, func(v float64) bool { return v != 0 && !math.IsNaN(v) }) {
		return nil
	}
	e := envelopeOf(changes)
	return newPlot(chart.Figure{
		Title: "What the repairs changed (before − repaired)",
		X:     x.timeAxis(x.start, e.samples), Y: chart.Linear("Value", "", e.low, e.high).Padded(0.04),
		Series: []chart.Series{trace(x, e, x.start, chart.Green)},
	}, strip)
}
