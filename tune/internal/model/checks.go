package model

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/screen"
)

// Check tests the noise that was assumed against what the data show.
// residual is on's data in units of σ, less any baseline, and silent marks its silence.
func (nd *Data) Check(residual []float64, silent []bool, on samples.Layout) []diag.Diagnostic {
	return nd.checkArray(nd.Noise.check(nd, residual, silent, on))
}

func (nd *Data) checkGaussian(residual []float64, silent []bool, on samples.Layout) []diag.Diagnostic {
	var found []diag.Diagnostic
	add := func(code diag.DiagnosticCode, format string, args ...any) {
		found = append(found, diag.Newf(code, format, args...))
	}
	lines := nd.surveyLines()
	var growth float64
	var spikes int
	var mains *screen.Hum
	var lulls bool
	tests := []func(){func() { growth = screen.Growth(lines) }}
	if nd.IsSeries() {
		tests = append(tests, func() { spikes = screen.CountSpikes(lines) }, func() { lulls = !nd.Noise.Varies() && nd.fallsBelowNoise(lines) })
		// A spectrum measured on a sample of the noise has any hum in it.
		if nd.Noise.Source != SigmaFromNoiseOnly || nd.Noise.Model() == White {
			tests = slices.Insert(tests, 1, func() { mains = screen.FindHum(nd.longestLine(lines), 1, nd.Rate) })
		}
	}
	parallel.Do(nd.Workers, tests...)

	// Noise under one step of the converter shows as a flicker, which is not Gaussian.
	// Its rms depends on the level too, but stays under a step.
	flickers := nd.Silence.Step > 0
	if flickers && growth*nd.Noise.Sigma < nd.Silence.Step || growth > 0 && nd.isTextured() ||
		growth > 0 && growth < mostGrowthByClipping && nd.hasClippedShadows(nd.Noise.Sigma) {
		growth = 0
	}
	if growth > 0 {
		add(diag.CodeCounts, "The noise grows with the level, as in counts: it is %g times as strong where the data are high. "+
			"It is kept there as signal, so the true error is above the estimate.", diag.TwoDigits(growth))
	}
	if spikes > 0 && !flickers {
		found = append(found, nd.describeSpikes(spikes))
	} else if growth == 0 && !flickers && nd.Noise.Model() == White {
		found = append(found, screen.HeavyTails(residual, silent, on)...)
	}
	if mains != nil {
		found = append(found, nd.describeHum(mains))
	}
	switch {
	case growth > 0 || flickers:
	case nd.Noise.Varies():
		add(diag.CodeUnsteadyNoise, "The noise changes over time. It is followed, but sudden noises pass for signal, so the true error may be well above the estimate.")
	case lulls:
		add(diag.CodeUnsteadyNoise, "The noise is less even than was assumed: at some times or frequencies the data are quieter than it allows. "+
			"Where it is louder it passes for signal, so the true error may be above the estimate.")
	}
	return append(found, screen.Clipping(nd.SurveyValues)...)
}

func (nd *Data) describeSpikes(spikes int) diag.Diagnostic {
	text := fmt.Sprint(spikes)
	if !nd.Survey.IsWhole() {
		text = fmt.Sprintf("%s among the %d examined", text, nd.Survey.Samples())
	}
	return diag.Newf(diag.CodeSpikes, "The data hold spikes, lone samples far off the curve through their neighbours: %s. They are kept as signal; if they are not, the true error is above the estimate.", text)
}

func (nd *Data) fallsBelowNoise(lines [][]float64) bool {
	transform, err := stft.New(nd.DefaultFrame())
	if err != nil {
		return false
	}
	noise := slices.Repeat([]float64{1}, transform.Bins())
	if local := nd.Noise.SeenFrom(func(i int) int { return i }); local.PowerAt != nil {
		local.PowerAt(noise, 0)
	}
	return screen.HasLulls(lines, transform, noise, nd.Noise.StdError/nd.Noise.Sigma)
}

func (nd *Data) describeHum(h *screen.Hum) diag.Diagnostic {
	what := fmt.Sprintf("a steady tone like mains hum, with a period of %.4g samples", 1/h.Fundamental)
	if nd.Rate > 0 {
		what = fmt.Sprintf("mains hum of %.0f Hz", math.Round(h.Fundamental*nd.Rate/10)*10)
	}
	if len(h.Tones) > 1 {
		what += ", and harmonics"
	}
	return diag.Newf(diag.CodeHum, "The data hold %s: its rms is %g. What is kept of it counts as signal, so the true error may be above the estimate.",
		what, diag.TwoDigits(math.Sqrt(h.Power())*nd.Noise.Sigma))
}

