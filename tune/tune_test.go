package tune_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/tune"
)

func mustTune(t *testing.T, data tune.Data, s tune.Settings) *tune.Result {
	t.Helper()
	r, err := tune.Tune(t.Context(), data, &s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// values returns an output as real values, complex ones in pairs.
func values(t *testing.T, o *tune.Output) []float64 {
	t.Helper()
	d, err := o.Data(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if d.Complex != nil {
		return numeric.Floats(d.Complex)
	}
	return d.Real
}

func applied(t *testing.T, data tune.Data, r tune.Recipe) []float64 {
	t.Helper()
	o, err := tune.Apply(t.Context(), data, r, nil)
	if err != nil {
		t.Fatal(err)
	}
	return values(t, o)
}

func encode(t *testing.T, r *tune.Result) []byte {
	t.Helper()
	text, err := json.Marshal(r)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func has(diagnostics []tune.Diagnostic, code tune.DiagnosticCode) bool {
	return slices.ContainsFunc(diagnostics, func(d tune.Diagnostic) bool { return d.Code == code })
}

func mentions(sentences []string, phrase string) bool {
	return strings.Contains(strings.Join(sentences, " "), phrase)
}

func inWhiteNoise(clean []float64, snr float64) ([]float64, float64) {
	return synth.Mix(clean, synth.White(len(clean), 77), snr)
}

// A scenario is noisy data with their clean twin, and the least SNR to reach.
type scenario struct {
	clean, noisy []float64
	shape        ogs.Shape
	complex      bool
	settings     tune.Settings
	domain       tune.Domain
	gain         float64 // dB over the input
}

func (c scenario) data(values []float64) tune.Data {
	if c.complex {
		return tune.Data{Shape: c.shape, Complex: numeric.Complex(values)}
	}
	return tune.Data{Shape: c.shape, Real: values}
}

func scenarios() map[string]scenario {
	white := func(c scenario) scenario {
		c.noisy, _ = inWhiteNoise(c.clean, 10)
		return c
	}
	speech := synth.Syllables(16000, 1)
	pink, _ := synth.Mix(speech, synth.Colored(len(speech), 1, synth.Pink), 5)
	rising, _ := synth.Mix(speech, synth.Modulated(synth.White(len(speech), 1), func(t float64) float64 { return math.Pow(5, t) }), 5)
	noiseOnly := synth.Colored(8000, 2, synth.Pink)
	floats.Scale(floats.Distance(pink, speech, 2)/math.Sqrt(float64(len(speech))), noiseOnly)

	onBaseline := func(baseline func(i float64) float64) scenario {
		c := white(scenario{clean: synth.Bursts(6000, 2), domain: tune.Signal, gain: 3})
		for i := range c.clean {
			c.clean[i] += baseline(float64(i))
			c.noisy[i] += baseline(float64(i))
		}
		return c
	}
	padded := white(scenario{clean: speech, domain: tune.STFT, gain: 7})
	padded.clean, padded.noisy = append(make([]float64, 9000), speech...), append(make([]float64, 9000), padded.noisy...)
	return map[string]scenario{
		"bursts":     white(scenario{clean: synth.Bursts(4000, 1), domain: tune.Signal, gain: 4}),
		"complex":    white(scenario{clean: numeric.Floats(synth.ComplexBursts(3000, 1)), complex: true, domain: tune.Signal, gain: 4}),
		"column":     white(scenario{clean: synth.Bursts(3000, 3), shape: ogs.Shape{3000, 1}, domain: tune.Signal, gain: 4}),
		"image":      white(scenario{clean: synth.Blobs([]int{60, 70}, 1), shape: ogs.Shape{60, 70}, domain: tune.Signal, gain: 5}),
		"volume":     white(scenario{clean: synth.Blobs([]int{16, 18, 20}, 1), shape: ogs.Shape{16, 18, 20}, domain: tune.Signal, gain: 5}),
		"speech":     white(scenario{clean: speech, domain: tune.STFT, gain: 7}),
		"blend":      white(scenario{clean: speech, settings: tune.Settings{Blend: true}, domain: tune.STFT, gain: 7}),
		"pink":       {clean: speech, noisy: pink, domain: tune.STFT, gain: 6},
		"noise only": {clean: speech, noisy: pink, settings: tune.Settings{NoiseOnly: &tune.Data{Real: noiseOnly}}, domain: tune.STFT, gain: 6},
		"rising":     {clean: speech, noisy: rising, domain: tune.STFT, gain: 7},
		"offset":     onBaseline(func(float64) float64 { return 50 }),
		"drift":      onBaseline(func(i float64) float64 { return 5*math.Sin(i/900) + i/1000 }),
		"padded":     padded,
	}
}

func TestTuneWithNothingKnown(t *testing.T) {
	for name, c := range scenarios() {
		if testing.Short() && name != "blend" && name != "drift" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			noisy, truth := c.data(slices.Clone(c.noisy)), c.data(c.clean)
			c.settings.Truth = &truth
			r := mustTune(t, noisy, c.settings)
			out := values(t, r.Output())
			if gain := synth.SNR(c.clean, out) - synth.SNR(c.clean, c.noisy); gain < c.gain || r.Domain != c.domain {
				t.Errorf("gained %.2f dB in the domain %v, want %g in %v", gain, r.Domain, c.gain, c.domain)
			}
			// The risk must be that of the very output that is written.
			distance := floats.Distance(out, c.clean, 2)
			if loss := distance * distance / float64(noisy.Len()); math.Abs(*r.TrueMSE/loss-1) > 1e-6 {
				t.Errorf("the true MSE is given as %g, and the output's is %g", *r.TrueMSE, loss)
			}
			if width := r.MSEInterval[1] - r.MSE; r.Noise == tune.White && math.Abs(r.MSE-*r.TrueMSE) > 2*width {
				t.Errorf("MSE %g in %v, true %g", r.MSE, r.MSEInterval, *r.TrueMSE)
			}
			if r.Noise == tune.White && len(r.Warnings) > 0 {
				t.Errorf("warnings: %q", r.Warnings)
			}
			if r.Lambda < r.LambdaInterval[0] || r.Lambda > r.LambdaInterval[1] {
				t.Errorf("λ = %g lies outside %v", r.Lambda, r.LambdaInterval)
			}
			if c.settings.Blend && len(r.Blend) < 2 {
				t.Errorf("the blend has %d terms", len(r.Blend))
			}
			var saved tune.Recipe
			if err := json.Unmarshal(encode(t, r), &saved); err != nil {
				t.Fatal(err)
			}
			if !slices.Equal(applied(t, noisy, saved), out) {
				t.Error("the saved recipe gives another output")
			}
			if !slices.Equal(slices.Concat(noisy.Real, numeric.Floats(noisy.Complex)), c.noisy) {
				t.Error("the input was changed")
			}
		})
	}
}

func TestWorkersTruthAndMapsChangeNoChoice(t *testing.T) {
	c := scenarios()["rising"]
	data := c.data(c.noisy[:8000])
	one := mustTune(t, data, tune.Settings{Workers: 1, Blend: true})
	eight := mustTune(t, data, tune.Settings{Workers: 8, Blend: true})
	if !slices.Equal(encode(t, one), encode(t, eight)) || !slices.Equal(values(t, one.Output()), values(t, eight.Output())) {
		t.Error("1 and 8 workers differ")
	}
	shown := mustTune(t, data, tune.Settings{Blend: true, MapShapes: true, Truth: &tune.Data{Real: c.clean[:8000]}})
	if !slices.Equal(values(t, one.Output()), values(t, shown.Output())) || len(shown.ShapeMap) < 10 {
		t.Errorf("the clean signal or the map of %d shapes changed the output", len(shown.ShapeMap))
	}
}

// With the filter pinned nothing is ranked, unless the map asks for it.
func TestAMapChangesNoPinnedChoice(t *testing.T) {
	for seed := range uint64(3) {
		y, _ := inWhiteNoise(synth.Bursts(1000, seed), 10)
		for _, s := range []tune.Settings{
			{K: []ogs.Shape{{5}}},
			{K: []ogs.Shape{{2, 2}}, Frames: []int{32}, Wiener: new(false)},
		} {
			s.Baseline, s.Noise, s.Probes = tune.NoBaseline, tune.White, 4
			plain := mustTune(t, tune.Data{Real: y}, s)
			s.MapShapes = true
			mapped := mustTune(t, tune.Data{Real: y}, s)
			if !slices.Equal(values(t, plain.Output()), values(t, mapped.Output())) || plain.Tried != mapped.Tried || len(mapped.ShapeMap) < 2 {
				t.Errorf("K = %v: λ = %gσ, but %gσ with a map of %d shapes", s.K, plain.LambdaOverSigma, mapped.LambdaOverSigma, len(mapped.ShapeMap))
			}
		}
	}
}

func TestSettingsPinTheirChoice(t *testing.T) {
	y, sigma := inWhiteNoise(synth.Syllables(8000, 2), 10)
	lambdas := []float64{0.03, 0.01, 0.05, 0.02}
	r := mustTune(t, tune.Data{Real: y}, tune.Settings{
		Sigma: sigma, K: []ogs.Shape{{5, 3}, {7, 1}}, Frames: []int{200, 300}, Wiener: new(false), Iterations: 10,
		Penalties: []penalty.Penalty{penalty.Abs, penalty.Log}, Betas: []float64{0.2, 0.9}, Lambdas: lambdas,
	})
	for _, c := range append(r.RunnersUp, tune.Candidate{Filter: r.Filter}) {
		if k := c.K.String(); k != "5x3" && k != "7x1" || c.Frame != 200 && c.Frame != 300 || c.Wiener || c.Shifts != 1 ||
			c.Iterations != 10 || c.Penalty == penalty.Atan || !slices.Contains(lambdas, c.Lambda) {
			t.Errorf("%+v is not among the settings", c.Filter)
		}
	}
	if r.Sigma != sigma || r.SigmaEstimated || len(r.Curve) != 4 || r.Curve[0].Lambda != 0.01 || r.Tried < 5 {
		t.Errorf("got %s", encode(t, r))
	}
}

func TestMethods(t *testing.T) {
	y, sigma := inWhiteNoise(synth.Bursts(10000, 4), 10)
	s := tune.Settings{Sigma: sigma, K: []ogs.Shape{{5}}}
	best := mustTune(t, tune.Data{Real: y}, s)
	for _, s.Method = range []tune.Method{tune.LCurve, tune.Discrepancy} {
		r := mustTune(t, tune.Data{Real: y}, s)
		if r.Method != s.Method || r.Lambda <= best.Lambda || r.Lambda > 3*best.Lambda {
			t.Errorf("%v gives λ = %g by %v; SURE gives %g", s.Method, r.Lambda, r.Method, best.Lambda)
		}
		residual := floats.Distance(values(t, r.Output()), y, 2) / math.Sqrt(float64(len(y)))
		if s.Method == tune.Discrepancy && math.Abs(residual/sigma-1) > 0.01 {
			t.Errorf("the residual is %g, want %g", residual, sigma)
		}
	}
}

func TestScaleDoesNotMatter(t *testing.T) {
	y, _ := inWhiteNoise(synth.Syllables(4000, 3), 10)
	s := tune.Settings{K: []ogs.Shape{{4, 2}}, Frames: []int{128}}
	want := values(t, mustTune(t, tune.Data{Real: y}, s).Output())
	for _, scale := range []float64{1e-150, 1e150} {
		r := mustTune(t, tune.Data{Real: floats.ScaleTo(make([]float64, len(y)), scale, y)}, s)
		encode(t, r)
		got := values(t, r.Output())
		if floats.Scale(1/scale, got); !floats.EqualApprox(got, want, 1e-9) {
			t.Errorf("the output differs at a scale of %g", scale)
		}
	}
}

func TestWarnings(t *testing.T) {
	bursts, sigma := inWhiteNoise(synth.Bursts(20000, 5), 10)
	clipped, spiky := slices.Clone(bursts), slices.Clone(bursts)
	for i, v := range bursts {
		clipped[i] = max(-1, min(v, 1))
		if i%97 == 0 {
			spiky[i] += 6 * sigma
		}
	}
	five := []ogs.Shape{{5}}
	for _, c := range []struct {
		want tune.DiagnosticCode
		y    []float64
		s    tune.Settings
	}{
		{tune.CodeSigmaOverstated, bursts, tune.Settings{Sigma: 2 * sigma, K: five}},
		{tune.CodeLambdaListEdge, bursts, tune.Settings{K: five, Lambdas: []float64{2, 3}, LambdasOverSigma: true}},
		{tune.CodeLambdaListEdge, bursts, tune.Settings{K: five, Lambdas: []float64{0.1, 0.2}, LambdasOverSigma: true}},
		{tune.CodeClipped, clipped, tune.Settings{K: five}},
		{tune.CodeSpikes, spiky, tune.Settings{K: five}},
		{tune.CodeAllZeros, make([]float64, 3000), tune.Settings{Sigma: 1}},
	} {
		if r := mustTune(t, tune.Data{Real: c.y}, c.s); !has(r.Diagnostics, c.want) {
			t.Errorf("got %q, want a warning with %q", r.Diagnostics, c.want)
		}
	}
}

func TestPureNoiseComesOutNearZero(t *testing.T) {
	for name, y := range map[string][]float64{
		"short": synth.White(500, 1), "long": synth.White(20000, 2), "pink": synth.Colored(20000, 3, synth.Pink),
	} {
		var s tune.Settings
		if name == "pink" {
			s.Noise = tune.Colored // unasked, it could as well be a steady signal
		}
		r := mustTune(t, tune.Data{Real: y}, s)
		if left := synth.RMS(values(t, r.Output())); left > 0.02 || !has(r.Diagnostics, tune.CodePureNoise) {
			t.Errorf("%s: %g is left, with the warnings %q", name, left, r.Warnings)
		}
	}
}

func TestCleanSignalComesOutNearlyUnchanged(t *testing.T) {
	tone := make([]float64, 5000)
	for i := range tone {
		tone[i] = math.Sin(0.21 * float64(i))
	}
	faint, _ := inWhiteNoise(synth.Syllables(12000, 1), 50)
	for name, y := range map[string][]float64{
		"bursts": synth.Bursts(2000, 1), "syllables": synth.Syllables(12000, 1), "tone": tone, "faint noise": faint,
	} {
		r := mustTune(t, tune.Data{Real: y}, tune.Settings{})
		if snr := synth.SNR(y, values(t, r.Output())); snr < 40 || !has(r.Diagnostics, tune.CodeAlreadyClean) && !has(r.Diagnostics, tune.CodeNoNoise) {
			t.Errorf("%s: changed by %.0f dB, with the warnings %q", name, -snr, r.Warnings)
		}
	}
}

func TestAnyShortLength(t *testing.T) {
	for _, n := range []int{1, 2, 3, 7, 31, 64, 100, 511} {
		data := tune.Data{Real: synth.White(n, 1), SampleRate: 16000}
		for _, s := range []tune.Settings{{Blend: true, MapShapes: true}, {Sigma: 0.5, Domain: tune.STFT, Noise: tune.Colored}, {Sigma: 0.5, K: []ogs.Shape{{40}}}} {
			r := mustTune(t, data, s)
			encode(t, r)
			if out := values(t, r.Output()); len(out) != n || floats.HasNaN(out) {
				t.Errorf("%d samples gave %v", n, out)
			}
		}
	}
}

func TestPool(t *testing.T) {
	var set []tune.Data
	var results []*tune.Result
	s := tune.Settings{K: []ogs.Shape{{1}, {4}}}
	for seed := range uint64(4) {
		y, _ := synth.Mix(synth.Bursts(5000, seed), synth.White(5000, seed), 10)
		floats.Scale(math.Pow(10, float64(seed)), y)
		set = append(set, tune.Data{Real: y})
	}
	set = append(set, tune.Data{Real: make([]float64, 100)})
	var lambdas []float64
	for _, data := range set {
		r := mustTune(t, data, s)
		r.Release()
		results, lambdas = append(results, r), append(lambdas, r.LambdaOverSigma)
	}
	pooled, err := tune.Pool(t.Context(), results, func(i int) (tune.Data, *tune.Settings, error) { return set[i], &s, nil }, &s)
	if err != nil {
		t.Fatal(err)
	}
	lo, hi := slices.Min(lambdas[:4]), slices.Max(lambdas[:4])
	if pooled.K.String() != "4" || pooled.LambdaOverSigma < lo || pooled.LambdaOverSigma > hi || pooled.Samples != 20000 {
		t.Errorf("got %s; the members have λ/σ = %v", encode(t, pooled), lambdas)
	}
	// The quietest member is a thousand times below the loudest, and has its own σ.
	if snr := synth.SNR(synth.Bursts(5000, 0), applied(t, set[0], pooled.Recipe)); snr < 14 {
		t.Errorf("the pooled recipe gives %.1f dB", snr)
	}
}

func TestBadInputNamesTheCause(t *testing.T) {
	y := tune.Data{Real: synth.White(100, 1)}
	image := tune.Data{Real: y.Real, Shape: ogs.Shape{10, 10}}
	holed := tune.Data{Real: slices.Clone(y.Real), Shape: image.Shape}
	holed.Real[37] = math.Inf(1)
	for want, c := range map[string]struct {
		data     tune.Data
		s        tune.Settings
		settings bool
	}{
		"empty":               {},
		"Inf at index [3 7]":  {data: holed},
		"does not fit":        {data: tune.Data{Real: y.Real, Shape: ogs.Shape{3, 3}}},
		"clean signal is":     {data: y, s: tune.Settings{Truth: &image}},
		"holds no noise":      {data: y, s: tune.Settings{NoiseOnly: &tune.Data{Real: make([]float64, 50)}}},
		"λ must be 0 or more": {y, tune.Settings{Lambdas: []float64{-1}}, true},
		"β":                   {y, tune.Settings{Betas: []float64{1.5}}, true},
		"even number":         {y, tune.Settings{Frames: []int{33}}, true},
		"has rank 3":          {y, tune.Settings{K: []ogs.Shape{{2, 2, 2}}}, true},
		"frequency × time":    {y, tune.Settings{K: []ogs.Shape{{5}}, Domain: tune.STFT}, true},
		"such as 32x32":       {image, tune.Settings{Frames: []int{32}}, true},
		"8x8 has rank 2":      {y, tune.Settings{FrameShapes: []ogs.Shape{{8, 8}}}, true},
		"coloured noise can":  {tune.Data{Complex: []complex128{1, 2i}}, tune.Settings{Noise: tune.Colored}, true},
	} {
		_, err := tune.Tune(t.Context(), c.data, &c.s)
		if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, tune.ErrSettings) != c.settings {
			t.Errorf("got %v, want an error with %q (of settings: %v)", err, want, c.settings)
		}
	}
}

func TestProgressRisesAndCancellingStops(t *testing.T) {
	y, _ := inWhiteNoise(synth.Bursts(2000, 1), 10)
	var seen []float64
	mustTune(t, tune.Data{Real: y}, tune.Settings{Progress: func(_ string, done float64) { seen = append(seen, done) }})
	if !slices.IsSorted(seen) || len(seen) < 10 || seen[len(seen)-1] != 1 {
		t.Errorf("progress: %v", seen)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := tune.Tune(ctx, tune.Data{Real: y}, &tune.Settings{Progress: func(_ string, done float64) {
		if done > 0.2 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want cancellation", err)
	}
}

// covers reports whether the interval holds the true MSE.
func covers(r *tune.Result) bool {
	return r.MSEInterval[0] <= *r.TrueMSE && *r.TrueMSE <= r.MSEInterval[1]
}

func countCovered(t *testing.T, draws uint64, tuned func(seed uint64) *tune.Result) (covered int) {
	t.Helper()
	if testing.Short() {
		t.Skip("skipped: many draws")
	}
	for seed := range draws {
		if covers(tuned(seed)) {
			covered++
		}
	}
	return covered
}

func TestIntervalCoversWithAMeasuredSigma(t *testing.T) {
	const draws = 200
	covered := countCovered(t, draws, func(seed uint64) *tune.Result {
		clean := synth.Bursts(4000, seed)
		y, _ := synth.Mix(clean, synth.White(len(clean), seed), 10)
		return mustTune(t, tune.Data{Real: y}, tune.Settings{
			K: []ogs.Shape{{5}}, Lambdas: []float64{0.5, 0.65, 0.8}, LambdasOverSigma: true, Truth: &tune.Data{Real: clean}, Seed: seed,
		})
	})
	if covered < 0.90*draws || covered > 0.99*draws {
		t.Errorf("%d of %d intervals hold the true MSE", covered, draws)
	}
}

// A signal's faint part raises the spectrum that is measured, which lowers the estimated error.
func TestIntervalAllowsForSignalUnderColouredNoise(t *testing.T) {
	const draws = 20
	covered := countCovered(t, draws, func(seed uint64) *tune.Result {
		clean := synth.Syllables(16000, seed)
		breath := 0.06 * synth.RMS(clean)
		for i, v := range synth.White(len(clean), seed+50) {
			clean[i] += breath * v * max(0, math.Sin(float64(i)/300))
		}
		y, _ := synth.Mix(clean, synth.Colored(len(clean), seed+100, synth.Autoregressive), 20)
		return mustTune(t, tune.Data{Real: y, SampleRate: 8000}, tune.Settings{
			K: []ogs.Shape{{4, 2}}, Domain: tune.STFT, Noise: tune.Colored, Truth: &tune.Data{Real: clean},
		})
	})
	if covered < 0.85*draws {
		t.Errorf("%d of %d intervals hold the true MSE", covered, draws)
	}
}
