package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/residual"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/report/internal/words"
	"github.com/ogstune/ogstune/tune"
)

// A fact is one labelled line of a summary.
type fact struct{ label, text string }

// resultFacts returns the answer, most wanted first. The rate is 0 if unknown.
func resultFacts(r *tune.Result, rate float64) []fact {
	facts := []fact{
		{"λ", joinNonEmpty("; ", lambdaText(r.Filter, r.Sigma)+methodText(r.Method), intervalText(r))},
		{"K", groupText(r.Filter)},
		{"Domain", domainInFull(r.Filter, r.Baseline, rate)},
		{"Period", periodText(r, rate)},
		{"Kernel", words.Kernel(r.Deconvolution)},
		{"Blend", blendText(r.Blend)},
		{"Limit", limitText(r.MaxReduction)},
		{"Repairs", repairsText(&r.Recipe)},
		{"σ", sigmaText(r.Sigma, r.SigmaStdError, r.SigmaSource) + "; " + noiseText(r.Noise, r.NoiseVaries)},
		{"Counts", detectorText(r.Detector)},
		{"SNR", snrText(r)},
		{"MSE", riskText(r)},
		{"Removed", residualText(r.Residual)},
		{"α", alphaText(r)},
		{"Others", opinionsText(r)},
	}
	return withText(facts)
}

// recipeFacts describes what was applied.
func recipeFacts(r *tune.Recipe, rate float64) []fact {
	facts := []fact{
		{"λ", lambdaText(r.Filter, r.Sigma)},
		{"K", groupText(r.Filter)},
		{"Domain", domainInFull(r.Filter, r.Baseline, rate)},
		{"Kernel", words.Kernel(r.Deconvolution)},
		{"Blend", blendText(r.Blend)},
		{"Limit", limitText(r.MaxReduction)},
		{"Repairs", repairsText(r)},
	}
	if r.Sigma > 0 {
		facts = append(facts, fact{"σ", sigmaText(r.Sigma, 0, r.SigmaSource) + "; " + noiseText(r.Noise, false)}, fact{"Counts", detectorText(r.Detector)})
	}
	if r.TargetAlpha > 0 {
		facts = append(facts, fact{"α", leavesText("", r.TargetAlpha)})
	}
	return withText(facts)
}

func withText(facts []fact) []fact {
	var kept []fact
	for _, f := range facts {
		if f.text != "" {
			kept = append(kept, f)
		}
	}
	return kept
}

// relativeLambda returns λ as a multiple of σ, where there is a σ.
func relativeLambda(lambda, sigma float64) string {
	if sigma == 0 {
		return render.Digits(lambda, 3)
	}
	return render.Digits(lambda/sigma, 3) + "σ"
}

func lambdaText(f tune.Filter, sigma float64) string {
	if sigma == 0 || f.Lambda == 0 {
		return render.Digits(f.Lambda, 4)
	}
	return render.Digits(f.Lambda, 4) + " = " + relativeLambda(f.Lambda, sigma)
}

var methodNames = map[tune.Method]string{tune.SURE: "SURE", tune.LCurve: "the L-curve", tune.Discrepancy: "discrepancy"}

func methodText(m tune.Method) string {
	if m == tune.SURE {
		return ""
	}
	return ", by " + methodNames[m]
}

func intervalText(r *tune.Result) string {
	lo, hi := relativeLambda(r.LambdaInterval[0], r.Sigma), relativeLambda(r.LambdaInterval[1], r.Sigma)
	switch {
	case lo == hi:
		return ""
	case r.Method != tune.SURE:
		return "the least error is at " + lo + " to " + hi
	}
	return lo + " to " + hi + " would do as well"
}

func groupText(f tune.Filter) string {
	text := f.K.String()
	if axes := words.Axes(f); axes != "" {
		text += " (" + axes + ")"
	}
	text += ", with the penalty " + penaltyText(f)
	if f.Iterations != ogs.DefaultIterations {
		text += " and " + render.Count(f.Iterations, "iteration")
	}
	return text
}

func domainInFull(f tune.Filter, baseline tune.Baseline, rate float64) string {
	parts := slices.Concat([]string{f.Describe().Name}, words.Parameters(f, rate, durationText), words.Steps(f))
	if baseline == tune.Offset {
		parts = append(parts, "offset kept")
	} else if baseline > 0 {
		parts = append(parts, fmt.Sprintf("drift over %d samples kept", baseline))
	}
	return strings.Join(parts, ", ")
}

func durationText(seconds float64) string {
	if seconds < 0.9995 {
		return fmt.Sprintf("%.3g ms", 1000*seconds)
	}
	return render.Digits(seconds, 3) + " s"
}

func penaltyText(f tune.Filter) string { return f.Penalty.String() + words.Beta(f, " (β %s)") }

// domainText is short enough for a table.
func domainText(f tune.Filter) string {
	if f.Wiener {
		return words.ShortDomain(f) + " Wiener"
	}
	return words.ShortDomain(f)
}

