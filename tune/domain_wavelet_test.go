package tune_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
	"github.com/ogstune/ogstune/wavelet"
)

// The transcription solves each phase of each band by itself.
func TestWaveletGroupsAreSpacedByTheirScale(t *testing.T) {
	y := noise.AddGaussian(nil, synth.Standard("Bumps", 501), 1, 1)
	plan, err := wavelet.New("db2", []int{len(y)}, 4)
	if err != nil {
		t.Fatal(err)
	}
	bands := plan.Forward(nil, y, nil)
	for i, b := range plan.Bands() {
		judged, step := slices.Clone(bands[i]), 1<<(b.Level-1)
		plan.Equalize(i, judged)
		for phase := range step {
			var power []float64
			for at := phase; at < len(judged); at += step {
				power = append(power, judged[at]*judged[at])
			}
			gain, err := new(ogs.Workspace).Gain(nil, power, nil, ogs.Params{K: ogs.Shape{3}, Lambda: 1.2})
			if err != nil {
				t.Fatal(err)
			}
			for j, g := range gain {
				bands[i][phase+j*step] *= g
			}
		}
	}
	recipe := tune.Recipe{Filter: tune.Filter{Wavelet: "db2", Levels: 4, K: ogs.Shape{3}, Lambda: 1.2}}
	want := plan.Inverse(nil, bands, nil)
	if !floats.EqualApprox(applied(t, tune.Data{Real: y}, recipe), want, 1e-11) {
		t.Error("the output differs from the transcription")
	}
	turned := make([]complex128, len(y))
	for i, v := range y {
		turned[i] = complex(0.6*v, -0.8*v)
	}
	for i, z := range numeric.Complex(applied(t, tune.Data{Complex: turned}, recipe)) {
		if math.Abs(real(z)-0.6*want[i])+math.Abs(imag(z)+0.8*want[i]) > 1e-10 {
			t.Fatalf("complex sample %d is %v, want %g turned", i, z, want[i])
		}
	}
}

func TestWaveletBlocksHaveTheBitsOfTheWhole(t *testing.T) {
	const n = 40_000
	swelling := synth.Modulated(synth.Colored(n, 1, synth.Pink), func(t float64) float64 { return 2 + math.Sin(9*t) })
	y, _ := synth.Mix(synth.Standard("Doppler", n), swelling, 5)
	clear(y[20_500:21_000])
	o, err := tune.Apply(t.Context(), tune.Data{Real: y}, tune.Recipe{Noise: tune.Colored, Filter: tune.Filter{
		Wavelet: "db3", Levels: 5, K: ogs.Shape{3}, Iterations: 4, Wiener: true, LambdaOverSigma: 0.7,
	}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	whole, part := values(t, o), make([]float64, 1001)
	for _, offset := range []int{0, 7777, 19_999, n - len(part)} {
		if err := o.Read(t.Context(), part, offset); err != nil || !slices.Equal(part, whole[offset:][:len(part)]) {
			t.Errorf("the part from %d differs from the whole: %v", offset, err)
		}
	}
}

func TestLargeArrayInWaveletsMatchesItsOwnTop(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: a large array")
	}
	const rows, columns, top = 1100, 1000, 60
	y := synth.White(rows*columns, 1)
	recipe := tune.Recipe{Sigma: 1, SigmaSource: tune.SigmaGiven, Filter: tune.Filter{Wavelet: wavelet.Haar, Levels: 2, K: ogs.Shape{2, 2}, Iterations: 3, Wiener: true, Lambda: 0.3}}
	large := applied(t, tune.Data{Real: y, Shape: ogs.Shape{rows, columns}}, recipe)
	small := applied(t, tune.Data{Real: y[:top*columns], Shape: ogs.Shape{top, columns}}, recipe)
	if !floats.EqualApprox(large[:top/2*columns], small[:top/2*columns], 1e-10) {
		t.Error("band by band and in tiles, the output differs")
	}
}

func TestEachBandIsJudgedByItsOwnNoise(t *testing.T) {
	const n = 20_000
	rumble := synth.Colored(n, 1, synth.Pink)
	left := func(model tune.NoiseModel) float64 {
		recipe := tune.Recipe{Noise: model, Filter: tune.Filter{Domain: tune.Wavelet, LambdaOverSigma: 2.2}}
		return synth.RMS(applied(t, tune.Data{Real: rumble}, recipe)) / synth.RMS(rumble)
	}
	if colored, white := left(tune.Colored), left(tune.White); colored > 0.1 || white < 0.4 {
		t.Errorf("pink noise is cut to %.3f under its own model, and %.3f under the white one", colored, white)
	}
}

func TestSearchFindsWaveletsForStepsAndSavesThem(t *testing.T) {
	clean := tune.Data{Real: synth.Standard("Blocks", 2048)}
	noisy := tune.Data{Real: noise.AddGaussian(nil, clean.Real, 1, 1)}
	r := mustTune(t, noisy, tune.Settings{Truth: &clean, Probes: 2})
	if r.Domain != tune.Wavelet || r.Wavelet != wavelet.Haar || *r.TrueMSE > 0.05 || r.Schema != 2 {
		t.Fatalf("got %v with an MSE of %g, in schema %d", r.Flags(), *r.TrueMSE, r.Schema)
	}
	saved, err := tune.ReadSaved(encode(t, r))
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(applied(t, noisy, saved.Recipe), values(t, r.Output())) {
		t.Error("the saved result gives another output")
	}
	if r := mustTune(t, noisy, tune.Settings{K: []ogs.Shape{{2}}, Probes: 1}); r.Domain != tune.Signal {
		t.Errorf("a K with no domain gave the %v domain", r.Domain)
	}
}

func TestBlendMixesWaveletsWithTheSTFT(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: a whole search")
	}
	clean := make([]float64, 3000)
	for i := range clean {
		if clean[i] = float64(i / 600 * 8); i > 1800 {
			clean[i] += 3 * math.Sin(0.3*float64(i))
		}
	}
	r := mustTune(t, tune.Data{Real: noise.AddGaussian(nil, clean, 1, 1)}, tune.Settings{Sigma: 1, Blend: true})
	for _, domain := range []tune.Domain{tune.Wavelet, tune.STFT} {
		if !slices.ContainsFunc(r.Blend, func(term tune.Term) bool { return term.Domain == domain }) || r.Schema != 2 {
			t.Errorf("the blend, of schema %d, has no %v term", r.Schema, domain)
		}
	}
}

