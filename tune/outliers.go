package tune

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// withoutFill returns y less its silence, but for that on a rail: a value that
// the others come close to, as they do not to a marker of missing data.
func withoutFill(y []float64, silent []bool) []float64 {
	if silent == nil {
		return y
	}
	lo, hi := math.Inf(1), math.Inf(-1)
	for i, v := range y {
		if !silent[i] {
			lo, hi = min(lo, v), max(hi, v)
		}
	}
	if lo > hi {
		return y
	}
	near := hi/20 - lo/20
	return slices.DeleteFunc(slices.Clone(y), func(v float64) bool { return v < lo-near || v > hi+near })
}

// clipping warns if more samples lie at an end of the range than just inside it.
func clipping(y []float64) []Diagnostic {
	lo, hi := floats.Min(y), floats.Max(y)
	piled := 0
	for _, end := range [][2]float64{{lo, hi}, {hi, lo}} {
		at, next, atNext := 0, end[1], 0
		for _, v := range y {
			switch {
			case v == end[0]:
				at++
			case v == next:
				atNext++
			case math.Abs(v-end[0]) < math.Abs(next-end[0]):
				next, atNext = v, 1
			}
		}
		if end[0] != 0 && at >= 5 && at > 4*atNext && lo < hi {
			piled += at
		}
	}
	if piled == 0 {
		return nil
	}
	return []Diagnostic{diagnose(CodeClipped, "The data look clipped: %.2g %% of the samples sit at the largest or smallest value. "+
		"Clipping is not noise and is not undone, and it makes the estimated error too low.", 100*float64(piled)/float64(len(y)))}
}

// heavyTails warns if more lone values in quiet surroundings lie beyond 4σ than
// Gaussian noise explains. y is in units of σ.
func heavyTails(y []float64, silent []bool, l layout) []Diagnostic {
	const block, beyond, gaussianShare = 32, 16.0, 6.4e-5
	scale := float64(l.parts) // from a value's square to units of its variance
	isLone := func(i int) bool {
		for axis, stride := l.rank()-1, l.parts; axis >= 0; axis, stride = axis-1, stride*l.shape[axis] {
			for _, j := range []int{i - 2*stride, i - stride, i + stride, i + 2*stride} {
				if j >= 0 && j < len(y) && scale*y[j]*y[j] > 6 {
					return false
				}
			}
		}
		return true
	}
	var quiet, spikes float64
	for start := 0; start+block <= len(y); start += block {
		sum, loudest, at := 0.0, 0.0, start
		for i, v := range y[start : start+block] {
			sum += v * v
			if v*v > loudest {
				loudest, at = v*v, start+i
			}
		}
		if scale*(sum-loudest) < block-1 && (silent == nil || !silent[start]) {
			quiet += block
			if scale*loudest > beyond && isLone(at) {
				spikes++
			}
		}
	}
	if expected := gaussianShare * quiet; spikes < 8*expected || spikes < expected+6+4*math.Sqrt(expected) {
		return nil
	}
	return []Diagnostic{diagnose(CodeSpikes, "The noise has heavy tails: %.2g %% of the quiet samples lie beyond 4σ, against 0.006 %% for Gaussian noise. "+
		"Such spikes may be kept as signal, and the estimated error may be too low.", 100*spikes/quiet)}
}
