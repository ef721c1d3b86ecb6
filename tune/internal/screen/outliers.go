package screen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// WithoutFill returns y less its silence, but for that on a rail: a value that
// the others come close to, as they do not to a marker of missing data.
func WithoutFill(y []float64, silent []bool) []float64 {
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

// Clipping warns if more samples lie at an end of the range than just inside it.
func Clipping(y []float64) []diag.Diagnostic {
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
	return []diag.Diagnostic{diag.Newf(diag.CodeClipped, "The data look clipped: %.2g %% of the samples sit at the largest or smallest value. "+
		"Clipping is not noise and is not undone, and it makes the estimated error too low.", 100*float64(piled)/float64(len(y)))}
}

// HeavyTails warns if more lone values in quiet surroundings lie beyond 4σ than
// Gaussian noise explains. y is in units of σ.
func HeavyTails(y []float64, silent []bool, l samples.Layout) []diag.Diagnostic {
	const block, beyond, gaussianShare = 32, 16.0, 6.4e-5
	scale := float64(l.Parts) // from a value's square to units of its variance
	isLone := func(i int) bool {
		for axis, stride := l.Rank()-1, l.Parts; axis >= 0; axis, stride = axis-1, stride*l.Shape[axis] {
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
	return []diag.Diagnostic{diag.Newf(diag.CodeSpikes, "The noise has heavy tails: %.2g %% of the quiet samples lie beyond 4σ, against 0.006 %% for Gaussian noise. "+
		"Such spikes may be kept as signal, and the estimated error may be too low.", 100*spikes/quiet)}
}
