package noise_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/noise"
)

func sine(n int, step float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = math.Sin(step * float64(i))
	}
	return x
}

func TestLevelIsNotInflatedByTheSignal(t *testing.T) {
	smooth := make([]float64, 100*100)
	for i := range smooth {
		smooth[i] = 5 + math.Sin(float64(i/100)/9)*math.Cos(float64(i%100)/7)
	}
	for name, c := range map[string]struct {
		clean   []float64
		shape   []int
		complex bool
	}{
		"bursts":         {clean: synth.Bursts(10000, 1)},
		"syllables":      {clean: synth.Syllables(20000, 1)},
		"a steady tone":  {clean: sine(10000, 0.3)},
		"blobs":          {clean: synth.Blobs([]int{100, 100}, 1), shape: []int{100, 100}},
		"a smooth image": {clean: smooth, shape: []int{100, 100}},
		"a volume":       {clean: synth.Blobs([]int{24, 24, 24}, 1), shape: []int{24, 24, 24}},
		"complex":        {clean: numeric.Floats(synth.ComplexBursts(8000, 1)), complex: true},
	} {
		y, sigma := synth.Mix(c.clean, synth.White(len(c.clean), 2), 10)
		got, err := noise.EstimateLevel(y, c.shape)
		if c.complex {
			sigma *= math.Sqrt2
			got, err = noise.EstimateComplexLevel(numeric.Complex(y), c.shape)
		}
		if err != nil || math.Abs(got.Sigma/sigma-1) > 0.04 {
			t.Errorf("%s: got %g, %v; want %g", name, got.Sigma, err, sigma)
		}
	}
}

func TestLevelHasAnHonestError(t *testing.T) {
	var scores []float64
	for seed := range uint64(150) {
		y, sigma := synth.Mix(synth.Bursts(1500, seed), synth.White(1500, seed), 10)
		got, err := noise.EstimateLevel(y, nil)
		if err != nil {
			t.Fatal(err)
		}
		scores = append(scores, (got.Sigma-sigma)/got.StdError)
	}
	if mean, spread := stat.MeanStdDev(scores, nil); math.Abs(mean) > 0.5 || spread < 0.7 || spread > 1.3 {
		t.Errorf("errors are %.2f ± %.2f of what is stated", mean, spread)
	}
}

func TestLevelFollowsScaleAndIgnoresOffsetAndSilence(t *testing.T) {
	y, sigma := synth.Mix(synth.Syllables(10000, 3), synth.White(10000, 3), 10)
	shifted := slices.Clone(y)
	floats.AddConst(1e4, shifted)
	drifting := floats.AddScaledTo(make([]float64, len(y)), y, 100*sigma, sine(len(y), 1e-3))
	for name, c := range map[string]struct {
		y    []float64
		want float64
	}{
		"tiny":   {floats.ScaleTo(make([]float64, len(y)), 1e-200, y), 1e-200 * sigma},
		"huge":   {floats.ScaleTo(make([]float64, len(y)), 1e200, y), 1e200 * sigma},
		"offset": {shifted, sigma},
		"drift":  {drifting, sigma},
		"padded": {slices.Concat(make([]float64, 30000), y, make([]float64, 777)), sigma},
	} {
		if got, err := noise.DetectProfile(c.y, 0); err != nil || !got.IsWhite() || math.Abs(got.Sigma/c.want-1) > 0.03 {
			t.Errorf("%s: got %+v, %v; want white noise of %g", name, got.Level, err, c.want)
		}
	}
	image := synth.White(80*80, 4)
	for i := range image {
		if row, column := i/80, i%80; row < 20 || column < 2 || column > 50 {
			image[i] = 0
		}
	}
	if got, err := noise.EstimateLevel(image, []int{80, 80}); err != nil || math.Abs(got.Sigma-1) > 0.05 {
		t.Errorf("masked image: got %+v, %v; want 1", got, err)
	}
}

func TestLevelOfNoiseSmallerThanOneStep(t *testing.T) {
	y := synth.White(20000, 8)
	for i, v := range y {
		y[i] = math.Round(0.4 * v)
	}
	if got, err := noise.EstimateLevel(y, nil); err != nil || math.Abs(got.Sigma/synth.RMS(y)-1) > 0.03 {
		t.Errorf("got %+v, %v; want %g", got, err, synth.RMS(y))
	}
}

