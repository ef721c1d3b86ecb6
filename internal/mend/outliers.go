package mend

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
)

// Despeckle replaces the samples of an array that stand alone, far above or below all their
// neighbours, as hot pixels and cosmic rays do. It marks their values; nil if there are none.
func Despeckle(y []float64, shape []int, parts int) (replaced []bool) {
	values := make([]float64, len(y)/parts)
	for part := range parts {
		for i := range values {
			values[i] = y[i*parts+part]
		}
		for _, i := range findSpecks(values, shape) {
			if replaced == nil {
				replaced = make([]bool, len(y))
			}
			replaced[i*parts], replaced[i*parts+parts-1] = true, true
		}
	}
	Bridge(y, replaced, shape, parts)
	return replaced
}

func findSpecks(y []float64, shape []int) (specks []int) {
	var around []float64
	gather := func(i int) {
		around = around[:0]
		for _, j := range neighbours(shape, i) {
			around = append(around, y[j])
		}
	}
	gaps := make([]float64, len(y))
	for i := range y {
		gather(i)
		gaps[i] = math.Abs(y[i] - numeric.Quantile(around, 0.5))
	}
	level := max(numeric.Quantile(slices.Clone(gaps), 0.5)/medianOfNormal, smallestStep(y)/2)
	for i, gap := range gaps {
		if gap <= suspect*level {
			continue
		}
		// An edge or a line has a neighbour like it, and a texture has others as rough near it.
		gather(i)
		clearance := max(y[i]-slices.Max(around), slices.Min(around)-y[i])
		around = around[:0]
		for _, j := range neighbours(shape, i) {
			for _, k := range neighbours(shape, j) {
				if k != i {
					around = append(around, math.Abs(y[k]-y[j]))
				}
			}
		}
		if len(around) > 0 && clearance > gap/2 && gap > suspect*numeric.Quantile(around, 0.75) {
			specks = append(specks, i)
		}
	}
	return specks
}
