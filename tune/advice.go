package tune

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/sure"
)

// advise says what was chosen and why, and what is in doubt.
func (t *tuner) advise(r *Result, c *choice) {
	note := func(format string, args ...any) { r.Notes = append(r.Notes, fmt.Sprintf(format, args...)) }
	warn := func(format string, args ...any) { r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...)) }

	switch {
	case r.NoiseVaries:
		note("The noise changes over time, so each frequency and moment is whitened by its own level.")
	case r.Noise == Colored:
		note("The noise is coloured and steady, so each frequency is whitened by its own level.")
	}
	if r.Baseline == Offset {
		note("The data have an offset, which is kept.")
	} else if r.Baseline != NoBaseline {
		note("The data drift; what is slower than about %d samples is kept.", r.Baseline)
	}
	if c.rig.silent != nil {
		note("Stretches of exact zeros are not counted as noise, and stay zero.")
	}
	if r.TunedSamples < r.Samples {
		note("The data are long: risks come from a sample of %d blocks, %.2g %% of them, spread from quiet to loud.",
			len(c.rig.sample.origins), 100*float64(r.TunedSamples)/float64(r.Samples))
	}

	const clean = 30 // dB
	overstated := t.overstatedSigma(r, c)
	switch {
	case overstated != "":
		warn("%s", overstated)
	case c.pureNoise:
		warn("The data look like pure noise: no signal stands out, so the output is near %s.",
			map[bool]string{true: "zero", false: "their baseline"}[r.Baseline == NoBaseline])
	case r.MSE < 0:
		warn("The estimated MSE is negative, which a true one cannot be: the error is too small to measure on these data, or σ is a little overstated.")
	case r.SNRBefore != nil && r.Baseline == NoBaseline && *r.SNRBefore > clean:
		warn("The data are already clean: the noise is %.0f dB below the signal, so the output is nearly unchanged.", *r.SNRBefore)
	}
	if c.pureNoise {
		r.SNRBefore, r.SNRAfter = nil, nil
	}
	if edge := edgeWarning(c.Edge, t.lambdas != nil); edge != "" && !c.pureNoise {
		warn("%s", edge)
	}
	if c.method != t.Method {
		warn("The method %v finds no λ on this curve, so SURE's is used.", t.Method)
	}
	if c.rig.noise == nil {
		if share := spikeShare(c.rig.y, c.rig.silent); share > 0 {
			warn("%s", spikeWarning(share))
		}
	}
	r.Warnings = append(r.Warnings, t.scene.noiseDoubts()...)
}

func edgeWarning(edge sure.Edge, listed bool) string {
	switch {
	case edge == sure.LowerEdge && listed:
		return "The least risk lies at the lower edge of the λ range: a smaller λ may be better."
	case edge == sure.UpperEdge && listed:
		return "The least risk lies at the upper edge of the λ range: a larger λ may be better."
	case edge == sure.LowerEdge:
		return "The least risk lies at the lower edge of the search: no shrinkage helps, so the data are not sparse in this domain or hold next to no noise."
	case edge == sure.UpperEdge:
		return "The least risk lies at the upper edge of the search, where almost nothing is kept."
	}
	return ""
}

// overstatedSigma explains a risk that is more negative than chance allows.
func (t *tuner) overstatedSigma(r *Result, c *choice) string {
	if c.Best.MSE > -2*c.Best.StdError {
		return ""
	}
	text := fmt.Sprintf("The estimated MSE is negative, which a true one cannot be: σ = %.3g is overstated, and λ is then too large.", r.Sigma)
	measured := *t.scene
	if r.SigmaSource != SigmaFromData && measured.measureWhite() == nil {
		text += fmt.Sprintf(" The data suggest σ = %.3g.", measured.noise.Sigma)
	}
	return text
}

func (sc *scene) noNoiseWarning() string {
	if n, _, _ := sc.scatter(); n == 0 {
		return "The data are all zeros, so the output is too."
	}
	if sc.samples() < fewSamples {
		return "There are too few samples to measure any noise, so the output is the input, unchanged. Give σ to denoise them."
	}
	return "The data are clean: there is no noise to measure, so the output is the input, unchanged."
}

const fewSamples = 16

// noiseDoubts lists what makes the noise model unsure, whatever the filter.
func (sc *scene) noiseDoubts() []string {
	var doubts []string
	m := &sc.noise
	if m.StdError > 0.1*m.Sigma {
		doubts = append(doubts, fmt.Sprintf("There is little noise alone to measure: σ is known only to about %.0f %%.", 100*m.StdError/m.Sigma))
	}
	if m.steadyShare > 0.5 {
		doubts = append(doubts, fmt.Sprintf("%.0f %% of the data's power is steady, and is taken for coloured noise. If the signal itself is steady, say that the noise is white or give a sample of it.", 100*min(1, m.steadyShare)))
	}
	if share := clippedShare(sc.surveyValues); share > 0 {
		doubts = append(doubts, fmt.Sprintf("The data look clipped: %.2g %% of the samples sit at the largest or smallest value. Clipping is not noise and is not undone, and it makes the estimated error too low.", 100*share))
	}
	return doubts
}

// clippedShare is the share of samples that pile up at the ends of the range, or
// 0 if no more lie there than just inside them.
func clippedShare(y []float64) float64 {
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
		if end[0] != 0 && at >= 5 && at > 4*atNext {
			piled += at
		}
	}
	return float64(piled) / float64(len(y))
}

// spikeShare is the share of samples in quiet surroundings that lie beyond 4σ, or
// 0 if Gaussian noise explains them. y is in units of σ.
func spikeShare(y []float64, silent []bool) float64 {
	const block, beyond, gaussianShare = 32, 4.0, 6.4e-5
	var quiet, spikes float64
	for start := 0; start+block <= len(y); start += block {
		var sum, loudest float64
		for _, v := range y[start : start+block] {
			sum += v * v
			if v*v > loudest {
				loudest = v * v
			}
		}
		if sum-loudest < block-1 && (silent == nil || !silent[start]) {
			quiet += block
			if loudest > beyond*beyond {
				spikes++
			}
		}
	}
	if expected := gaussianShare * quiet; spikes < 8*expected || spikes < expected+6+4*math.Sqrt(expected) {
		return 0
	}
	return spikes / quiet
}

func spikeWarning(share float64) string {
	return fmt.Sprintf("The noise has heavy tails: %.2g %% of the quiet samples lie beyond 4σ, against 0.006 %% for Gaussian noise. Such spikes may be kept as signal, and the estimated error may be too low.", 100*share)
}
