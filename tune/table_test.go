package tune_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/tune"
)

func TestATableInColouredNoise(t *testing.T) {
	const alpha = 0.05
	autoregressive := func(sigma float64, seed uint64) []float64 {
		x := noise.AddGaussian(nil, make([]float64, 1<<17), sigma, seed)
		for i := 1; i < len(x); i++ {
			x[i] += 0.7 * x[i-1]
		}
		return x
	}
	apply := func(model noise.Model, assumed tune.NoiseModel, y []float64) (left float64, warnings []tune.Diagnostic) {
		job := lamgen.Job{Specs: []tables.Spec{{K: ogs.Shape{4}, Noise: model}}}
		file, err := lamgen.Generate(t.Context(), job, lamgen.Settings{MinAlpha: alpha, Precision: 0.2})
		if err != nil {
			t.Fatal(err)
		}
		r, err := tune.RecipeFromTable(file, alpha, tune.Data{Real: y}, &tune.Settings{Noise: assumed})
		if err != nil {
			t.Fatal(err)
		}
		out, err := tune.Apply(t.Context(), tune.Data{Real: y}, r, nil)
		if err != nil {
			t.Fatal(err)
		}
		x, err := out.Data(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		return floats.Norm(x.Real, 2) / floats.Norm(y, 2), out.Diagnostics
	}
	recorded, err := noise.NewRecording(autoregressive(3, 1), nil)
	if err != nil {
		t.Fatal(err)
	}
	if left, warnings := apply(recorded, tune.AutoNoise, autoregressive(3, 2)); math.Abs(left/alpha-1) > 0.2 || len(warnings) > 0 {
		t.Errorf("the recording's table leaves %.3g of the same kind of noise, and warns: %v", left, warnings)
	}
	if _, warnings := apply(recorded, tune.AutoNoise, autoregressive(1, 2)); len(warnings) == 0 {
		t.Error("data at a third of the recording's level get no warning")
	}
	isDoubt := func(d tune.Diagnostic) bool { return d.Code == tune.CodeAlphaImprecise }
	if left, warnings := apply(noise.Model{}, tune.Colored, autoregressive(3, 2)); left < 1.5*alpha || !slices.ContainsFunc(warnings, isDoubt) {
		t.Errorf("a table for white noise leaves %.3g, and warns: %v", left, warnings)
	}
}
