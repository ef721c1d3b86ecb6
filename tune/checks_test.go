package tune

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
)

func drawn(n int, at func(t float64) float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = at(float64(i))
	}
	return x
}

func bell(t, at, width float64) float64 {
	return math.Exp(-0.5 * (t - at) * (t - at) / (width * width))
}

func heartbeats(t float64) float64 {
	u := math.Mod(t+60*math.Sin(t/500), 400)
	return bell(u, 150, 5) - 0.25*bell(u, 165, 5) + 0.3*bell(u, 280, 25)
}

func plus(x []float64, scale float64, other []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, scale, other)
}

var checkedColors = map[string]func(float64) float64{
	"white":      func(float64) float64 { return 1 },
	"low-passed": func(f float64) float64 { return 1 / (1 + math.Pow(f/0.6, 8)) },
	"pink":       synth.Pink,
}

func TestSignalsAreNotTakenForCountsSpikesOrHum(t *testing.T) {
	const n = 8000
	signals := map[string][]float64{
		"nothing": make([]float64, n), "bursts": synth.Bursts(n, 1), "syllables": synth.Syllables(n, 1),
		"heartbeats": drawn(n, heartbeats),
		"pacemaker":  drawn(n, func(t float64) float64 { return bell(math.Mod(t, 100), 50, 4) }),
		"50 Hz":      drawn(n, func(t float64) float64 { return math.Sin(2 * math.Pi * t / 20) }),
		"chord":      drawn(n, func(t float64) float64 { return math.Sin(2*math.Pi*t/20) + math.Sin(2*math.Pi*t/16) }),
		"sawtooth":   drawn(n, func(t float64) float64 { return math.Mod(t, 100) / 100 }),
		"steps":      drawn(n, func(t float64) float64 { return math.Floor(3 * math.Sin(t*t/4e6)) }),
		"peaks":      drawn(n, func(t float64) float64 { return 5*bell(t, 900, 2) + 3*bell(t, 3000, 6) + bell(t, 6000, 300) }),
		"decays":     drawn(n, func(t float64) float64 { return math.Exp(-math.Mod(t+90*math.Sin(t/900), 700) / 40) }),
		"knocks": drawn(n, func(t float64) float64 {
			u := math.Mod(t+40*math.Sin(t/700), 613)
			return math.Exp(-u/15) * math.Sin(1.3*u)
		}),
	}
	for name, x := range signals {
		for color, power := range checkedColors {
			for seed, sigma := range []float64{0.3, 0.1, 0.02, 0.003} {
				y := plus(synth.Colored(n, uint64(seed), power), 1/sigma, x)
				growth, spikes := noiseGrowth([][]float64{y}), countSpikes([][]float64{y})
				if growth > 0 || spikes > 0 || findHum(y, 1, 0) != nil || findHum(y, 1, 1000) != nil {
					t.Errorf("%s in %s noise of %g: growth %g, %d spikes, hum %v and %v", name, color, sigma, growth, spikes, findHum(y, 1, 0), findHum(y, 1, 1000))
				}
			}
		}
	}
}

func TestNoiseThatFollowsTheLevelIsFound(t *testing.T) {
	for name, mean := range map[string]func(t float64) float64{
		"narrow peaks": func(t float64) float64 {
			return 200 + 6000*bell(t, 400, 6) + 1000*bell(t, 900, 6) + 40000*bell(t, 1500, 6)
		},
		"broad bands": func(t float64) float64 { return 2000 + 9000*bell(t, 300, 200) + 7000*bell(t, 1400, 150) },
		"few counts":  func(t float64) float64 { return 0.3 + 20*math.Exp(-t/300) },
	} {
		for seed := range uint64(10) {
			source := rand.NewPCG(seed, 1)
			y := drawn(2048, func(t float64) float64 { return 0.37*distuv.Poisson{Lambda: mean(t), Src: source}.Rand() - 50 })
			if noiseGrowth([][]float64{y}) == 0 {
				t.Errorf("%s, seed %d: not found", name, seed)
			}
		}
	}
}

func TestSpikesAreFoundOnASignalInAnyColor(t *testing.T) {
	for color, power := range checkedColors {
		y := plus(synth.Colored(8000, 1, power), 50, drawn(8000, heartbeats))
		var want []int
		for i := 100; i < 7900; i += 211 {
			y[i] += 25 * float64(1-2*(i%2))
			want = append(want, i)
		}
		got, _ := findSpikes(y, len(y))
		if !slices.EqualFunc(got, want, func(s spike, at int) bool { return s.at == at && math.Abs(math.Abs(s.height)-25) < 5 }) {
			t.Errorf("%s: found %v, want %v", color, got, want)
		}
		if noiseGrowth([][]float64{y}) > 0 {
			t.Errorf("%s: the spikes are taken for counts", color)
		}
	}
}

