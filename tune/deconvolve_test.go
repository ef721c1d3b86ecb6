package tune_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

func ringing() []float64 {
	kernel := make([]float64, 40)
	for i := range kernel {
		kernel[i] = math.Pow(0.9, float64(i)) * math.Sin(0.6*float64(i+1))
	}
	return kernel
}

func TestDeconvolveBlind(t *testing.T) {
	sharp := synth.Bursts(2000, 1)
	y, sigma := inWhiteNoise(synth.Convolved(sharp, ringing()), 20)
	r := mustTune(t, tune.Data{Real: y}, tune.Settings{Deconvolution: &tune.Deconvolution{Kernel: ringing()}, Domain: tune.Signal, Probes: 1, Truth: &tune.Data{Real: sharp}})
	x := values(t, r.Output())
	// The best lasso reaches about 8 dB: see the study.
	if snr := synth.SNR(sharp, x); snr < 10.5 || math.Abs(snr-*r.TrueSNRAfter) > 1e-9 {
		t.Errorf("the SNR is %.2f dB, and is stated as %.2f", snr, *r.TrueSNRAfter)
	}
	if math.Abs(r.Sigma/sigma-1) > 0.07 || !r.MSEIsLowerBound || r.MSE > *r.TrueMSE || len(r.Diagnostics) > 0 {
		t.Errorf("σ is %g for %g, the MSE %g for %g, with %v", r.Sigma, sigma, r.MSE, *r.TrueMSE, r.Warnings)
	}
	saved, err := tune.ReadSaved(encode(t, r))
	if err != nil || r.Schema != 2 || !slices.Equal(applied(t, tune.Data{Real: y}, saved.Recipe), x) {
		t.Errorf("the saved result, of schema %d, does not repeat the output: %v", r.Schema, err)
	}
	saved.Recipe.Deconvolution.Rounds = 3
	if o, err := tune.Apply(t.Context(), tune.Data{Real: y}, saved.Recipe, nil); err != nil || !has(o.Diagnostics, tune.CodeNotConverged) {
		t.Errorf("three rounds pass for converged: %v", err)
	}
}

func TestOneSampleKernelIsPlainOGS(t *testing.T) {
	y, _ := inWhiteNoise(synth.Bursts(500, 1), 10)
	s := tune.Settings{K: []ogs.Shape{{5}}, Probes: 1}
	plain := mustTune(t, tune.Data{Real: y}, s)
	s.Deconvolution = &tune.Deconvolution{Kernel: []float64{-2}}
	r := mustTune(t, tune.Data{Real: y}, s)
	want := values(t, plain.Output())
	floats.Scale(-0.5, want)
	if !slices.Equal(values(t, r.Output()), want) || !slices.Equal(applied(t, tune.Data{Real: y}, r.Recipe), want) || r.MSE != plain.MSE/4 {
		t.Errorf("the outputs differ, or the MSE is %g for %g", r.MSE, plain.MSE/4)
	}
}

func deblurRecipe(d tune.Deconvolution, sigma float64, k ...int) tune.Recipe {
	return tune.Recipe{Deconvolution: &d, Sigma: sigma, SigmaSource: tune.SigmaGiven, Filter: tune.Filter{Domain: tune.Signal, K: k, LambdaOverSigma: 0.4}}
}

// A spike comes back where it was, and nothing wraps round to the other edge.
func TestKernelOrigin(t *testing.T) {
	for name, c := range map[string]struct {
		d     tune.Deconvolution
		shape ogs.Shape
		y     map[int]float64
		spike int
	}{
		"response":  {tune.Deconvolution{Kernel: []float64{1, 2, 0.5}}, ogs.Shape{40}, map[int]float64{37: 1, 38: 2, 39: 0.5}, 37},
		"symmetric": {tune.Deconvolution{Kernel: []float64{1, 3, 1}}, ogs.Shape{40}, map[int]float64{1: 1, 2: 3, 3: 1}, 2},
		"given":     {tune.Deconvolution{Kernel: []float64{1, 3, 1}, Origin: []int{2}}, ogs.Shape{40}, map[int]float64{1: 1, 2: 3, 3: 1}, 3},
		"image":     {tune.Deconvolution{Kernel: []float64{0, 1, 0, 0, 3, 2, 0, 0, 0}, Shape: ogs.Shape{3, 3}}, ogs.Shape{8, 10}, map[int]float64{38: 1, 48: 3, 49: 2}, 48},
	} {
		y, want := make([]float64, c.shape.Size()), make([]float64, c.shape.Size())
		for at, v := range c.y {
			y[at] = v
		}
		want[c.spike] = 1
		x := applied(t, tune.Data{Real: y, Shape: c.shape}, deblurRecipe(c.d, 0.05, slices.Repeat([]int{1}, len(c.shape))...))
		if snr := synth.SNR(want, x); snr < 25 {
			t.Errorf("%s: %.1f dB, with the peak at %d", name, snr, floats.MaxIdx(x))
		}
	}
}

func TestDeconvolveInBlocksWithGapsAndOffset(t *testing.T) {
	const n, seam = 1<<16 + 100, 1 << 15
	sharp := synth.Bursts(n, 2)
	y, sigma := inWhiteNoise(synth.Convolved(sharp, ringing()), 40)
	floats.AddConst(3*floats.Sum(ringing()), y)
	y[500] = math.NaN()
	recipe := deblurRecipe(tune.Deconvolution{Kernel: ringing(), Rounds: 30}, sigma, 4)
	recipe.Baseline = tune.Offset
	x := applied(t, tune.Data{Real: y}, recipe)
	floats.AddConst(-3, x)
	if snr := synth.SNR(sharp[seam-100:seam+100], x[seam-100:seam+100]); !(snr > 22) {
		t.Errorf("%.1f dB across the seam", snr)
	}
	if !math.IsNaN(x[500]) || floats.Count(math.IsNaN, x) != 1 {
		t.Errorf("%d samples are missing, for one", floats.Count(math.IsNaN, x))
	}
}

func TestBadKernels(t *testing.T) {
	for want, d := range map[string]tune.Deconvolution{
		"empty":     {},
		"all zeros": {Kernel: []float64{0, 0}},
		"finite":    {Kernel: []float64{1, math.NaN()}},
		"rank 2":    {Kernel: []float64{1, 2, 3, 4}, Shape: ogs.Shape{2, 2}},
		"longer":    {Kernel: synth.White(51, 1)},
		"outside":   {Kernel: []float64{1, 2}, Origin: []int{2}},
	} {
		if _, err := tune.Tune(t.Context(), tune.Data{Real: synth.White(50, 1)}, &tune.Settings{Deconvolution: &d}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", want, err)
		}
	}
}
