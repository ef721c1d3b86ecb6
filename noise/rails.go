package noise

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// A rail is an end of the range at which values pile up, as in the shadows of an 8-bit picture.
type rail struct {
	value float64
	gap   float64 // to the next value
}

// findRails passes over silence, which may be nil.
func findRails(y []float64, silent []bool) (rails []rail) {
	const pileUp = 3
	for _, sign := range []float64{1, -1} {
		// Values are rare just inside a rail.
		extreme, next, atExtreme, atNext := math.Inf(-1), math.Inf(-1), 0, 0
		for i, v := range y {
			switch v *= sign; {
			case silent != nil && silent[i]:
			case v > extreme:
				extreme, next, atExtreme, atNext = v, extreme, 1, atExtreme
			case v == extreme:
				atExtreme++
			case v > next:
				next, atNext = v, 1
			case v == next:
				atNext++
			}
		}
		if atExtreme >= fewestFloorCells && atExtreme >= pileUp*atNext {
			rails = append(rails, rail{sign * extreme, extreme - next})
		}
	}
	return rails
}

// mark sets dst to 1 where y lies on the rail.
func (r rail) mark(dst, y []float64, silent []bool) {
	for i, v := range y {
		if v == r.value && (silent == nil || !silent[i]) {
			dst[i] = 1
		}
	}
}

// nearRails marks the patches of a real array whose noise is cut short by clipping.
// It is nil if there are none, or little else.
func nearRails(y []float64, shape []int, silent []bool) []bool {
	const reach, fewestLeft = 2, 0.1
	rails := findRails(y, silent)
	if rails == nil {
		return nil
	}
	onRail := make([]float64, len(y))
	for _, r := range rails {
		r.mark(onRail, y, silent)
	}
	near, left := make([]bool, len(y)), 0.0
	for i, count := range boxSums(onRail, shape, slices.Repeat([]int{reach}, len(shape))) {
		// One alone is the tail of noise that is otherwise whole.
		if near[i] = count > 1; !near[i] && (silent == nil || !silent[i]) {
			left++
		}
	}
	if left < fewestLeft*float64(len(y)) {
		return nil
	}
	return near
}

// allowForRails takes a reading that kept away from the array's own rails. That is not enough where
// they lie in the planes of a mix, or leave little else. So the noise is measured again with each cell
// over the share that clipping has left in it, and that reading stands if the two disagree.
func (a Array) allowForRails(away ArrayProfile, fit func(*record) (ArrayProfile, error)) (ArrayProfile, error) {
	planes, weights := a.Planes, a.Weights
	if planes == nil {
		planes, weights = [][]float64{a.Values}, []float64{1}
	}
	if len(weights) != len(planes) || slices.ContainsFunc(planes, func(p []float64) bool { return len(p) != len(a.Values) }) {
		return ArrayProfile{}, fmt.Errorf("each plane needs a weight, and %d values", len(a.Values))
	}
	shape := slices.DeleteFunc(slices.Clone(a.Shape), func(n int) bool { return n == 1 })
	var shares []float64
	for c, plane := range planes {
		for _, r := range findRails(plane, nil) {
			if r.gap > away.Sigma { // a few counts, a fill value or a clean drawing
				continue
			} else if shares == nil {
				shares = slices.Repeat([]float64{1}, len(plane))
			}
			floats.AddScaled(shares, -weights[c]*weights[c]/floats.Dot(weights, weights), r.losses(plane, shape))
		}
	}
	if shares == nil {
		return away, nil
	}
	r, err := newClippedRecord(a.Values, a.Shape, 1, shares)
	if err != nil || r.unit == 0 {
		return away, err
	}
	evened, err := fit(r)
	if evened.Clipped = true; evened.Sigma > railTolerance*away.Sigma {
		return evened, err
	}
	return away, err
}

// losses returns the share of the noise's power that the rail takes from each sample. How often its
// neighbours lie on the rail tells how far from it the signal is, in units of σ.
func (r rail) losses(y []float64, shape []int) []float64 {
	const steps = 256
	var table [steps + 1]float64
	for i := range table {
		table[i] = 1 - clippedVariance(float64(i)/steps)
	}
	half := slices.Repeat([]int{[]int{4, 2}[min(len(shape), 3)-2]}, len(shape)) // about a hundred neighbours
	onRail := make([]float64, len(y))
	r.mark(onRail, y, nil)
	losses, sizes := boxSums(onRail, shape, half), boxSizes(shape, half)
	for i, count := range losses {
		losses[i] = table[int(math.Round(steps*count/sizes[i]))]
	}
	return losses
}

// clippedVariance is that of standard normal values of which the lowest share is raised to a rail.
func clippedVariance(share float64) float64 {
	if share == 0 || share == 1 {
		return 1 - share
	}
	z := distuv.UnitNormal.Quantile(share)
	density := distuv.UnitNormal.Prob(z)
	mean := z*share + density
	return z*z*share + 1 - share + z*density - mean*mean
}

// saturated marks the samples that keep too little of the noise to measure; nil if none do.
func saturated(shares []float64) (mask []bool) {
	for i, share := range shares {
		if share < leastLeftByRails {
			if mask == nil {
				mask = make([]bool, len(shares))
			}
			mask[i] = true
		}
	}
	return mask
}

// meanShare is the mean of r.shares at offsets from a sample, under weights that may be nil.
func (r *record) meanShare(origin int, offsets []int, weights []float64) float64 {
	if r.shares == nil {
		return 1
	}
	var sum, total float64
	for i, offset := range offsets {
		weight := 1.0
		if weights != nil {
			weight = weights[i]
		}
		sum, total = sum+weight*r.shares[origin+offset], total+weight
	}
	return sum / total
}
