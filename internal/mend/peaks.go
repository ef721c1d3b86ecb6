package mend

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
)

// NarrowPeaks returns the tops of the peaks and dips that rise far out of the noise and are back within
// three samples on each side. Cosmic rays look so, but so do sharp lines and heartbeats.
func NarrowPeaks(y []float64) (tops []int) {
	const reach, foot = 8, 0.1
	steps := make([]float64, 0, len(y))
	for i := 1; i < len(y); i++ {
		if step := math.Abs(y[i] - y[i-1]); !math.IsNaN(step) {
			steps = append(steps, step)
		}
	}
	if len(steps) < FewestForClicks {
		return nil
	}
	noise := max(numeric.Quantile(steps, 0.5)/medianOfNormal/math.Sqrt2, smallestStep(y)/2)
	for i := reach; i < len(y)-reach; i++ {
		if !(min(math.Abs(y[i]-y[i-narrow]), math.Abs(y[i]-y[i+narrow])) > plain*noise) {
			continue
		}
		sides := slices.Concat(y[i-reach:i-narrow+1], y[i+narrow:i+reach+1])
		base := numeric.Quantile(slices.Clone(sides), 0.5)
		height := math.Abs(y[i] - base)
		strays := func(limit float64) func(float64) bool {
			return func(v float64) bool { return !(math.Abs(v-base) <= limit) }
		}
		if !slices.ContainsFunc(y[i-narrow:i+narrow], strays(height)) && !slices.ContainsFunc(sides, strays(max(foot*height, worthwhile*noise))) {
			tops, i = append(tops, i), i+narrow
		}
	}
	return tops
}
