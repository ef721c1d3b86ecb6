package model

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/diag"
)

// adoptErrorBars takes the data's own errors for the noise, and checks them against the scatter.
// They are scaled to fit it only if it is white: otherwise a rough signal would explain too much
// of it, and noise that neighbours share too little. pinned says that the caller gives the scale.
func (nd *Data) adoptErrorBars(pinned bool) error {
	u, err := nd.surveyed()
	if err != nil {
		return err
	}
	scatter, err := u.Scatter(nd.atSurvey(nd.Errors.At))
	if err != nil {
		return err
	}
	given := nd.errorBarNoise()
	const tolerated = 1.25
	factor := scatter.Sigma
	if nd.Noise = given; pinned || factor == 0 || math.Abs(math.Log(factor)) < max(math.Log(tolerated), 3.5*scatter.StdError/factor) {
		return nil
	}
	wrong, said := "large", diag.TwoDigits(1/factor)
	if factor > 1 {
		wrong, said = "small", diag.TwoDigits(factor)
	}
	fitted := *given.Kind.(*varying)
	fitted.record.ErrorScale = factor
	fitted.record.Doubts = []diag.Diagnostic{diag.Newf(diag.CodeErrorsRescaled, "The error bars are too %s by a factor of %g, to judge by the data's own scatter, "+
		"so they are scaled to fit it. As they are, they have σ = %.3g.", wrong, said, given.Sigma)}
	scaled := Noise{Level: noise.Level{Sigma: given.Sigma * factor, StdError: given.Sigma * scatter.StdError}, Kind: &fitted}
	doubt := diag.Newf(diag.CodeErrorsDisagree, "The error bars seem too %s by a factor of %g, to judge by the data's own scatter. They are used as they are, "+
		"since a rough signal or smoothed noise would look the same. The scatter suggests σ = %.3g.", wrong, said, scaled.Sigma)
	given.Kind.(*varying).record.Doubts = []diag.Diagnostic{doubt}
	if scatter.IsWhite {
		nd.Noise = scaled
	}
	// The pilot may yet object to the reading that removes more.
	if cautious := map[bool]Noise{true: given, false: scaled}[factor > 1]; nd.Noise.Sigma > cautious.Sigma {
		nd.Noise.detected.fallBack = func(context.Context) error {
			nd.Noise = cautious
			return nil
		}
	}
	return nil
}

// errorBarNoise takes the bars as they are.
func (nd *Data) errorBarNoise() Noise {
	bars, power := nd.Errors, 0.0
	for i := range nd.Samples() {
		e := bars.At(i) / bars.Usual()
		power += e * e
	}
	sigma := bars.Usual() * math.Sqrt(power/float64(nd.Samples()))
	v := &varying{
		varianceAt: func(sample int) float64 {
			e := bars.At(sample) / sigma
			return e * e
		},
		record: Record{ErrorScale: 1, Note: "Each sample is weighed by its own error bar."},
	}
	v.ceilingAt = v.varianceAt
	m := Noise{Level: noise.Level{Sigma: sigma}, Kind: v}
	levels := m.Within(nd.Survey.Shape, nd.Survey.Place).Levels
	_, leaned := levels.Leaned()
	const worthLeaning = 0.8 // the share of the noise's power that it leaves
	if v.ragged = floats.Sum(leaned.Variance) < worthLeaning*floats.Sum(levels.Variance); v.ragged {
		v.record.Note = "Each sample is weighed by its own error bar, and one with a large bar leans on its neighbours."
	}
	return m
}
