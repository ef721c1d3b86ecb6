package tune_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
	"github.com/ogstune/ogstune/wavelet"
)

func oneWavelet() tune.Settings {
	return tune.Settings{Wavelets: []wavelet.Wavelet{"db2"}, Levels: 5, K: []ogs.Shape{{1}}, Wiener: new(true), Iterations: 10, Probes: 2}
}

func decibelsGained(clean, noisy, output []float64) float64 {
	return synth.SNR(clean, output) - synth.SNR(clean, noisy)
}

func TestUnevenNoiseGainsOverOneLevelAndIsSaved(t *testing.T) {
	clean := synth.LineSpectrum(1000, 1)
	for _, kind := range []synth.Unevenness{synth.Patches, synth.Ragged} {
		y, levels := kind.Add(clean, 0.7, 2)
		data, s := tune.Data{Real: y}, oneWavelet()
		if kind.NeedsErrors {
			data.Errors = levels
		}
		r := mustTune(t, data, s)
		output := values(t, r.Output())
		s.Noise = tune.White
		steady := values(t, mustTune(t, data, s).Output())
		if r.Noise != tune.Varying || r.Schema != 3 || decibelsGained(clean, y, output) < decibelsGained(clean, y, steady)+4 {
			t.Errorf("%s: %v noise, schema %d, gains %.1f dB against %.1f", kind.Name, r.Noise, r.Schema, decibelsGained(clean, y, output), decibelsGained(clean, y, steady))
		}
		if mse := math.Pow(rmsError(output, clean), 2); mse > r.MSEInterval[1] || mse < r.MSEInterval[0] {
			t.Errorf("%s: the MSE is %g, and is stated as %g", kind.Name, mse, r.MSEInterval)
		}
		if !slices.Equal(applied(t, data, savedAndRead(t, r)), output) {
			t.Errorf("%s: the saved result gives another output", kind.Name)
		}
	}
}

// Far from a step in the level, each side must come out as in steady noise of its own σ.
func TestEveryDomainShrinksEachPlaceByItsOwnError(t *testing.T) {
	for name, c := range map[string]struct {
		shape   ogs.Shape
		complex bool
		filter  tune.Filter
	}{
		"signal":           {ogs.Shape{2048}, false, tune.Filter{K: ogs.Shape{3}}},
		"complex signal":   {ogs.Shape{2048}, true, tune.Filter{K: ogs.Shape{3}}},
		"STFT":             {ogs.Shape{2048}, false, tune.Filter{K: ogs.Shape{3, 2}, Frame: 32, Shifts: 2, Wiener: true}},
		"complex STFT":     {ogs.Shape{2048}, true, tune.Filter{K: ogs.Shape{3, 2}, Frame: 32}},
		"wavelet":          {ogs.Shape{2048}, false, tune.Filter{K: ogs.Shape{2}, Wavelet: "sym4", Levels: 3, Wiener: true}},
		"blocks":           {ogs.Shape{128, 16}, false, tune.Filter{K: ogs.Shape{2, 2}, FrameShape: ogs.Shape{8, 8}, Shifts: 2}},
		"wavelet of cubes": {ogs.Shape{128, 4, 4}, false, tune.Filter{K: ogs.Shape{2, 2, 2}, Wavelet: "haar", Levels: 1, Wiener: true}},
	} {
		const n = 2048
		data, parts := tune.Data{Shape: c.shape, Real: synth.White(n, 1)}, 1
		if c.complex {
			data, parts = tune.Data{Complex: numeric.Complex(synth.White(2*n, 1))}, 2
		}
		c.filter.LambdaOverSigma, c.filter.Iterations = 0.3, 5
		output := func(model tune.NoiseModel, sigma float64) []float64 {
			x := must(mustApply(t, data, tune.Recipe{Filter: c.filter, Noise: model, Sigma: sigma, SigmaSource: tune.SigmaGiven}).Data(t.Context()))
			return append(x.Real, numeric.Floats(x.Complex)...)
		}
		quiet, loud := output(tune.White, 0.5), output(tune.White, 1.5)
		data.Errors = slices.Concat(slices.Repeat([]float64{0.5}, n/2), slices.Repeat([]float64{1.5}, n/2))
		got, quarter := output(tune.Varying, synth.RMS(data.Errors)), n*parts/4
		if !floats.EqualApprox(got[:quarter], quiet[:quarter], 1e-8) || !floats.EqualApprox(got[3*quarter:], loud[3*quarter:], 1e-8) || floats.EqualApprox(quiet, loud, 0.01) {
			t.Errorf("%s: the sides are off by %g and %g", name, rmsError(got[:quarter], quiet[:quarter]), rmsError(got[3*quarter:], loud[3*quarter:]))
		}
	}
}

