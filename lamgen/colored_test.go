package lamgen_test

import (
	"math"
	"slices"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tables"
)

// autoregressive returns the spectrum of x[i] = a·x[i−1] + e[i].
func autoregressive(a float64) []float64 {
	spectrum := make([]float64, 257)
	for i := range spectrum {
		spectrum[i] = 1 / (1 + a*a - 2*a*math.Cos(math.Pi*float64(i)/256))
	}
	return spectrum
}

func TestLambdaInColouredNoiseLeavesItsAlpha(t *testing.T) {
	for _, c := range []struct {
		a, alpha float64
		shape, k ogs.Shape
	}{
		{0.55, 0.01, ogs.Shape{1 << 20}, ogs.Shape{5}},
		{0.95, 0.03, ogs.Shape{1 << 20}, ogs.Shape{8}},
		{-0.8, 0.3, ogs.Shape{1 << 17}, ogs.Shape{3}},
		{0.7, 0.02, ogs.Shape{512, 1024}, ogs.Shape{2, 3}},
	} {
		spectra := [][]float64{{1, 1}, autoregressive(c.a)}[2-len(c.k):]
		noise := lamgen.Colored{Spec: tables.Spec{K: c.k}, Spectra: spectra}
		found, err := noise.Lambda(t.Context(), c.alpha, lamgen.Settings{Workers: 2})
		if err != nil || found.Warning != "" {
			t.Fatal(err, found.Warning)
		}
		y := synth.White(c.shape.Size(), 1)
		for i := 1; i < len(y); i++ {
			y[i] = c.a*y[i-1] + math.Sqrt(1-c.a*c.a)*y[i]
		}
		x, err := new(ogs.Workspace).Denoise(nil, y, c.shape, ogs.Params{K: c.k, Lambda: found.Lambda})
		if left := synth.RMS(x); err != nil || math.Abs(math.Log(left/c.alpha)) > math.Log(1.25) {
			t.Errorf("%+v: λ = %g leaves %g (%v)", c, found.Lambda, left, err)
		}
		if quick, err := noise.Quick(found.Lambda); err != nil || len(c.k) == 1 && math.Abs(math.Log(quick.Alpha/c.alpha)) > math.Log(1.4) {
			t.Errorf("%+v: Quick gives %+v (%v)", c, quick, err)
		}
	}
}

func TestAFlatSpectrumHasTheTailOfWhiteNoise(t *testing.T) {
	spec := tables.Spec{K: ogs.Shape{5}}
	table, _ := tables.Embedded(spec)
	for _, alpha := range []float64{1e-3, 1e-5} {
		found, err := lamgen.Colored{Spec: spec, Spectra: [][]float64{slices.Repeat([]float64{3}, 9)}}.Lambda(t.Context(), alpha, lamgen.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		if want, err := table.Alpha(found.Lambda); err != nil || math.Abs(math.Log(want.Alpha/alpha)) > math.Log(1.2) {
			t.Errorf("λ = %g is for α = %g, but the table gives it %g (%v)", found.Lambda, alpha, want.Alpha, err)
		}
	}
}
