package tune_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// waves returns a slow signal from 20 to 220, and the same in white noise.
func waves(n int, sigma float64, seed uint64) (noisy, clean []float64) {
	clean = synth.Drawn(n, func(t float64) float64 { return 120 + 100*math.Sin(math.Pi*t/128) })
	return synth.Plus(clean, sigma, synth.White(n, seed)), clean
}

// movingMean is cyclic, over an odd window.
func movingMean(y []float64, window int) []float64 {
	x := make([]float64, len(y))
	for i := range x {
		for k := -window / 2; k <= window/2; k++ {
			x[i] += y[(i+k+len(y))%len(y)] / float64(window)
		}
	}
	return x
}

// smoother is the moving mean, with a step before it and one after.
func smoother(name string, before, after func(x []float64)) tune.Denoiser {
	return tune.Denoiser{Name: name, Ranges: []tune.Range{tune.Numbers("window", 1, 3, 7, 15, 31, 63)},
		Run: func(_ context.Context, y tune.Data, values []tune.Value) (tune.Data, error) {
			if before != nil {
				before(y.Real)
			}
			if y.Real = movingMean(y.Real, int(values[0].Float())); after != nil {
				after(y.Real)
			}
			return y, nil
		}}
}

func everyValue(f func(float64) float64) func([]float64) {
	return func(x []float64) {
		for i, v := range x {
			x[i] = f(v)
		}
	}
}