func TestNoNoiseGivesZero(t *testing.T) {
	for name, y := range map[string][]float64{
		"zeros": make([]float64, 5000), "constant": slices.Repeat([]float64{3}, 5000), "clean bursts": synth.Bursts(5000, 1),
	} {
		if got, err := noise.DetectProfile(y, 0); err != nil || got.Sigma != 0 {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestEveryShortLengthGivesAFiniteLevel(t *testing.T) {
	for n := 1; n < 700; n += 1 + n/8 {
		for _, measure := range []func([]float64, float64) (*noise.Profile, error){noise.DetectProfile, noise.EstimateProfile, noise.AverageProfile} {
			p, err := measure(synth.White(n, uint64(n)), 48000)
			if err != nil || !(p.Sigma >= 0 && p.Sigma < 3 && p.StdError < 3) {
				t.Errorf("%d samples: got %+v, %v", n, p, err)
			}
		}
	}
}

func TestDetectProfile(t *testing.T) {
	const n = 40000
	speech := synth.Syllables(n, 5)
	beats := make([]float64, n)
	for i := range beats {
		beats[i] = math.Exp(-math.Pow(float64(i%200-100)/3, 2))
	}
	knocks := synth.White(n, 9)
	for i := range knocks {
		if i%400 >= 30 {
			knocks[i] = 0
		}
	}
	rising := func(along float64) float64 { return math.Pow(4, along) }
	for name, c := range map[string]struct {
		clean, noise  []float64
		white, varies bool
	}{
		"speech in white noise":  {clean: speech, noise: synth.White(n, 1), white: true},
		"a tone in white noise":  {clean: sine(n, 0.3), noise: synth.White(n, 2), white: true},
		"beats in white noise":   {clean: beats, noise: synth.White(n, 3), white: true},
		"bursts in white noise":  {clean: synth.Bursts(n, 1), noise: synth.White(n, 4), white: true},
		"speech in pink noise":   {clean: speech, noise: synth.Colored(n, 5, synth.Pink)},
		"knocks in pink noise":   {clean: knocks, noise: synth.Colored(n, 7, synth.Pink)},
		"speech in rising noise": {clean: speech, noise: synth.Modulated(synth.White(n, 6), rising), varies: true},
	} {
		y, sigma := synth.Mix(c.clean, c.noise, 5)
		p, err := noise.DetectProfile(y, 0)
		if err != nil {
			t.Fatal(err)
		}
		if p.IsWhite() != c.white || p.Varies() != c.varies || math.Abs(p.Sigma/sigma-1) > 0.08 {
			t.Errorf("%s: white %v, varies %v, σ %g; want %v, %v, %g", name, p.IsWhite(), p.Varies(), p.Sigma, c.white, c.varies, sigma)
		}
	}
}

func TestProfileFollowsFrequencyAndTime(t *testing.T) {
	const n = 80000
	level := func(along float64) float64 { return math.Pow(3, along) }
	y, _ := synth.Mix(synth.Syllables(n, 6), synth.Modulated(synth.Colored(n, 6, synth.Pink), level), 5)
	p, err := noise.EstimateProfile(y, 0)
	if err != nil {
		t.Fatal(err)
	}
	early, late := make([]float64, 11), make([]float64, 11)
	p.PowerAt(early, n/4)
	p.PowerAt(late, 3*n/4)
	if got := late[8] / early[8]; math.Abs(got/3-1) > 0.25 {
		t.Errorf("the power grows %.2f times, want 3", got)
	}
	if got := late[4] / late[8]; math.Abs(got/2-1) > 0.25 {
		t.Errorf("the power falls %.2f times in an octave, want 2", got)
	}
	if p.Swell() > 1.1 {
		t.Errorf("Gaussian noise has a swell of %g", p.Swell())
	}
}

func TestAverageProfile(t *testing.T) {
	for wantWhite, y := range map[bool][]float64{true: synth.White(8000, 1), false: synth.Colored(8000, 1, synth.Pink)} {
		p, err := noise.AverageProfile(y, 0)
		if err != nil || p.IsWhite() != wantWhite || math.Abs(p.Sigma-1) > 0.05 {
			t.Errorf("got white %v, σ %g, %v; want %v, 1", p.IsWhite(), p.Sigma, err, wantWhite)
		}
	}
}

func TestEstimatesRefuseBadInput(t *testing.T) {
	_, empty := noise.EstimateLevel(nil, nil)
	_, notFinite := noise.DetectProfile([]float64{1, math.NaN()}, 0)
	_, shape := noise.EstimateLevel(make([]float64, 5), []int{2, 2})
	_, spectrum := noise.NewProfile(1, []float64{1, -1})
	for want, err := range map[string]error{"empty": empty, "NaN at index 1": notFinite, "does not fit": shape, "-1 at index 1": spectrum} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
