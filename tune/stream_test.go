package tune

import (
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
)

const streamRate = 16000

// streamed feeds y in pieces of random lengths up to longest. It also returns the most that the output lagged.
func streamed(t *testing.T, y []float64, r Recipe, o *Options, longest int) (x []float64, s *Stream, lag int) {
	t.Helper()
	s, err := NewStream(t.Context(), r, streamRate, o)
	random := rand.New(rand.NewPCG(1, uint64(longest)))
	for fed := 0; fed < len(y) && err == nil; {
		n := min(1+random.IntN(longest), len(y)-fed)
		x, err = s.Process(t.Context(), x, y[fed:][:n])
		fed += n
		lag = max(lag, fed-len(x))
	}
	if err == nil {
		x, err = s.Flush(t.Context(), x)
	}
	if err != nil || len(x) != len(y) {
		t.Fatalf("%d samples came out of %d: %v", len(x), len(y), err)
	}
	return x, s, lag
}

func appliedWhole(t *testing.T, y []float64, r Recipe, o *Options) []float64 {
	t.Helper()
	output, err := Apply(t.Context(), Data{Real: y, SampleRate: streamRate}, r, o)
	if err != nil {
		t.Fatal(err)
	}
	x, err := output.Data(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return x.Real
}

func firstDifference(a, b []float64) int {
	for i := range a {
		if math.Float64bits(a[i]) != math.Float64bits(b[i]) {
			return i
		}
	}
	return -1
}

// withSilences has them at both ends, and of lengths either side of what is predicted.
func withSilences(y []float64) []float64 {
	y = slices.Clone(y)
	for _, gap := range [][2]int{{0, 700}, {12_000, 30}, {13_000, 4000}, {24_000, 15_000}, {41_000, 500}, {len(y) - 2000, 2000}} {
		clear(y[gap[0]:][:gap[1]])
	}
	return y
}

func TestAStreamGivesTheSamplesOfAFileWhereTheNoiseIsKnown(t *testing.T) {
	y, sigma := synth.Mix(synth.Syllables(60_000, 1), synth.White(60_000, 2), 10)
	known := func(f Filter) Recipe {
		f.LambdaOverSigma = 0.4
		return Recipe{Filter: f, Sigma: sigma, SigmaSource: SigmaGiven}
	}
	blend, coloured := known(Filter{}), known(Filter{Iterations: 5})
	blend.MaxReduction, blend.Blend = 12, []Term{{Weight: 0.7, Filter: known(Filter{Frame: 128}).Filter}, {Weight: 0.3, Filter: known(Filter{K: ogs.Shape{5}}).Filter}}
	coloured.SigmaSource, coloured.Noise, coloured.NoiseSpectrum = SigmaFromNoiseOnly, Colored, []float64{4, 2, 1}
	for name, c := range map[string]struct {
		Recipe
		*Options
	}{
		"the default":       {Recipe: known(Filter{})},
		"λ in units":        {Recipe: Recipe{Filter: Filter{Lambda: sigma / 2, Iterations: 5}}},
		"λ of 0":            {},
		"plain OGS":         {Recipe: Recipe{Filter: Filter{Lambda: sigma / 2, K: ogs.Shape{5}}}},
		"Wiener and shifts": {Recipe: known(Filter{Frame: 240, Wiener: true, Shifts: 2, Iterations: 5})},
		"wavelets":          {Recipe: known(Filter{Domain: Wavelet, Iterations: 3})},
		"a period":          {Recipe: known(Filter{Period: 187.4, Iterations: 3})},
		"a blend":           {Recipe: blend},
		"a spectrum":        {Recipe: coloured},
		"a noise sample": {Recipe{Filter: Filter{LambdaOverSigma: 0.4, Iterations: 5}},
			&Options{NoiseOnly: &Data{Real: synth.Colored(8000, 3, synth.Pink), SampleRate: streamRate}}},
	} {
		for i, y := range [][]float64{y[:30_000], withSilences(y), y[:300], y[:1]} {
			if name == "a period" && len(y) < 1000 {
				continue // too few for one
			}
			x, s, lag := streamed(t, y, c.Recipe, c.Options, 3000)
			if at := firstDifference(x, appliedWhole(t, y, c.Recipe, c.Options)); at >= 0 {
				t.Errorf("%s, input %d: sample %d differs", name, i, at)
			}
			if usual, most := s.Delay(); lag > most || i != 1 && lag > usual {
				t.Errorf("%s, input %d: the output lagged by %d samples, and the delay is said to be %d or %d", name, i, lag, usual, most)
			}
		}
	}
}

func TestAStreamOfSpeechLagsByASecondAtMost(t *testing.T) {
	y, _ := synth.Mix(synth.Syllables(50_000, 1), synth.White(50_000, 2), 10)
	_, s, lag := streamed(t, withSilences(y), Recipe{Filter: Filter{LambdaOverSigma: 0.4}}, nil, 400)
	if _, most := s.Delay(); lag > most || most > streamRate {
		t.Errorf("the output lagged by %d samples, and the delay is said to be at most %d", lag, most)
	}
}

func TestWhatAStreamLearnsDoesNotDependOnItsPieces(t *testing.T) {
	const n = 50_000
	swelling := synth.Modulated(synth.Colored(n, 2, synth.Pink), func(along float64) float64 { return 1 + 4*along })
	y, sigma := synth.Mix(synth.Syllables(n, 1), swelling, 10)
	y = withSilences(y)
	y[9000], y[9001] = math.NaN(), math.NaN()
	for name, r := range map[string]Recipe{
		"the STFT and an offset": {Filter: Filter{LambdaOverSigma: 0.4, Frame: 200, Shifts: 2, Iterations: 5}, Baseline: Offset},
		"samples":                {Filter: Filter{LambdaOverSigma: 0.4, K: ogs.Shape{5}}, Noise: White},
		"wavelets":               {Filter: Filter{LambdaOverSigma: 0.4, Domain: Wavelet, Iterations: 3}, Noise: Capped},
		"σ for Wiener alone":     {Filter: Filter{Lambda: sigma / 2, Wiener: true, Iterations: 5}},
		"the colour alone":       {Filter: Filter{LambdaOverSigma: 0.4, Iterations: 5}, Noise: Colored, Sigma: sigma, SigmaSource: SigmaGiven},
	} {
		x, _, _ := streamed(t, y, r, &Options{Workers: 1}, 2000)
		other, s, _ := streamed(t, y, r, nil, 10*n)
		if at := firstDifference(x, other); at >= 0 {
			t.Errorf("%s: sample %d differs", name, at)
		}
		for i, v := range x {
			if math.IsNaN(v) != math.IsNaN(y[i]) || y[i] == 0 && v != 0 {
				t.Fatalf("%s: sample %d went in as %g and came out as %g", name, i, y[i], v)
			}
		}
		if got := s.Recipe(); got.Missing != 2 || got.Sigma < sigma/5 || got.Sigma > 2*sigma {
			t.Errorf("%s: %d samples are missing, and σ is %g; want 2, and about %g", name, got.Missing, got.Sigma, sigma)
		}
	}
}

func TestLearningTheNoiseAsItComesDoesNoHarm(t *testing.T) {
	const n = 8 * streamRate
	speech, tone := synth.Syllables(n, 4), make([]float64, n)
	for i := range tone {
		tone[i] = math.Sin(0.2 * float64(i))
	}
	step := func(before, after float64) []float64 {
		return synth.Modulated(synth.White(n, 5), func(along float64) float64 { return []float64{before, after}[int(2*along)] })
	}
	r := Recipe{Filter: Filter{LambdaOverSigma: 0.3, Wiener: true}}
	for name, c := range map[string]struct{ clean, noise []float64 }{
		"steady": {speech, synth.Colored(n, 5, synth.Pink)}, "rising": {speech, step(1, 5)}, "falling": {speech, step(5, 1)},
		"a tone": {tone, synth.White(n, 5)},
	} {
		y, _ := synth.Mix(c.clean, c.noise, 5)
		x, _, _ := streamed(t, y, r, nil, n)
		if pipe, file := synth.SNR(c.clean, x), synth.SNR(c.clean, appliedWhole(t, y, r, nil)); pipe < file-0.5 || pipe < 8 {
			t.Errorf("%s: 5 dB became %.2f dB in a stream, and %.2f dB in a file", name, pipe, file)
		}
	}
}

func TestAStreamKeepsAnOffset(t *testing.T) {
	y := synth.White(20_000, 1)
	for i := range y {
		y[i] += 0.3
	}
	r := Recipe{Filter: Filter{Lambda: 5, K: ogs.Shape{5}}, Baseline: Offset}
	x, _, _ := streamed(t, y, r, nil, 3000)
	if slices.Min(x) < 0.25 || slices.Max(x) > 0.35 {
		t.Errorf("noise about 0.3 came out between %g and %g", slices.Min(x), slices.Max(x))
	}
}

func TestAStreamHoldsNoMoreAsItGoesOn(t *testing.T) {
	s, err := NewStream(t.Context(), Recipe{Filter: Filter{LambdaOverSigma: 0.4, Iterations: 1}, Noise: White}, streamRate, nil)
	piece := synth.White(1<<15, 1)
	var x []float64
	heldAfter := func(pieces int) int {
		for i := 0; i < pieces && err == nil; i++ {
			x, err = s.Process(t.Context(), x[:0], piece)
		}
		var m runtime.MemStats
		runtime.GC()
		runtime.GC() // the second empties pools
		runtime.ReadMemStats(&m)
		return int(m.HeapAlloc)
	}
	// The later samples take 16 MiB, and their noise half a MiB.
	if early, late := heldAfter(16), heldAfter(64); err != nil || late > early+256<<10 {
		t.Errorf("the heap grew from %d to %d bytes: %v", early, late, err)
	}
	runtime.KeepAlive(s)
}

func TestAStreamRefusesWhatItCannotDo(t *testing.T) {
	f := Filter{Lambda: 1}
	for _, r := range []Recipe{
		{Filter: f, Repairs: Repairs{Declip: true}}, {Filter: f, Baseline: 256}, {Filter: f, Noise: Poisson},
		{Filter: Filter{Lambda: 1, Period: AutoPeriod}}, {Filter: f, Deconvolution: &Deconvolution{Kernel: []float64{1, 2}}},
	} {
		if _, err := NewStream(t.Context(), r, streamRate, nil); !errors.Is(err, ErrNeedsWhole) {
			t.Errorf("%+v: got %v", r, err)
		}
	}
	_, s, _ := streamed(t, []float64{1, 2}, Recipe{Filter: f}, nil, 1)
	if _, err := s.Process(t.Context(), nil, []float64{1}); err == nil {
		t.Error("a stream took samples after its end")
	}
	s, _ = NewStream(t.Context(), Recipe{Filter: f}, 0, nil)
	if _, err := s.Process(t.Context(), nil, []float64{1, math.Inf(1)}); err == nil {
		t.Error("a stream took an infinity")
	}
}

func TestAStreamTakesALongPeriod(t *testing.T) {
	y := synth.White(300_000, 1)
	r := Recipe{Sigma: 1, SigmaSource: SigmaGiven, Filter: Filter{Period: 45000, Frame: 512, K: ogs.Shape{2, 1, 2}, Iterations: 1, LambdaOverSigma: 0.3}}
	x, _, _ := streamed(t, y, r, nil, 50_000)
	if i := firstDifference(x, appliedWhole(t, y, r, nil)); i >= 0 {
		t.Errorf("the stream differs from the file at sample %d", i)
	}
}
