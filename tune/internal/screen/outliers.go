package screen

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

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

// TameRMS is the root mean square of y without its few largest values, which may be wild.
func TameRMS(y []float64) float64 {
	const wild, leastEach = 3, 16
	sizes := make([]float64, len(y))
	for i, v := range y {
		sizes[i] = math.Abs(v)
	}
	for range min(wild, len(y)/leastEach) {
		sizes[floats.MaxIdx(sizes)] = 0
	}
	return floats.Norm(sizes, 2) / math.Sqrt(float64(len(y)))
}
