package mend

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/silence"
)

// Despeckle replaces the samples of an array that stand alone, far above or below all their
// neighbours, as hot pixels and cosmic rays do. It marks their values; nil if there are none.
// Missing samples, which are NaN, stay so.
func Despeckle(y []float64, shape []int, parts int) (replaced []bool) {
	values := heap.Make[float64](len(y) / parts)
	for part := range parts {
		for i := range values {
			values[i] = y[i*parts+part]
		}
		for _, i := range findSpecks(values, shape) {
			if replaced == nil {
				replaced = heap.Make[bool](len(y))
			}
			replaced[i*parts], replaced[i*parts+parts-1] = true, true
		}
	}
	replace(y, replaced, shape, parts)
	return replaced
}

// replace gives the marked values what the observed ones predict.
func replace(y []float64, marks []bool, shape []int, parts int) {
	if marks == nil {
		return
	}
	guess := heap.Clone(y)
	Bridge(guess, silence.Either(marks, Missing(y, parts)), shape, parts)
	for i, marked := range marks {
		if marked {
			y[i] = guess[i]
		}
	}
}

func findSpecks(y []float64, shape []int) (specks []int) {
	var around []float64
	gather := func(i int) {
		around = around[:0]
		for _, j := range neighbours(shape, i) {
			if !math.IsNaN(y[j]) {
				around = append(around, y[j])
			}
		}
	}
	gaps := heap.Make[float64](len(y))
	for i := range y {
		gaps[i] = math.NaN()
		if gather(i); len(around) > 0 {
			gaps[i] = math.Abs(y[i] - numeric.Quantile(around, 0.5))
		}
	}
	known := slices.DeleteFunc(heap.Clone(gaps), math.IsNaN)
	if len(known) < min(FewestForClicks, len(y)) {
		return nil
	}
	level := max(numeric.Quantile(known, 0.5)/medianOfNormal, smallestStep(slices.DeleteFunc(heap.Clone(y), math.IsNaN))/2)
	for i, gap := range gaps {
		if !(gap > suspect*level) {
			continue
		}
		// An edge or a line has a neighbour like it, and a texture has others as rough near it.
		gather(i)
		clearance := max(y[i]-slices.Max(around), slices.Min(around)-y[i])
		around = around[:0]
		for _, j := range neighbours(shape, i) {
			for _, k := range neighbours(shape, j) {
				if step := math.Abs(y[k] - y[j]); k != i && !math.IsNaN(step) {
					around = append(around, step)
				}
			}
		}
		if len(around) > 0 && clearance > gap/2 && gap > suspect*numeric.Quantile(around, 0.75) {
			specks = append(specks, i)
		}
	}
	return specks
}