func blendText(terms []tune.Term) string {
	if len(terms) == 0 {
		return ""
	}
	return "the output mixes " + render.Count(len(terms), "filter") + "; λ and K are those of the best single one"
}

func limitText(maxReduction float64) string {
	if maxReduction == 0 {
		return ""
	}
	return fmt.Sprintf("nothing is turned down by more than %g dB", maxReduction)
}

func levelText(sigma, stdError float64) string {
	if sigma > 0 && stdError > 0 {
		return render.Digits(sigma, 4) + " ± " + percent(stdError/sigma)
	}
	return render.Digits(sigma, 4)
}

func sigmaText(sigma, stdError float64, source tune.SigmaSource) string {
	text := levelText(sigma, stdError)
	switch source {
	case tune.SigmaGiven:
		return text + ", as given"
	case tune.SigmaFromNoiseOnly:
		return text + ", measured on noise alone"
	}
	return text + ", estimated from the data"
}

func noiseText(model tune.NoiseModel, varies bool) string {
	switch {
	case varies:
		return "noise that changes over time"
	case model == tune.Poisson:
		return "the rms of noise that follows the level"
	case model == tune.Colored:
		return "coloured noise"
	case model == tune.Capped:
		return "gently coloured noise"
	}
	return "white noise"
}

func percent(fraction float64) string { return render.Digits(100*fraction, 2) + " %" }

func decibels(db float64) string {
	if math.Abs(db) < 0.05 {
		return "0.0" // never −0.0
	}
	return fmt.Sprintf("%.1f", db)
}

func snrText(r *tune.Result) string {
	pair := func(before, after *float64, bound, suffix string) string {
		switch {
		case before != nil && after != nil:
			return decibels(*before) + " dB before, " + bound + decibels(*after) + " dB after" + suffix
		case before != nil:
			return bound + decibels(*before) + " dB before" + suffix
		case after != nil:
			return bound + decibels(*after) + " dB after" + suffix
		}
		return ""
	}
	estimated := pair(r.SNRBefore, r.SNRAfter, ifBound(r, "at most "), " (estimated)")
	if r.SNRBefore != nil && r.SNRAfter != nil && r.TrueSNRBefore != nil && r.TrueSNRAfter != nil {
		return estimated + "; true " + decibels(*r.TrueSNRBefore) + " and " + decibels(*r.TrueSNRAfter) + " dB"
	}
	return joinNonEmpty("; ", estimated, pair(r.TrueSNRBefore, r.TrueSNRAfter, "", " (true)"))
}

// ifBound returns text if the result's error is only a lower bound.
func ifBound(r *tune.Result, text string) string {
	if r.MSEIsLowerBound {
		return text
	}
	return ""
}

func riskText(r *tune.Result) string {
	text := render.Digits(r.MSE, 3)
	if r.MSEIsLowerBound && r.MSE <= 0 {
		text = joinNonEmpty(", since ", "unknown", render.List(r.BoundReasons()))
	} else if r.MSEIsLowerBound {
		text = joinNonEmpty(", since ", "at least "+text, render.List(r.BoundReasons()))
	} else if r.MSEInterval[0] != r.MSEInterval[1] {
		text += ", 95 % interval " + render.Digits(r.MSEInterval[0], 3) + " to " + render.Digits(r.MSEInterval[1], 3)
	}
	if r.TrueMSE != nil {
		text += "; true " + render.Digits(*r.TrueMSE, 3)
	}
	return text
}

func residualText(r *tune.Residual) string {
	if r == nil {
		return ""
	}
	text := fmt.Sprintf("%.2fσ rms", r.RMS)
	var failed []string
	for _, check := range r.Failed {
		failed = append(failed, cmp.Or(checkNames[check], string(check)))
	}
	switch {
	case len(failed) > 0:
		return text + ", unlike the noise in " + render.List(failed)
	case r.RMS < residual.Slight:
		return text + ", far less than the noise"
	}
	return text + ", which looks like noise"
}

var checkNames = map[tune.ResidualCheck]string{tune.ResidualUnderSignal: "loud parts"}

func alphaText(r *tune.Result) string {
	switch {
	case r.Alpha <= 0 || r.Lambda == 0 || r.AlphaIsBound && r.Alpha >= 1:
		return ""
	case r.AlphaIsBound:
		return leavesText("under ", r.Alpha)
	}
	return leavesText("", r.Alpha)
}

func leavesText(qualifier string, alpha float64) string {
	return qualifier + render.Digits(alpha, 2) + ": this λ leaves " + qualifier + percent(alpha) + " of pure noise"
}

func opinionsText(r *tune.Result) string {
	var picks []string
	for _, o := range r.Opinions {
		if o.Method != r.Method {
			picks = append(picks, methodNames[o.Method]+" picks "+relativeLambda(o.Lambda, r.Sigma))
		}
	}
	return strings.Join(picks, "; ")
}
