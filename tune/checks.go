package tune

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/stft"
)

// checkNoiseModel tests the noise that was assumed against what the data show.
// residual is on's data in units of σ, less any baseline, and silent marks its silence.
func (nd *noisyData) checkNoiseModel(residual []float64, silent []bool, on layout) []Diagnostic {
	var found []Diagnostic
	add := func(code DiagnosticCode, format string, args ...any) {
		found = append(found, diagnose(code, format, args...))
	}
	lines := nd.surveyLines()
	if nd.noise.counts != nil {
		return nd.checkCounts(lines)
	}

	var growth float64
	var spikes int
	var mains *hum
	var lulls bool
	tests := []func(){func() { growth = noiseGrowth(lines) }}
	if nd.isSeries() {
		tests = append(tests, func() { spikes = countSpikes(lines) }, func() { lulls = !nd.noise.varies() && nd.fallsBelowNoise(lines) })
		// A spectrum measured on a sample of the noise has any hum in it.
		if nd.noise.source != SigmaFromNoiseOnly || nd.noise.model() == White {
			tests = slices.Insert(tests, 1, func() { mains = findHum(nd.longestLine(lines), 1, nd.rate) })
		}
	}
	parallel.Do(nd.workers, tests...)

	// Noise under one step of the converter shows as a flicker, which is not Gaussian.
	// Its rms depends on the level too, but stays under a step.
	flickers := nd.silence.Step > 0
	if flickers && growth*nd.noise.Sigma < nd.silence.Step || growth > 0 && nd.isTextured() {
		growth = 0
	}
	if growth > 0 {
		add(CodeCounts, "The noise grows with the level, as in counts: it is %g times as strong where the data are high. "+
			"It is kept there as signal, so the true error is above the estimate. --noise poisson allows for it.", twoDigits(growth))
	}
	if spikes > 0 && !flickers {
		found = append(found, nd.describeSpikes(spikes))
	} else if growth == 0 && !flickers && nd.noise.model() == White {
		found = append(found, heavyTails(residual, silent, on)...)
	}
	if mains != nil {
		found = append(found, nd.describeHum(mains))
	}
	switch {
	case growth > 0 || flickers:
	case nd.noise.varies():
		add(CodeUnsteadyNoise, "The noise changes over time. It is followed, but sudden noises pass for signal, so the true error may be well above the estimate.")
	case lulls:
		add(CodeUnsteadyNoise, "The noise is less even than was assumed: at some times or frequencies the data are quieter than it allows. "+
			"Where it is louder it passes for signal, so the true error may be above the estimate.")
	}
	return append(found, clipping(withoutFill(nd.surveyValues, nd.surveySilence()))...)
}

func (nd *noisyData) describeSpikes(spikes int) Diagnostic {
	text := fmt.Sprint(spikes)
	if !nd.survey.isWhole() {
		text = fmt.Sprintf("%s among the %d examined", text, nd.survey.samples())
	}
	return diagnose(CodeSpikes, "The data hold spikes, lone samples far off the curve through their neighbours: %s. They are kept as signal; if they are not, the true error is above the estimate.", text)
}

func (nd *noisyData) fallsBelowNoise(lines [][]float64) bool {
	transform, err := stft.New(nd.defaultFrame())
	if err != nil {
		return false
	}
	noise := slices.Repeat([]float64{1}, transform.Bins())
	if nd.noise.model() != White {
		nd.noise.powerAt(noise, 0)
	}
	return hasLulls(lines, transform, noise, nd.noise.StdError/nd.noise.Sigma)
}

func (nd *noisyData) describeHum(h *hum) Diagnostic {
	what := fmt.Sprintf("a steady tone like mains hum, with a period of %.4g samples", 1/h.fundamental)
	if nd.rate > 0 {
		what = fmt.Sprintf("mains hum of %.0f Hz", math.Round(h.fundamental*nd.rate/10)*10)
	}
	if len(h.tones) > 1 {
		what += ", and harmonics"
	}
	return diagnose(CodeHum, "The data hold %s: its rms is %g. What is kept of it counts as signal, so the true error may be above the estimate.",
		what, twoDigits(math.Sqrt(h.power())*nd.noise.Sigma))
}

// surveyLines returns the unbroken runs of the survey along its last axis, in
// units of σ and without silence. Complex data have none.
func (nd *noisyData) surveyLines() [][]float64 {
	if nd.parts != 1 {
		return nil
	}
	y := floats.ScaleTo(make([]float64, len(nd.surveyValues)), 1/nd.noise.Sigma, nd.surveyValues)
	return unbrokenRuns(y, nd.surveySilence(), nd.survey.tile[nd.rank()-1])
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
func (nd *noisyData) longestLine(lines [][]float64) []float64 {
	if !nd.survey.isWhole() {
		y := make([]float64, min(screenLimit, nd.samples()))
		// Data that cannot be read are reported when the output is.
		if silent, err := nd.readMasked(y, (nd.samples()-len(y))/2); err == nil {
			floats.Scale(1/nd.noise.Sigma, y)
			lines = slices.Concat(lines, unbrokenRuns(y, silent, len(y)))
		}
	}
	if len(lines) == 0 {
		return nil
	}
	return slices.MaxFunc(lines, func(a, b []float64) int { return len(a) - len(b) })
}
