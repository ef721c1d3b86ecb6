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

func sampled(n int, f func(i float64) float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = f(float64(i))
	}
	return x
}

func rmsError(a, b []float64) float64 { return floats.Distance(a, b, 2) / math.Sqrt(float64(len(a))) }

func TestTheLevelHoldsAtEndsAndBesideGaps(t *testing.T) {
	const n, gapStart, gapEnd, near = 16_000, 7000, 8000, 30
	for name, f := range map[string]func(i float64) float64{
		"tones":  func(i float64) float64 { return 5*math.Cos(1.3*i) + 5*math.Sin(1.4*i+1) + 5*math.Sin(1.5*i+2) },
		"offset": func(i float64) float64 { return 100 + 3*math.Cos(i/7) },
		"smooth": func(i float64) float64 { return 40 * math.Cos(i/500) },
	} {
		clean := sampled(n, f)
		y := floats.AddTo(make([]float64, n), clean, synth.White(n, 5))
		clear(y[gapStart:gapEnd])
		clear(clean[gapStart:gapEnd])
		r := mustTune(t, tune.Data{Real: y}, tune.Settings{
			Sigma: 1, Frames: []int{2048}, Shifts: 2, K: []ogs.Shape{{4, 2}}, Baseline: tune.NoBaseline, Truth: &tune.Data{Real: clean},
		})
		out := values(t, r.Output())
		for _, at := range []int{0, gapStart - near, gapEnd, n - near} {
			if e := rmsError(out[at:][:near], clean[at:][:near]); e > 0.5 {
				t.Errorf("%s: the error from sample %d is %.2fσ", name, at, e)
			}
		}
		if e := rmsError(out, clean); math.Abs(e*e / *r.TrueMSE - 1) > 1e-6 {
			t.Errorf("%s: the output's MSE is %g, and tuning saw %g", name, e*e, *r.TrueMSE)
		}
	}
}

// On short data, most frames hold predicted samples.
func TestSUREAllowsForThePrediction(t *testing.T) {
	const n, draws = 200, 100
	clean := sampled(n, func(i float64) float64 { return 3 * math.Sin(0.4*i) })
	bias := make([]float64, draws)
	for seed := range bias {
		y := floats.AddTo(make([]float64, n), clean, synth.White(n, uint64(seed)))
		r := mustTune(t, tune.Data{Real: y}, tune.Settings{
			Sigma: 1, Frames: []int{128}, K: []ogs.Shape{{2, 2}}, Lambdas: []float64{0.4}, Wiener: new(false),
			Baseline: tune.NoBaseline, Truth: &tune.Data{Real: clean}, Seed: uint64(seed),
		})
		bias[seed] = r.MSE - *r.TrueMSE
	}
	if mean := floats.Sum(bias) / draws; math.Abs(mean) > 3*synth.RMS(bias)/math.Sqrt(draws) {
		t.Errorf("SURE is off by %.3fσ² on average", mean)
	}
}

func TestAnAbsoluteLambdaRepeatsOnPaddedData(t *testing.T) {
	y, sigma := inWhiteNoise(synth.Syllables(8000, 1), 10)
	data := tune.Data{Real: slices.Concat(make([]float64, 1000), y, make([]float64, 1000))}
	for _, f := range []tune.Filter{{K: ogs.Shape{8, 2}, Lambda: 0.3 * sigma}, {K: ogs.Shape{5}, Lambda: 0.7 * sigma}} {
		r := mustTune(t, data, tune.Settings{
			Noise: tune.White, K: []ogs.Shape{f.K}, Lambdas: []float64{f.Lambda}, Wiener: new(false), Baseline: tune.NoBaseline,
		})
		want := values(t, r.Output())
		if !slices.Equal(applied(t, data, tune.Recipe{Filter: f}), want) {
			t.Errorf("K = %v: the stated filter gives another output", f.K)
		}
		if !slices.Equal(applied(t, data, r.Recipe), want) {
			t.Errorf("K = %v: the result's recipe gives another output", f.K)
		}
	}
}
