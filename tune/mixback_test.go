package tune_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

func TestMaxReductionMixesInTheInputAndSUREAllowsForIt(t *testing.T) {
	speech, image := synth.Syllables(12_000, 1), synth.Blobs([]int{100, 100}, 1)
	floats.AddConst(50, image)
	spectral := []ogs.Shape{{8, 2}, {4, 2}}
	for name, c := range map[string]scenario{
		"stft":  {clean: speech, settings: tune.Settings{K: spectral, Frames: []int{256}}},
		"blend": {clean: speech, settings: tune.Settings{K: spectral, Frames: []int{128, 512}, Blend: true}},
		"image": {clean: image, shape: ogs.Shape{100, 100}, settings: tune.Settings{K: []ogs.Shape{{3, 3}}, Baseline: tune.Offset}},
	} {
		y := floats.AddScaledTo(make([]float64, len(c.clean)), c.clean, 0.3, synth.White(len(c.clean), 3))
		data, s := c.data(y), c.settings
		s.Sigma, s.MaxReduction, s.Truth = 0.3, 20*math.Log10(4), new(c.data(c.clean))
		r := mustTune(t, data, s)
		if r.Schema != 2 || r.MaxReduction != s.MaxReduction || s.Blend && len(r.Blend) == 0 {
			t.Fatalf("%s: the recipe is %+v", name, r.Recipe)
		}
		out, unlimited := values(t, r.Output()), r.Recipe
		unlimited.MaxReduction = 0
		want := applied(t, data, unlimited)
		floats.Scale(0.75, want)
		if floats.AddScaled(want, 0.25, y); rmsError(out, want) > 1e-12 {
			t.Errorf("%s: the output is not ¾ of the filter's and ¼ of the input", name)
		}
		mse := math.Pow(rmsError(out, c.clean), 2)
		if math.Abs(mse / *r.TrueMSE - 1) > 1e-6 || mse < r.MSEInterval[0] || mse > r.MSEInterval[1] {
			t.Errorf("%s: the output's MSE is %g; tuning saw %g and estimated %g", name, mse, *r.TrueMSE, r.MSEInterval)
		}
		if !slices.Equal(applied(t, data, r.Recipe), out) {
			t.Errorf("%s: the recipe gives another output", name)
		}
	}
}

func TestMaxReductionDoesNotDriveOtherMethodsToShrinkHarder(t *testing.T) {
	y, sigma := inWhiteNoise(synth.Bursts(8000, 1), 10)
	for _, method := range []tune.Method{tune.Discrepancy, tune.LCurve} {
		s := tune.Settings{Sigma: sigma, K: []ogs.Shape{{5}}, Method: method, LambdasOverSigma: true}
		s.Lambdas = floats.LogSpan(make([]float64, 40), 0.1, 10)
		free := mustTune(t, tune.Data{Real: y}, s)
		s.MaxReduction = 6
		if limited := mustTune(t, tune.Data{Real: y}, s); limited.Method != method || limited.Lambda != free.Lambda {
			t.Errorf("%v: λ = %g with a limit, by %v, and %g without", method, limited.Lambda, limited.Method, free.Lambda)
		}
	}
}

func TestHeldSamplesComeOutAsTheyWentIn(t *testing.T) {
	const n, from, to = 6000, 4000, 4600
	clean := sampled(n, func(i float64) float64 { return 30 + 10*math.Sin(i/9) })
	y := floats.AddTo(make([]float64, n), clean, synth.White(n, 4))
	copy(y[from:], slices.Repeat(y[from-1:from], to-from))
	for _, s := range []tune.Settings{
		{K: []ogs.Shape{{4, 2}}, Frames: []int{512}, Baseline: tune.Offset, MaxReduction: 20},
		{K: []ogs.Shape{{5}}, Baseline: 8},
	} {
		s.Sigma, s.Truth = 1, &tune.Data{Real: clean}
		r := mustTune(t, tune.Data{Real: y}, s)
		out := values(t, r.Output())
		if !slices.Equal(out[from:to], y[from:to]) || !slices.Equal(applied(t, tune.Data{Real: y}, r.Recipe), out) {
			t.Errorf("K = %v: the held samples changed, or the recipe gives another output", r.K)
		}
		if mse := math.Pow(rmsError(out, clean), 2); math.Abs(mse / *r.TrueMSE - 1) > 1e-6 {
			t.Errorf("K = %v: the output's MSE is %g, and tuning saw %g", r.K, mse, *r.TrueMSE)
		}
	}
}