func TestRiskIsUnbiasedInWavelets(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: many draws")
	}
	const draws = 40
	clean := tune.Data{Real: synth.Standard("Bumps", 1024)}
	var gaps []float64
	covered := 0
	for seed := range uint64(draws) {
		r := mustTune(t, tune.Data{Real: noise.AddGaussian(nil, clean.Real, 1, seed)}, tune.Settings{
			Sigma: 1, Wavelets: []wavelet.Wavelet{"db2"}, K: []ogs.Shape{{1}}, Lambdas: []float64{3}, Wiener: new(true),
			Baseline: tune.NoBaseline, Truth: &clean, Seed: seed, Probes: 2,
		})
		if gaps = append(gaps, r.MSE-*r.TrueMSE); covers(r) {
			covered++
		}
	}
	if mean, spread := stat.MeanStdDev(gaps, nil); math.Abs(mean) > 3*spread/math.Sqrt(draws) || covered < 34 {
		t.Errorf("SURE is off by %.4f ± %.4f, and its interval covers in %d of %d", mean, spread/math.Sqrt(draws), covered, draws)
	}
}

func TestWaveletSettingsAtOddsAreRefused(t *testing.T) {
	haar := []wavelet.Wavelet{wavelet.Haar}
	for want, s := range map[string]tune.Settings{
		"not the stft domain":    {Domain: tune.STFT, Wavelets: haar},
		"not the wavelet domain": {Frames: []int{64}, Wavelets: haar},
		"unknown wavelet":        {Wavelets: []wavelet.Wavelet{"haar", "morlet"}},
		"number of levels":       {Levels: 13},
		"has rank 2":             {Domain: tune.Wavelet, K: []ogs.Shape{{2, 2}}},
	} {
		if _, err := tune.Tune(t.Context(), tune.Data{Real: synth.White(256, 1)}, &s); !errors.Is(err, tune.ErrSettings) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTablesHoldForTheOutputOfEachTransform(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: computes tables")
	}
	const n, alpha = 1 << 18, 0.05
	y, square := synth.White(n, 1), ogs.Shape{512, 512}
	pairs := tune.Data{Complex: noise.AddComplexGaussian(nil, make([]complex128, n), 1, 1)}
	for _, c := range []struct {
		data tune.Data
		tune.Filter
	}{
		{tune.Data{Real: y}, tune.Filter{Domain: tune.Wavelet}},
		{tune.Data{Real: y, Shape: square}, tune.Filter{FrameShape: ogs.Shape{16, 16}}},
		{pairs, tune.Filter{Frame: 64, K: ogs.Shape{4, 2}}},
		{tune.Data{Real: y}, tune.Filter{Period: 150.4, K: ogs.Shape{2, 1, 4}}},
	} {
		o, err := tune.Apply(t.Context(), c.data, tune.Recipe{Sigma: 1, SigmaSource: tune.SigmaGiven, Filter: c.Filter, TargetAlpha: alpha}, &tune.Options{NoCache: true})
		if err != nil {
			t.Fatal(err)
		}
		if left := floats.Norm(values(t, o), 2) / math.Sqrt(n); math.Abs(left/alpha-1) > 0.2 {
			t.Errorf("%v leaves %.4f, want %g", o.Recipe.Flags(), left, alpha)
		}
	}
}
