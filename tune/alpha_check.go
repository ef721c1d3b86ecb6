package tune

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/diag"
)

// beyondAlpha holds, for each finding under which α does not hold, why not.
var beyondAlpha = map[DiagnosticCode]string{
	CodeUnsteadyNoise:        "the noise is not steady",
	CodeSpikes:               "the data hold spikes",
	CodeHum:                  "the data hold hum",
	CodeCounts:               "the noise grows with the level",
	CodeSteadyTakenForSignal: "a steady part of the data is kept as signal",
	CodeSigmaUpperBound:      "the data look like one steady random process, which is kept as signal",
}

// unlikeAlpha returns the first reason among the findings why α does not hold; "" if there is none.
func unlikeAlpha(found []Diagnostic) string {
	for _, d := range found {
		if why := beyondAlpha[d.Code]; why != "" {
			return why
		}
	}
	return ""
}

// checkApplied warns if σ may take in signal, and if the noise is not that in which a target α holds.
func (o *Output) checkApplied(ctx context.Context) (err error) {
	r, nd := &o.Recipe, o.data
	if nd.Noise.Sigma == 0 {
		return nil
	}
	found := nd.Doubts()
	o.warn(slices.DeleteFunc(slices.Clone(found), func(d Diagnostic) bool {
		return d.Code != CodeSigmaUpperBound && (d.Code != CodeSteadyTakenForSignal || r.TargetAlpha == 0)
	})...)
	if r.TargetAlpha == 0 || r.Table != nil && r.Table.Noise.Kind > noise.ComplexGaussian { // such a table has the noise's own tails
		return nil
	}
	y := floats.ScaleTo(make([]float64, len(nd.SurveyValues)), 1/nd.Noise.Sigma, nd.SurveyValues)
	why := unlikeAlpha(append(found, nd.Check(y, nd.SurveySilence(), nd.Survey.Layout)...))
	capped := why == "" && r.Noise == Capped
	if capped {
		why = "a hill in the noise's spectrum is kept as signal"
	}
	left, err := o.leftInQuiet(ctx, why)
	const clearly = 3
	if err != nil || why == "" || capped && left < clearly*r.TargetAlpha {
		return err
	}
	text := fmt.Sprintf("α holds for steady Gaussian noise, but %s, so more than %g %% of it may be left.", why, 100*r.TargetAlpha)
	if r.LeftInQuiet = left; left > 0 {
		text += fmt.Sprintf(" The quietest stretches keep %g %% of their rms.", diag.TwoDigits(100*left))
	}
	if capped {
		o.warn(diag.Newf(CodeSteadyTakenForSignal, "The strongest steady part of the spectrum is kept as signal, though it may be coloured noise."))
	}
	o.warn(Diagnostic{Code: CodeAlphaMissed, Text: text})
	return nil
}

// leftInQuiet returns the fraction, by rms, that the output keeps of the quietest tenth of a series,
// or of the middle of a long one. It is 0 if there is no reason to ask, or too little to measure.
func (o *Output) leftInQuiet(ctx context.Context, reason string) (float64, error) {
	const share, fewestBlocks = 10, 8
	nd := o.data
	if reason == "" || !nd.IsSeries() || o.terms == nil {
		return 0, nil
	}
	n := min(nd.Samples(), residualSamples)
	y, x, offset := make([]float64, n), make([]float64, n), (nd.Samples()-n)/2
	if err := cmp.Or(nd.Read(y, offset), o.Read(ctx, x, offset)); err != nil {
		return 0, err
	}
	// Blocks are as short as the pauses of speech. A baseline is no noise, and silence and gaps hold none.
	power := func(x []float64) float64 {
		if floats.Scale(1/nd.Noise.Sigma, x); o.Recipe.Baseline != NoBaseline || nd.Noise.Change() != nil {
			return stat.PopVariance(x, nil)
		}
		return floats.Dot(x, x) / float64(len(x))
	}
	type block struct{ before, after float64 }
	var blocks []block
	for length, at := min(2*nd.DefaultFrame(), max(16, n/32)), 0; at+length <= n; at += length {
		if b := (block{power(y[at : at+length]), power(x[at : at+length])}); b.after < b.before {
			blocks = append(blocks, b)
		}
	}
	if len(blocks) < fewestBlocks {
		return 0, nil
	}
	slices.SortFunc(blocks, func(a, b block) int { return cmp.Compare(a.before, b.before) })
	var sum block
	for _, b := range blocks[:(len(blocks)+share-1)/share] {
		sum.before, sum.after = sum.before+b.before, sum.after+b.after
	}
	return math.Sqrt(sum.after / sum.before), nil
}
