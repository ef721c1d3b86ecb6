package tune

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/sure"
)

// advise says what was chosen and why, and what is in doubt.
func (t *tuner) advise(r *Result, c *choice) {
	note := func(format string, args ...any) { r.Notes = append(r.Notes, fmt.Sprintf(format, args...)) }
	warn := func(code DiagnosticCode, format string, args ...any) { r.warn(diagnose(code, format, args...)) }

	switch {
	case r.Noise == Poisson:
		note("%s", t.data.noise.counts.describe())
	case r.NoiseVaries:
		note("Each frequency is whitened by its own level of noise at each moment.")
	case r.Noise == Capped:
		note("The noise is taken as steady and gently coloured, with no peak in its spectrum.")
	case r.Noise == Colored && r.Describe().Spectral:
		note("The noise is coloured and steady, so each frequency is whitened by its own level.")
	case r.Noise == Colored:
		note("The noise is coloured and steady, which the estimated error allows for.")
	}
	if r.Baseline == Offset {
		note("The data have an offset, which is kept.")
	} else if r.Baseline != NoBaseline {
		note("The data drift; what is slower than about %d samples is kept.", r.Baseline)
	}
	if c.risks.hasSilence() {
		note("Stretches that are constant or on a straight line hold no noise, and come out unchanged.")
	}
	if r.TunedSamples < r.Samples {
		note("The data are long: risks come from a sample of %d blocks, %.2g %% of them, spread from quiet to loud.",
			len(c.risks.tiles.origins), 100*float64(r.TunedSamples)/float64(r.Samples))
	}

	const cleanSNR = 30 // dB
	clean := r.SNRBefore != nil && r.Noise != Poisson && r.Baseline == NoBaseline && *r.SNRBefore > cleanSNR
	if clean && c.risks.silent != nil { // a fill value is no signal
		_, _, rms := t.data.scatter()
		clean = 20*math.Log10(rms/r.Sigma) > cleanSNR
	}
	switch {
	case clean && slices.ContainsFunc(r.Repaired, func(done Repair) bool { return done.Samples > 0 }):
		note("But for the repairs the data are clean, so little else is changed.")
	case r.Noise == Poisson && r.MSE < 0 && r.SigmaStdError == 0 && c.Best.MSE > -3.5*c.Best.StdError && !c.pureNoise:
		warn(CodeNegativeMSE, "The estimated MSE is negative, which a true one cannot be: the error is too small to measure on these data.")
	case clean && (r.SigmaEstimated || r.MSE >= 0):
		warn(CodeAlreadyClean, "The data are already clean: the noise is %.0f dB below the signal, so the output is nearly unchanged.", *r.SNRBefore)
	case c.Best.MSE < -2*c.Best.StdError && !(c.pureNoise && r.SigmaSource == SigmaFromData):
		r.warn(t.overstatedSigma(r))
	case c.pureNoise && r.MaxReduction > 0:
		warn(CodePureNoise, "The data look like pure noise: no signal stands out, so all but any baseline is turned down by %g dB.", r.MaxReduction)
	case c.pureNoise && r.Baseline == NoBaseline && r.Noise != Poisson:
		warn(CodePureNoise, "The data look like pure noise: no signal stands out, so the output is near zero.")
	case c.pureNoise:
		warn(CodePureNoise, "The data look like pure noise on a baseline: no signal stands out, so the output is near that baseline.")
	case r.MSE < 0:
		warn(CodeNegativeMSE, "The estimated MSE is negative, which a true one cannot be: the error is too small to measure on these data, or σ is a little overstated.")
	}
	if c.pureNoise {
		r.SNRBefore, r.SNRAfter = nil, nil
	} else {
		r.warn(edgeDiagnostics(c.Edge, t.lambdas != nil)...)
	}
	if c.method != t.Method {
		warn(CodeMethodFailed, "The method %v finds no λ on this curve, so SURE's is used.", t.Method)
	}
	if !clean {
		r.warn(t.data.noiseDoubts()...)
	}
	r.warn(t.data.checkNoiseModel(c.risks.y, silence.Either(c.risks.silent, c.risks.gaps), c.risks.tiles.layout)...)
}

// edgeDiagnostics is empty unless the least risk lies at an edge.
func edgeDiagnostics(edge sure.Edge, listed bool) []Diagnostic {
	switch {
	case edge == sure.LowerEdge && listed:
		return []Diagnostic{{CodeLambdaListEdge, "The least risk lies at the lower edge of the λ range: a smaller λ may be better."}}
	case edge == sure.UpperEdge && listed:
		return []Diagnostic{{CodeLambdaListEdge, "The least risk lies at the upper edge of the λ range: a larger λ may be better."}}
	case edge == sure.LowerEdge:
		return []Diagnostic{{CodeLambdaSearchEdge, "The least risk lies at the lower edge of the search: no shrinkage helps, so the data are not sparse in this domain or hold next to no noise."}}
	case edge == sure.UpperEdge:
		return []Diagnostic{{CodeLambdaSearchEdge, "The least risk lies at the upper edge of the search, where almost nothing is kept."}}
	}
	return nil
}

// overstatedSigma explains a risk that is more negative than chance allows.
func (t *tuner) overstatedSigma(r *Result) Diagnostic {
	d := diagnose(CodeNegativeMSE, "The estimated MSE is negative, which a true one cannot be: σ = %.3g is overstated, and λ is then too large.", r.Sigma)
	measured := *t.data
	if r.SigmaSource != SigmaFromData && r.Noise != Poisson && measured.measureWhite() == nil {
		d = diagnose(CodeSigmaOverstated, "%s The data suggest σ = %.3g.", d.Text, measured.noise.Sigma)
	}
	return d
}

// noNoise says why σ is 0.
func (nd *noisyData) noNoise() Diagnostic {
	if nd.isAllZeros() {
		return Diagnostic{CodeAllZeros, "The data are all zeros, so the output is too."}
	}
	if nd.samples() < fewSamples {
		return Diagnostic{CodeTooFewSamples, "There are too few samples to measure any noise, so the output is the input, unchanged. Give σ to denoise them."}
	}
	return Diagnostic{CodeNoNoise, "The data are clean: there is no noise to measure, so the output is the input, unchanged."}
}

const fewSamples = 16

// noiseDoubts lists what makes the noise model unsure, whatever the filter.
func (nd *noisyData) noiseDoubts() []Diagnostic {
	var doubts []Diagnostic
	m := &nd.noise
	if m.StdError > 0.1*m.Sigma {
		doubts = append(doubts, diagnose(CodeSigmaUncertain, "There is little noise alone to measure: σ is known only to about %.0f %%.", 100*m.StdError/m.Sigma))
	}
	if m.steadyShare > 0.5 {
		doubts = append(doubts, diagnose(CodeSteadyTakenForNoise, "%.0f %% of the data's power is steady, and is taken for coloured noise. If the signal itself is steady, say that the noise is white or give a sample of it.", 100*min(1, m.steadyShare)))
	}
	if m.passedOver > 0 {
		doubts = append(doubts, diagnose(CodeSteadyTakenForSignal, "A steady part of the data is kept as signal. Taking it for coloured noise would remove %g %% of their power.", twoDigits(100*min(1, m.passedOver))))
	}
	return doubts
}

// twoDigits rounds for %g, which would write 100 to two digits with an exponent.
func twoDigits(v float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 2, 64), 64)
	return rounded
}