func TestHumIsFoundWithOrWithoutARate(t *testing.T) {
	for _, c := range []struct{ mains, rate float64 }{{50, 1000}, {60.02, 500}, {49.9, 360}, {59.95, 437}} {
		step := 2 * math.Pi * c.mains / c.rate
		x := drawn(10000, func(t float64) float64 { return 50*heartbeats(t) + 4*math.Sin(step*t) + 2*math.Sin(3*step*t+1) })
		for color, power := range checkedColors {
			for _, rate := range []float64{c.rate, 0} {
				h := findHum(plus(x, 1, synth.Colored(len(x), 2, power)), 1, rate)
				if h == nil || len(h.tones) != 2 || math.Abs(h.fundamental*c.rate-c.mains) > 0.1 || math.Abs(h.power()/10-1) > 0.1 {
					t.Errorf("%v in %s noise, told a rate of %g: found %+v", c, color, rate, h)
				}
			}
		}
	}
}

func TestAFaintToneUnderASlowWaveIsHum(t *testing.T) {
	y := drawn(10000, func(t float64) float64 { return 500*math.Sin(t/130+math.Sin(t/900)) + 4*math.Sin(2*math.Pi*t/20) })
	if h := findHum(plus(y, 1, synth.White(len(y), 1)), 1, 0); h == nil || math.Abs(h.fundamental*20-1) > 0.01 {
		t.Errorf("found %+v", h)
	}
}

func TestLullsTellUnsteadyNoiseFromSignal(t *testing.T) {
	transform, err := stft.New(256)
	if err != nil {
		t.Fatal(err)
	}
	flat := slices.Repeat([]float64{1}, transform.Bins())
	for seed := range uint64(20) {
		steady, speech := synth.White(20000, seed), synth.Syllables(20000, seed)
		wavering := synth.Modulated(slices.Clone(steady), func(along float64) float64 { return 1 + 0.2*math.Sin(60*along) })
		for _, loudness := range []float64{0, 3, 30} {
			if hasLulls([][]float64{plus(steady, loudness, speech)}, transform, flat, 0) {
				t.Errorf("seed %d: lulls in steady noise, under a signal of %g", seed, loudness)
			}
			if !hasLulls([][]float64{plus(wavering, loudness, speech)}, transform, flat, 0) {
				t.Errorf("seed %d: no lulls in wavering noise, under a signal of %g", seed, loudness)
			}
		}
	}
}

func TestAFillValueIsNeitherARailNorASignal(t *testing.T) {
	y := plus(synth.Bursts(4000, 1), 0.1, synth.White(4000, 2))
	copy(y[1000:], slices.Repeat([]float64{-9999}, 300))
	r, err := Tune(t.Context(), Data{Real: y}, &Settings{K: []ogs.Shape{{5}}})
	if err != nil || len(r.Diagnostics) > 0 {
		t.Errorf("got %+v, %v", r.Diagnostics, err)
	}
}

func TestAMarkedErrorIsBelowTheTrueOne(t *testing.T) {
	const n = 8000
	clean := drawn(n, func(t float64) float64 { return 50 * heartbeats(t) })
	white := synth.White(n, 3)
	spiky, growing, clipped := plus(clean, 1, white), slices.Clone(clean), plus(clean, 1, white)
	for i := range clean {
		if i%300 == 77 {
			spiky[i] += 30
		}
		growing[i] += white[i] * math.Sqrt(1+2*max(0, clean[i]))
		clipped[i] = min(clipped[i], 35)
	}
	noisy := map[DiagnosticCode][]float64{
		"": plus(clean, 1, white), CodeSpikes: spiky, CodeCounts: growing, CodeClipped: clipped,
		CodeHum: plus(plus(clean, 1, white), 5, drawn(n, func(t float64) float64 { return math.Sin(0.754 * t) })),
	}
	settings := &Settings{K: []ogs.Shape{{5}}, Noise: White, Truth: &Data{Real: clean}}
	results := map[DiagnosticCode]*Result{}
	for code, y := range noisy {
		r, err := Tune(t.Context(), Data{Real: y}, settings)
		if err != nil {
			t.Fatal(err)
		}
		results[code] = r
		if code == "" {
			if r.MSEIsLowerBound || len(r.Diagnostics) > 0 {
				t.Errorf("Gaussian noise is marked: %v", r.Diagnostics)
			}
		} else if !r.MSEIsLowerBound || !slices.Equal(r.BoundReasons(), []string{hiddenErrors[code]}) || *r.TrueMSE < r.MSEInterval[1] {
			t.Errorf("%s: estimated %g, true %g, with %v", code, r.MSE, *r.TrueMSE, r.Diagnostics)
		}
		if !slices.Equal(r.Warnings, sentences(r.Diagnostics)) {
			t.Errorf("%s: the warnings %q are not the texts of %v", code, r.Warnings, r.Diagnostics)
		}
	}

	members := []DiagnosticCode{"", CodeHum}
	pooled, err := Pool(t.Context(), []*Result{results[""], results[CodeHum]}, func(i int) (Data, *Settings, error) {
		return Data{Real: noisy[members[i]]}, settings, nil
	}, settings)
	if err != nil || !pooled.MSEIsLowerBound || !slices.Equal(pooled.BoundReasons(), results[CodeHum].BoundReasons()) {
		t.Errorf("the pool does not take over a member's bound: %+v, %v", pooled, err)
	}
}
