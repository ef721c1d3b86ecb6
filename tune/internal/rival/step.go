package rival

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/tune/internal/model"
)

// A slight probe misses jumps and rounding, and a large one measures the denoiser on louder noise
// than the data have. docs/compare.md has what these steps were measured to give.
const (
	usualStep, longestStep = 0.05, 0.25
	// shorter is the ratio of the second step to the first.
	shorter = 0.4
)

// longerStep allows for probes that each move only a share of the samples.
func longerStep(first float64, probes int) float64 {
	const ratio, longest = 4, 0.6
	return min(ratio*first*math.Sqrt(float64(probes)), longest)
}

// stepFor returns the size of a probe over σ. It is a whole quantum if that is not too long,
// since rounding a smaller one to the data's own steps adds scatter.
func stepFor(quantum float64) float64 { return max(usualStep, min(quantum, longestStep)) }

// quantumOf returns the spacing of data that were rounded to even steps, or 0. Steps far
// finer or coarser than the noise do not count.
func quantumOf(nd *model.Data) (float64, error) {
	const enough, finest, coarsest, slack = 4096, 0.01, 10, 0.01
	values, err := nd.Survey.View(nd.Original)
	if err != nil {
		return 0, err
	}
	var levels []float64
	for i := 0; i < len(values); i += len(values)/enough | 1 {
		if !math.IsNaN(values[i]) {
			levels = append(levels, values[i])
		}
	}
	slices.Sort(levels)
	levels = slices.Compact(levels)
	quantum := math.Inf(1)
	for i := 1; i < len(levels); i++ {
		quantum = min(quantum, levels[i]-levels[i-1])
	}
	if quantum < finest*nd.Noise.Sigma || quantum > coarsest*nd.Noise.Sigma {
		return 0, nil
	}
	for i := 1; i < len(levels); i++ {
		if steps := (levels[i] - levels[i-1]) / quantum; math.Abs(steps-math.Round(steps)) > slack {
			return 0, nil
		}
	}
	return quantum, nil
}
