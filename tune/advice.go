package tune

import (
	"fmt"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/screen"
	"github.com/ogstune/ogstune/tune/internal/search"
)

// advise says what was chosen and why, and what is in doubt.
func (t *tuner) advise(r *Result, c *search.Choice) {
	note := func(format string, args ...any) { r.Notes = append(r.Notes, fmt.Sprintf(format, args...)) }
	warn := func(code DiagnosticCode, format string, args ...any) { r.warn(diag.Newf(code, format, args...)) }

	// Where the noise depends on the signal, no one ratio tells that the data are clean.
	isEven := t.data.Noise.Change() == nil
	switch own := t.data.Noise.Record().Note; {
	case own != "":
		note("%s", own)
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
	} else if model.IsSpline(r.Baseline) && t.data.Times != nil {
		note("The times are uneven. What is slower than about %g of their units is kept, as a spline in true time; the rest is shrunk sample by sample.",
			diag.TwoDigits(float64(model.Span(r.Baseline))*t.data.Times.Step))
	} else if model.IsSpline(r.Baseline) {
		note("What is slower than about %d samples is kept, as a spline that weighs each sample by its noise.", model.Span(r.Baseline))
	} else if r.Baseline != NoBaseline {
		note("The data drift; what is slower than about %d samples is kept.", r.Baseline)
	}
	if t.data.Times != nil && !model.IsSpline(r.Baseline) && t.Baseline == AutoBaseline && isEven {
		note("The times are uneven, but no baseline in true time did better than taking the samples in their order.")
	}
	if t.data.Errors != nil && r.ErrorScale == 0 {
		note("The error bars have no part in the noise, which the settings state otherwise.")
	}
	if c.Risks.HasSilence() {
		note("Stretches that are constant or on a straight line hold no noise, and come out unchanged.")
	}
	if r.TunedSamples < r.Samples {
		note("The data are long: risks come from a sample of %d blocks, %.2g %% of them, spread from quiet to loud.",
			len(c.Risks.Tiles.Origins), 100*float64(r.TunedSamples)/float64(r.Samples))
	}

	faint, clean := t.cleanness(r, c)
	onlySpline := c.PureNoise && model.IsSpline(r.Baseline)
	switch {
	case clean && slices.ContainsFunc(r.Repaired, func(done Repair) bool { return done.Samples > 0 }):
		note("But for the repairs the data are clean, so little else is changed.")
	case !isEven && r.MSE < 0 && r.SigmaStdError == 0 && c.Best.MSE > -3.5*c.Best.StdError && !c.PureNoise:
		warn(CodeNegativeMSE, "The estimated MSE is negative, which a true one cannot be: the error is too small to measure on these data.")
	case clean && (r.SigmaEstimated || r.MSE >= 0):
		warn(CodeAlreadyClean, "The data are already clean: the noise is %.0f dB below the signal, so the output is nearly unchanged.", t.aboveNoise())
	case c.Best.MSE < -2*c.Best.StdError && !(c.PureNoise && r.SigmaSource == SigmaFromData):
		r.warn(t.overstatedSigma(r))
	case onlySpline:
		note("Nothing finer than the spline stands out of the noise, so the output is near it.")
	case c.PureNoise && r.MaxReduction > 0:
		warn(CodePureNoise, "The data look like pure noise: no signal stands out, so all but any baseline is turned down by %g dB.", r.MaxReduction)
	case c.PureNoise && r.Baseline == NoBaseline && isEven:
		warn(CodePureNoise, "The data look like pure noise: no signal stands out, so the output is near zero.")
	case c.PureNoise:
		warn(CodePureNoise, "The data look like pure noise on a baseline: no signal stands out, so the output is near that baseline.")
	case r.MSE < 0:
		warn(CodeNegativeMSE, "The estimated MSE is negative, which a true one cannot be: the error is too small to measure on these data, or σ is a little overstated.")
	}
	if c.PureNoise && !onlySpline {
		r.SNRBefore, r.SNRAfter = nil, nil
	} else if !onlySpline {
		r.warn(edgeDiagnostics(c.Edge, t.lambdas != nil)...)
	}
	if c.Method != t.Method {
		warn(CodeMethodFailed, "The method %v finds no λ on this curve, so SURE's is used.", t.Method)
	}
	if !faint {
		r.warn(t.data.Doubts()...)
	}
	r.warn(t.data.Check(c.Risks.Y, silence.Either(c.Risks.Silent, c.Risks.Gaps), c.Risks.Tiles.Layout)...)
}

// cleanness reports whether the noise is far below the signal, and whether on top of that little is removed:
// under half of the noise's power, or about a two-hundredth of the data by rms.
func (t *tuner) cleanness(r *Result, c *search.Choice) (faint, clean bool) {
	const faintFrom, negligibleFrom = 30, 45 // dB
	if r.SNRBefore == nil || t.data.Noise.Change() != nil || r.Baseline != NoBaseline && r.Baseline != Offset {
		return false, false
	}
	snr := t.aboveNoise()
	return snr > faintFrom, snr > faintFrom && c.Point.Residual < c.Risks.NoisePower()/2 || snr > negligibleFrom
}

// aboveNoise is how far, in dB, the data vary beyond σ. An offset or a fill value is no signal.
func (t *tuner) aboveNoise() float64 {
	_, aboutMean, _ := t.data.Scatter()
	// Nor is a wild value. The survey is only a sample, so it is allowed 3 dB of slack.
	tame := screen.TameRMS(t.data.SurveyValues) * math.Sqrt(2*float64(t.data.Parts))
	return 20 * math.Log10(min(aboutMean, tame)/t.data.Noise.Sigma)
}

// edgeDiagnostics is empty unless the least risk lies at an edge.
func edgeDiagnostics(edge sure.Edge, listed bool) []Diagnostic {
	switch {
	case edge == sure.LowerEdge && listed:
		return []Diagnostic{{Code: CodeLambdaListEdge, Text: "The least risk lies at the lower edge of the λ range: a smaller λ may be better."}}
	case edge == sure.UpperEdge && listed:
		return []Diagnostic{{Code: CodeLambdaListEdge, Text: "The least risk lies at the upper edge of the λ range: a larger λ may be better."}}
	case edge == sure.LowerEdge:
		return []Diagnostic{{Code: CodeLambdaSearchEdge, Text: "The least risk lies at the lower edge of the search: no shrinkage helps, so the data are not sparse in this domain or hold next to no noise."}}
	case edge == sure.UpperEdge:
		return []Diagnostic{{Code: CodeLambdaSearchEdge, Text: "The least risk lies at the upper edge of the search, where almost nothing is kept."}}
	}
	return nil
}

// overstatedSigma explains a risk that is more negative than chance allows.
func (t *tuner) overstatedSigma(r *Result) Diagnostic {
	d := diag.Newf(CodeNegativeMSE, "The estimated MSE is negative, which a true one cannot be: σ = %.3g is overstated, and λ is then too large.", r.Sigma)
	if r.SigmaSource == SigmaFromData || t.data.Noise.Change() != nil {
		return d
	} else if level, err := t.data.WhiteLevel(); err == nil {
		d = diag.Newf(CodeSigmaOverstated, "%s The data suggest σ = %.3g.", d.Text, level.Sigma)
	}
	return d
}