func TestUnevenTimesAreUsed(t *testing.T) {
	times := synth.Nights(600, 1)
	clean := synth.LightCurve(times, 0, 1)
	y := floats.AddScaledTo(make([]float64, len(clean)), clean, 0.05, synth.White(len(clean), 1))
	r := mustTune(t, tune.Data{Real: y, Times: times}, oneWavelet())
	inTime, byIndex := decibelsGained(clean, y, values(t, r.Output())), decibelsGained(clean, y, values(t, mustTune(t, tune.Data{Real: y}, oneWavelet()).Output()))
	if inTime < byIndex+3 || r.Schema != 3 || !mentions(r.Notes, "true time") {
		t.Errorf("gains %.1f dB against %.1f by index; schema %d; %q", inTime, byIndex, r.Schema, r.Notes)
	}
}

func TestErrorBarsThatAreWrongByAFactorAreNamed(t *testing.T) {
	y, levels := synth.Ragged.Add(synth.LineSpectrum(2000, 1), 0.5, 1)
	for _, factor := range []float64{0.25, 1, 3} {
		r := must(tune.MeasureNoise(t.Context(), tune.Data{Real: y, Errors: floats.ScaleTo(make([]float64, len(y)), factor, levels)}, nil))
		if has(r.Diagnostics, tune.CodeErrorsRescaled) != (factor != 1) || math.Abs(r.Sigma/0.5-1) > 0.1 {
			t.Errorf("times %g: σ = %g; %q", factor, r.Sigma, r.Warnings)
		}
	}
}

func TestASampleWithNoFiniteErrorIsMissing(t *testing.T) {
	y, levels := synth.Ragged.Add(synth.LineSpectrum(300, 1), 0.5, 1)
	y[40], levels[40], levels[90] = 1e6, math.Inf(1), 0
	recipe := tune.Recipe{Baseline: tune.Spline(50), Filter: tune.Filter{Wavelet: "haar", LambdaOverSigma: 1.5}}
	x := applied(t, tune.Data{Real: y, Errors: levels}, recipe)
	if y[40] != 1e6 || !math.IsNaN(x[40]) || floats.Count(math.IsNaN, x) != 1 || max(x[39], x[41]) > 30 {
		t.Errorf("got %g around it", x[38:43])
	}
	for name, bad := range map[string]tune.Data{
		"a negative error": {Real: y[:3], Errors: []float64{1, -1, 1}},
		"too few errors":   {Real: y[:3], Errors: []float64{1, 1}},
		"no error above 0": {Real: y[:3], Errors: []float64{0, 0, 0}},
		"unordered times":  {Real: y[:3], Times: []float64{0, 2, 1}},
	} {
		if _, err := tune.Apply(t.Context(), bad, recipe, nil); err == nil {
			t.Errorf("%s is taken", name)
		}
	}
}

func TestLongUnevenDataDoNotDependOnBlocksOrWorkers(t *testing.T) {
	const n = 270_000
	for _, kind := range []synth.Unevenness{synth.Ramp, synth.Ragged} {
		y, levels := kind.Add(make([]float64, n), 1, 1)
		data := tune.Data{Real: y}
		if kind.NeedsErrors {
			data.Errors = levels
		}
		recipe := tune.Recipe{Noise: tune.Varying, Filter: tune.Filter{Wavelet: "haar", Levels: 3, K: ogs.Shape{2}, Iterations: 2, LambdaOverSigma: 0.7}}
		output := must(tune.Apply(t.Context(), data, recipe, &tune.Options{Workers: 3}))
		part := make([]float64, 3000)
		if err := output.Read(t.Context(), part, 133_333); err != nil || !slices.Equal(part, values(t, output)[133_333:][:len(part)]) {
			t.Errorf("%s: a part differs from the whole; %v", kind.Name, err)
		}
		if got := output.NoiseLevelAt(n - 5000); math.Abs(got/levels[n-5000]-1) > 0.1 {
			t.Errorf("%s: the level is %g, not %g", kind.Name, got, levels[n-5000])
		}
	}
}