// surveyLines returns the unbroken runs of the survey along its last axis, in
// units of σ and without silence. Complex data have none.
func (nd *Data) surveyLines() [][]float64 {
	if nd.Parts != 1 {
		return nil
	}
	y := floats.ScaleTo(make([]float64, len(nd.SurveyValues)), 1/nd.Noise.Sigma, nd.SurveyValues)
	return unbrokenRuns(y, nd.SurveySilence(), nd.Survey.Tile[nd.Rank()-1])
}

// unbrokenRuns cuts y into rows, and those at silence.
func unbrokenRuns(y []float64, silent []bool, row int) [][]float64 {
	var runs [][]float64
	start := 0
	for i := range len(y) + 1 {
		skip := i < len(y) && silent != nil && silent[i]
		if !skip && i%row != 0 && i < len(y) {
			continue
		}
		if i > start {
			runs = append(runs, y[start:i])
		}
		if start = i; skip {
			start++
		}
	}
	return runs
}

// longestLine returns the longest of the survey's lines, or for long data of
// rank 1 a longer one from their middle, since a tile may hold few cycles of hum.
func (nd *Data) longestLine(lines [][]float64) []float64 {
	if !nd.Survey.IsWhole() {
		y := make([]float64, min(samples.ScreenLimit, nd.Samples()))
		// Data that cannot be read are reported when the output is.
		if silent, err := nd.ReadMasked(y, (nd.Samples()-len(y))/2); err == nil {
			floats.Scale(1/nd.Noise.Sigma, y)
			lines = slices.Concat(lines, unbrokenRuns(y, silent, len(y)))
		}
	}
	if len(lines) == 0 {
		return nil
	}
	return slices.MaxFunc(lines, func(a, b []float64) int { return len(a) - len(b) })
}

// NoNoise says why σ is 0.
func (nd *Data) NoNoise() diag.Diagnostic {
	if nd.IsAllZeros() {
		return diag.Diagnostic{Code: diag.CodeAllZeros, Text: "The data are all zeros, so the output is too."}
	}
	if nd.Samples() < fewSamples {
		return diag.Diagnostic{Code: diag.CodeTooFewSamples, Text: "There are too few samples to measure any noise, so the output is the input, unchanged. Give σ to denoise them."}
	}
	return diag.Diagnostic{Code: diag.CodeNoNoise, Text: "The data are clean: there is no noise to measure, so the output is the input, unchanged."}
}

const fewSamples = 16

// Doubts lists what makes the noise model unsure, whatever the filter.
func (nd *Data) Doubts() []diag.Diagnostic {
	var doubts []diag.Diagnostic
	m := &nd.Noise
	if m.StdError > 0.1*m.Sigma {
		doubts = append(doubts, diag.Newf(diag.CodeSigmaUncertain, "There is little noise alone to measure: σ is known only to about %.0f %%.", 100*m.StdError/m.Sigma))
	}
	if m.IsUpperBound {
		doubts = append(doubts, diag.Newf(diag.CodeSigmaUpperBound, "The data look like one steady random process, with no stretch of noise alone. So σ = %.3g, "+
			"the floor of their spectrum, is only an upper bound, and any signal that lies under it is removed too. If they are noise alone, it is coloured.", m.Sigma))
	}
	if m.detected.steadyShare > 0.5 {
		doubts = append(doubts, diag.Newf(diag.CodeSteadyTakenForNoise, "%.0f %% of the data's power is steady, and is taken for coloured noise. If the signal itself is steady, say that the noise is white or give a sample of it.", 100*min(1, m.detected.steadyShare)))
	}
	if m.detected.passedOver > 0 {
		doubts = append(doubts, diag.Newf(diag.CodeSteadyTakenForSignal, "A steady part of the data is kept as signal. Taking it for coloured noise would remove %g %% of their power.", diag.TwoDigits(100*min(1, m.detected.passedOver))))
	}
	return doubts
}

// isTextured reports whether an array is far rougher in places than any noise that
// follows its level. What grows with the level is then the texture.
func (nd *Data) isTextured() bool {
	const farRougher = 4
	if nd.Rank() == 1 {
		return false
	}
	fit, err := noise.FitDetector(nd.SurveyValues, nd.Survey.Shape, nd.SurveySilence(), nil)
	return err == nil && fit.Misfit > farRougher
}