func compareOnly(t *testing.T, y []float64, s *tune.Settings, denoisers ...tune.Denoiser) *tune.Comparison {
	t.Helper()
	found, err := tune.Compare(t.Context(), tune.Data{Real: y}, &tune.Contest{With: denoisers, Only: []string{"none"}}, s)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func standingOf(t *testing.T, c *tune.Comparison, name string) tune.Standing {
	t.Helper()
	i := slices.IndexFunc(c.Denoisers, func(s tune.Standing) bool { return s.Name == name })
	if i < 0 {
		t.Fatalf("%s is not ranked: %+v", name, c.Failed)
	}
	return c.Denoisers[i]
}

// checkHonest requires a denoiser's output to have the true error that is stated, near the estimate and near its least.
func checkHonest(t *testing.T, c *tune.Comparison, name string, clean []float64) {
	t.Helper()
	s := standingOf(t, c, name)
	x, err := c.Output(t.Context(), name)
	if err != nil {
		t.Fatal(err)
	}
	var sum, n float64
	for i, v := range x.Real {
		if !math.IsNaN(v) {
			sum, n = sum+(v-clean[i])*(v-clean[i]), n+1
		}
	}
	mse, reach := sum/n, 1.5*(s.MSEInterval[1]-s.MSE) // three standard errors
	if math.Abs(*s.TrueMSE/mse-1) > 1e-3 || math.Abs(s.MSE-mse) > reach {
		t.Errorf("%s has an error of %g, but states %g %v and a true one of %g", name, mse, s.MSE, s.MSEInterval, *s.TrueMSE)
	}
	for _, p := range s.Curve {
		if *p.TrueMSE < 0.9*mse {
			t.Errorf("%s chose %v with an error of %g, but %v has %g", name, s.Values, mse, p.Values, *p.TrueMSE)
		}
	}
}

// SURE of a linear filter has a closed form, and 16 interleaved probes give its trace exactly if it is narrow.
func TestCompareGivesTheClosedFormOfAMovingMean(t *testing.T) {
	y, _ := waves(2048, 5, 1)
	for _, p := range standingOf(t, compareOnly(t, y, &tune.Settings{Sigma: 5}, smoother("mean", nil, nil)), "mean").Curve[:5] {
		window := p.Values[0].Float()
		gap := floats.Distance(movingMean(y, int(window)), y, 2)
		if want := gap*gap/2048 - 25 + 2*25/window; math.Abs(p.MSE-want) > 1e-9 {
			t.Errorf("window %g: the risk is %g, want %g", window, p.MSE, want)
		}
	}
}

func TestCompareSeesRounding(t *testing.T) {
	y, clean := waves(8192, 4, 2)
	s := &tune.Settings{Truth: &tune.Data{Real: clean}}
	checkHonest(t, compareOnly(t, y, s, smoother("rounds", nil, everyValue(math.Round))), "rounds", clean)
	// A probe of less than one level would not reach a denoiser that reads whole numbers.
	everyValue(math.Round)(y)
	found := compareOnly(t, y, s, smoother("rounds", everyValue(math.Round), nil), smoother("cuts", everyValue(math.Floor), nil))
	checkHonest(t, found, "rounds", clean)
	checkHonest(t, found, "cuts", clean)
}

func TestCompareIsHonestInEachNoise(t *testing.T) {
	const n = 8192
	white, clean := waves(n, 5, 3)
	counts, random := make([]float64, n), rand.New(rand.NewPCG(1, 2))
	for i, mean := range clean {
		for left := mean - random.ExpFloat64(); left > 0; left -= random.ExpFloat64() {
			counts[i]++
		}
	}
	colored := func(seed uint64) []float64 {
		return synth.Plus(make([]float64, n), 5, synth.Colored(n, seed, synth.Autoregressive))
	}
	for name, c := range map[string]struct {
		y []float64
		tune.Settings
	}{
		"white":   {y: white},
		"gaps":    {y: synth.WithGaps(white, 0.1, 3, 1)},
		"counts":  {counts, tune.Settings{Detector: &noise.Detector{Gain: 1}}},
		"colored": {synth.Plus(clean, 1, colored(1)), tune.Settings{Noise: tune.Colored, NoiseOnly: &tune.Data{Real: colored(2)}}},
	} {
		t.Run(name, func(t *testing.T) {
			c.Truth, c.Blend, c.Domain, c.K = &tune.Data{Real: clean}, true, tune.Signal, []ogs.Shape{{3}}
			found, err := tune.Compare(t.Context(), tune.Data{Real: c.y}, &tune.Contest{With: []tune.Denoiser{smoother("mean", nil, nil)}}, &c.Settings)
			if err != nil {
				t.Fatal(err)
			}
			for _, name := range []string{"none", "mean", "gaussian", "savgol", "blend"} {
				checkHonest(t, found, name, clean)
			}
			if got := standingOf(t, found, "ogs").MSE; got != found.OGS.MSE || found.Denoisers[0].MSE > got {
				t.Errorf("OGS stands at %g, was tuned at %g, and the first has %g", got, found.OGS.MSE, found.Denoisers[0].MSE)
			}
		})
	}
}

func TestCompareNoticesWhatWouldMislead(t *testing.T) {
	y, _ := waves(4096, 5, 4)
	late := func(x []float64) { copy(x[40:], x) }
	dither := everyValue(func(v float64) float64 { return v + rand.NormFloat64() })
	narrow := smoother("narrow", nil, nil)
	narrow.Ranges[0].Values = narrow.Ranges[0].Values[:3]
	for _, c := range []struct {
		tune.Denoiser
		code tune.DiagnosticCode
		says string
	}{
		{Denoiser: smoother("plain", nil, nil)},
		{smoother("late", nil, late), tune.CodeDenoiserDelays, "by 40 samples"},
		{smoother("halved", nil, func(x []float64) { floats.Scale(0.5, x) }), tune.CodeDenoiserRescales, "about 0.5"},
		{smoother("dithers", nil, dither), tune.CodeDenoiserRandom, "differ by 0.2"},
		{narrow, tune.CodeRangeEdge, "narrow, 7,"},
	} {
		got := compareOnly(t, y, &tune.Settings{Sigma: 4.9}, c.Denoiser).Diagnostics
		said := slices.ContainsFunc(got, func(d tune.Diagnostic) bool { return d.Code == c.code && strings.Contains(d.Text, c.says) })
		if c.code == "" && len(got) > 0 || c.code != "" && !said {
			t.Errorf("%s: want %q with %q, got %v", c.Name, c.code, c.says, got)
		}
	}
}

// A denoiser that changes its ways under a full step, and not under a shorter one, looks far better than it is.
func TestCompareChecksASecondStep(t *testing.T) {
	y, clean := waves(1<<15, 5, 5)
	fickle := tune.Denoiser{Name: "fickle", Run: func(_ context.Context, in tune.Data, _ []tune.Value) (tune.Data, error) {
		x := movingMean(y, 3)
		if moved := floats.SubTo(make([]float64, len(y)), in.Real, y); floats.Max(moved) < 0.2 {
			floats.Add(x, movingMean(moved, 3))
		}
		return tune.Data{Real: x}, nil
	}}
	found := compareOnly(t, y, &tune.Settings{Sigma: 5, Truth: &tune.Data{Real: clean}}, fickle)
	s := standingOf(t, found, "fickle")
	if math.Abs(s.MSE / *s.TrueMSE - 1) > 0.1 || len(found.Diagnostics) != 1 || found.Diagnostics[0].Code != tune.CodeDenoiserRough {
		t.Errorf("the error is %g and is stated as %g, with %v", *s.TrueMSE, s.MSE, found.Diagnostics)
	}
}

func TestCompareGoesOnAfterFailuresOnlyIfItMay(t *testing.T) {
	y, _ := waves(1000, 5, 6)
	errOwn := errors.New("out of order")
	picky := smoother("picky", nil, nil)
	run := picky.Run
	picky.Run = func(ctx context.Context, y tune.Data, values []tune.Value) (tune.Data, error) {
		if values[0] == "3" {
			return y, errOwn
		}
		return run(ctx, y, values)
	}
	if _, err := tune.Compare(t.Context(), tune.Data{Real: y}, &tune.Contest{With: []tune.Denoiser{picky}, Only: []string{"none"}}, nil); !errors.Is(err, errOwn) {
		t.Errorf("the error is %v", err)
	}
	picky.MayFail = true
	short := tune.Denoiser{Name: "short", Run: func(_ context.Context, y tune.Data, _ []tune.Value) (tune.Data, error) {
		return tune.Data{Real: y.Real[1:]}, nil
	}}
	found := compareOnly(t, y, nil, picky, short, smoother("nan", nil, func(x []float64) { x[7] = math.NaN() }))
	if got := fmt.Sprint(found.Failed); len(found.Failed) != 2 || !strings.Contains(got, "shape 999 for data of shape 1000") || !strings.Contains(got, "NaN at index 7") {
		t.Errorf("the failures are %s", got)
	}
	if s := standingOf(t, found, "picky"); len(s.Curve) != 5 || !strings.Contains(fmt.Sprint(found.Diagnostics), "picky at 3 failed: out of order") {
		t.Errorf("picky has %d points, with %v", len(s.Curve), found.Diagnostics)
	}
}

// Two denoisers that each spoil another half of the data are best mixed evenly, and a twin adds nothing.
func TestABlendHasTheSharesOfLeastRisk(t *testing.T) {
	y, clean := waves(4096, 5, 7)
	spoils := func(name string, parity int) tune.Denoiser {
		return tune.Denoiser{Name: name, Run: func(context.Context, tune.Data, []tune.Value) (tune.Data, error) {
			x := slices.Clone(clean)
			for i := parity; i < len(x); i += 2 {
				x[i] += 3
			}
			return tune.Data{Real: x}, nil
		}}
	}
	found := compareOnly(t, y, &tune.Settings{Sigma: 5, Blend: true, Truth: &tune.Data{Real: clean}}, spoils("even", 0), spoils("odd", 1))
	// Beside an even mix, whose error is 2.25, the data themselves earn 2.25/(2.25 + 25).
	mix := found.Denoisers[0]
	if mix.Name != "blend" || len(mix.Values) != 3 || math.Abs(mix.Values[1].Float()-0.459) > 0.04 || math.Abs(mix.Values[2].Float()-0.083) > 0.02 {
		t.Errorf("the first is %s, of %v at %v", mix.Name, mix.Parameters, mix.Values)
	}
	checkHonest(t, found, "blend", clean)
}

func TestPooledComparisonsWeighEachSignalByItsNoise(t *testing.T) {
	y, _ := waves(2048, 1, 8)
	loud, _ := waves(2048, 30, 9)
	a, b := compareOnly(t, y, &tune.Settings{Sigma: 1}, smoother("mean", nil, nil)), compareOnly(t, loud, &tune.Settings{Sigma: 30}, smoother("mean", nil, nil))
	pooled := tune.PoolComparisons(a, b)
	own, other, both := standingOf(t, a, "mean"), standingOf(t, b, "mean"), standingOf(t, pooled, "mean")
	if want := (own.MSE + other.MSE/900) / 2 * 450.5; math.Abs(both.MSE/want-1) > 1e-9 {
		t.Errorf("the pooled error is %g, want %g", both.MSE, want)
	}
	if own.Values[0] == other.Values[0] || *both.Loss <= 0 || standingOf(t, pooled, "none").Tied {
		t.Errorf("windows of %v and %v pool to %v, at a loss of %g dB", own.Values, other.Values, both.Values, *both.Loss)
	}
}

func ExampleCompare() {
	y, _ := waves(4096, 10, 1)
	mean := tune.Denoiser{
		Name:   "mean",
		Ranges: []tune.Range{tune.Numbers("window", 1, 3, 9, 27, 81)},
		Run: func(_ context.Context, y tune.Data, values []tune.Value) (tune.Data, error) {
			return tune.Data{Real: movingMean(y.Real, int(values[0].Float()))}, nil
		},
	}
	found, err := tune.Compare(context.Background(), tune.Data{Real: y}, &tune.Contest{With: []tune.Denoiser{mean}, Only: []string{"none"}}, nil)
	if err != nil {
		panic(err)
	}
	fmt.Println(found.Denoisers[0].Name, found.Denoisers[0].Values)
	// Output: mean [27]
}
