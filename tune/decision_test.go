package tune_test

import (
	"math"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

type reading struct {
	model tune.NoiseModel
	sigma float64
}

// readingsOf returns the noise that each call reads in the data. The filters and seeds differ on purpose.
func readingsOf(t *testing.T, data tune.Data) map[string]reading {
	t.Helper()
	must := func(err error) {
		if t.Helper(); err != nil {
			t.Fatal(err)
		}
	}
	s := &tune.Settings{K: []ogs.Shape{{3}}, Lambdas: []float64{0.5}, LambdasOverSigma: true, Baseline: tune.NoBaseline, Probes: 1, Seed: 7}
	tuned, err := tune.Tune(t.Context(), data, s)
	must(err)
	applied, err := tune.Apply(t.Context(), data, tune.Recipe{Filter: tune.Filter{LambdaOverSigma: 1}}, nil)
	must(err)
	measured, err := tune.MeasureNoise(t.Context(), data, nil)
	must(err)
	pooled, err := tune.Pool(t.Context(), []*tune.Result{tuned, tuned}, func(int) (tune.Data, *tune.Settings, error) { return data, s, nil }, s)
	must(err)
	return map[string]reading{
		"Tune": {tuned.Noise, tuned.Sigma}, "Apply": {applied.Recipe.Noise, applied.Recipe.Sigma},
		"MeasureNoise": {measured.Noise, measured.Sigma}, "Pool": {pooled.Noise, pooled.Sigma},
	}
}

func checkOneReading(t *testing.T, data tune.Data) {
	t.Helper()
	all := readingsOf(t, data)
	want := all["MeasureNoise"]
	for call, got := range all {
		if got.model != want.model || math.Abs(got.sigma/want.sigma-1) > 1e-12 {
			t.Errorf("%s reads %+v, and MeasureNoise %+v", call, got, want)
		}
	}
}

func TestEveryCallReadsTheSameNoise(t *testing.T) {
	for i, c := range synth.Cases(3) {
		if i%17 != 0 || c.Samples > 5000 {
			continue
		}
		t.Run(c.String(), func(t *testing.T) {
			y, _, _ := c.Data()
			checkOneReading(t, tune.Data{Real: y, SampleRate: c.SampleRate})
		})
	}
}

// steadyProcess is x[i] = 1.17·x[i−1] − 0.38·x[i−2] + w[i], in white noise at 20 dB.
func steadyProcess(n int, seed uint64) (noisy, clean []float64) {
	clean = synth.White(n, seed)
	for i := 2; i < n; i++ {
		clean[i] += 1.17*clean[i-1] - 0.38*clean[i-2]
	}
	noisy, _ = synth.Mix(clean, synth.White(n, seed+100), 20)
	return noisy, clean
}

func TestAReadingThatSwallowsTheSignalGivesWay(t *testing.T) {
	swallowed := 0
	for seed := range uint64(8) {
		y, _ := steadyProcess(4000, seed)
		bold, err := noise.DetectProfile(y, 0)
		if err != nil {
			t.Fatal(err)
		} else if bold.Sigma > 0.9*synth.RMS(y) {
			swallowed++
		}
		if got, err := tune.MeasureNoise(t.Context(), tune.Data{Real: y}, nil); err != nil || got.Noise != tune.White || !got.SigmaIsUpperBound || got.Sigma > 0.3*synth.RMS(y) {
			t.Errorf("seed %d: %+v, %v, in data of rms %.2f", seed, got, err, synth.RMS(y))
		} else if seed == 0 {
			checkOneReading(t, tune.Data{Real: y})
		}
	}
	if swallowed == 0 {
		t.Error("no first reading took all the data for noise, so the fallback went untested")
	}
}

func TestAFaintSignalDoesNotMakeItsNoiseASteadyProcess(t *testing.T) {
	for _, shape := range synth.Shapes {
		if shape.Name != "sine" && shape.Name != "quake" && shape.Name != "sweep" {
			continue
		}
		y, _, sigma := synth.Case{Shape: shape, Noise: synth.Noises[2], SNR: -8, Samples: 6000, Seed: 1}.Data()
		got, err := tune.MeasureNoise(t.Context(), tune.Data{Real: y}, nil)
		if err != nil || got.SigmaIsUpperBound || math.Abs(got.Sigma/sigma-1) > 0.1 {
			t.Errorf("%s: σ = %.3f is read as %v %.3f: %v", shape.Name, sigma, got.Noise, got.Sigma, err)
		}
	}
}

// The rhythm stands on a slope, and both are signal.
func TestARhythmInASteadyProcessIsKept(t *testing.T) {
	spectrum := func(f float64) float64 { return 1/(1e-4+f*f) + 60/(1+math.Pow((f-0.16)/0.03, 2)) }
	y := synth.Colored(12000, 1, spectrum)
	got, err := tune.MeasureNoise(t.Context(), tune.Data{Real: y, SampleRate: 125}, nil)
	if err != nil || got.Noise != tune.White || !got.SigmaIsUpperBound || got.Diagnostics[0].Code != tune.CodeSigmaUpperBound {
		t.Errorf("got %+v, %v", got, err)
	}
}
