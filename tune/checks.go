package tune

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/stft"
)

// checkNoiseModel tests the noise that was assumed against what the data show.
// residual is on's data in units of σ, less any baseline, and silent marks its silence.
func (sc *scene) checkNoiseModel(residual []float64, silent []bool, on layout) []Diagnostic {
	var found []Diagnostic
	add := func(code DiagnosticCode, format string, args ...any) {
		found = append(found, diagnose(code, format, args...))
	}
	lines := sc.surveyLines()

	// Noise under one step of the converter shows as a flicker, which is not Gaussian.
	// Its rms depends on the level too, but stays under a step.
	flickers := sc.silence.Step > 0
	growth := noiseGrowth(lines)
	if flickers && growth*sc.noise.Sigma < sc.silence.Step {
		growth = 0
	}
	if growth > 0 {
		add(CodeCounts, "The noise grows with the level, as in counts: it is %g times as strong where the data are high. "+
			"It is kept there as signal, so the true error is above the estimate.", twoDigits(growth))
	}
	if spikes := countSpikes(lines); spikes > 0 && sc.hasSTFT() && !flickers {
		text := fmt.Sprint(spikes)
		if !sc.survey.isWhole() {
			text = fmt.Sprintf("%s among the %d examined", text, sc.survey.samples())
		}
		add(CodeSpikes, "The data hold spikes, lone samples far off the curve through their neighbours: %s. They are kept as signal; if they are not, the true error is above the estimate.", text)
	} else if growth == 0 && !flickers && sc.noise.model() == White {
		found = append(found, heavyTails(residual, silent, on)...)
	}
	// A spectrum measured on a sample of the noise has any hum in it.
	if sc.hasSTFT() && (sc.noise.source != SigmaFromNoiseOnly || sc.noise.model() == White) {
		if h := findHum(sc.longestLine(lines), 1, sc.rate); h != nil {
			found = append(found, sc.describeHum(h))
		}
	}
	switch {
	case growth > 0 || flickers:
	case sc.noise.varies():
		add(CodeUnsteadyNoise, "The noise changes over time. It is followed, but sudden noises pass for signal, so the true error may be well above the estimate.")
	case sc.hasSTFT() && sc.fallsBelowNoise(lines):
		add(CodeUnsteadyNoise, "The noise is less even than was assumed: at some times or frequencies the data are quieter than it allows. "+
			"Where it is louder it passes for signal, so the true error may be above the estimate.")
	}
	return append(found, clipping(withoutFill(sc.surveyValues, sc.surveySilence()))...)
}

func (sc *scene) fallsBelowNoise(lines [][]float64) bool {
	transform, err := stft.New(sc.defaultFrame())
	if err != nil {
		return false
	}
	noise := slices.Repeat([]float64{1}, transform.Bins())
	if sc.noise.model() != White {
		sc.noise.powerAt(noise, 0)
	}
	return hasLulls(lines, transform, noise, sc.noise.StdError/sc.noise.Sigma)
}

func (sc *scene) describeHum(h *hum) Diagnostic {
	what := fmt.Sprintf("a steady tone like mains hum, with a period of %.4g samples", 1/h.fundamental)
	if sc.rate > 0 {
		what = fmt.Sprintf("mains hum of %.0f Hz", math.Round(h.fundamental*sc.rate/10)*10)
	}
	if len(h.tones) > 1 {
		what += ", and harmonics"
	}
	return diagnose(CodeHum, "The data hold %s: its rms is %g. What is kept of it counts as signal, so the true error may be above the estimate.",
		what, twoDigits(math.Sqrt(h.power())*sc.noise.Sigma))
}

// surveyLines returns the unbroken runs of the survey along its last axis, in
// units of σ and without silence. Complex data have none.
func (sc *scene) surveyLines() [][]float64 {
	if sc.parts != 1 {
		return nil
	}
	y := floats.ScaleTo(make([]float64, len(sc.surveyValues)), 1/sc.noise.Sigma, sc.surveyValues)
	return unbrokenRuns(y, sc.surveySilence(), sc.survey.tile[sc.rank()-1])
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
func (sc *scene) longestLine(lines [][]float64) []float64 {
	if !sc.survey.isWhole() {
		y := make([]float64, min(screenLimit, sc.samples()))
		// Data that cannot be read are reported when the output is.
		if silent, err := sc.readMasked(y, (sc.samples()-len(y))/2); err == nil {
			floats.Scale(1/sc.noise.Sigma, y)
			lines = slices.Concat(lines, unbrokenRuns(y, silent, len(y)))
		}
	}
	if len(lines) == 0 {
		return nil
	}
	return slices.MaxFunc(lines, func(a, b []float64) int { return len(a) - len(b) })
}
