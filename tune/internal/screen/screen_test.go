package screen

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/stft"
)

var checkedColors = map[string]func(float64) float64{
	"white":      func(float64) float64 { return 1 },
	"low-passed": func(f float64) float64 { return 1 / (1 + math.Pow(f/0.6, 8)) },
	"pink":       synth.Pink,
}

func TestSignalsAreNotTakenForCountsSpikesOrHum(t *testing.T) {
	const n = 8000
	signals := map[string][]float64{
		"nothing": make([]float64, n), "bursts": synth.Bursts(n, 1), "syllables": synth.Syllables(n, 1),
		"heartbeats": synth.Drawn(n, synth.Pulse),
		"pacemaker":  synth.Drawn(n, func(t float64) float64 { return synth.Bell(math.Mod(t, 100), 50, 4) }),
		"50 Hz":      synth.Drawn(n, func(t float64) float64 { return math.Sin(2 * math.Pi * t / 20) }),
		"chord":      synth.Drawn(n, func(t float64) float64 { return math.Sin(2*math.Pi*t/20) + math.Sin(2*math.Pi*t/16) }),
		"sawtooth":   synth.Drawn(n, func(t float64) float64 { return math.Mod(t, 100) / 100 }),
		"steps":      synth.Drawn(n, func(t float64) float64 { return math.Floor(3 * math.Sin(t*t/4e6)) }),
		"peaks": synth.Drawn(n, func(t float64) float64 {
			return 5*synth.Bell(t, 900, 2) + 3*synth.Bell(t, 3000, 6) + synth.Bell(t, 6000, 300)
		}),
		"decays": synth.Drawn(n, func(t float64) float64 { return math.Exp(-math.Mod(t+90*math.Sin(t/900), 700) / 40) }),
		"knocks": synth.Drawn(n, func(t float64) float64 {
			u := math.Mod(t+40*math.Sin(t/700), 613)
			return math.Exp(-u/15) * math.Sin(1.3*u)
		}),
	}
	for name, x := range signals {
		for color, power := range checkedColors {
			for seed, sigma := range []float64{0.3, 0.1, 0.02, 0.003} {
				y := synth.Plus(synth.Colored(n, uint64(seed), power), 1/sigma, x)
				growth, spikes := Growth([][]float64{y}), CountSpikes([][]float64{y})
				if growth > 0 || spikes > 0 || FindHum(y, 1, 0) != nil || FindHum(y, 1, 1000) != nil {
					t.Errorf("%s in %s noise of %g: growth %g, %d spikes, hum %v and %v", name, color, sigma, growth, spikes, FindHum(y, 1, 0), FindHum(y, 1, 1000))
				}
			}
		}
	}
}

func TestNoiseThatFollowsTheLevelIsFound(t *testing.T) {
	for name, mean := range map[string]func(t float64) float64{
		"narrow peaks": func(t float64) float64 {
			return 200 + 6000*synth.Bell(t, 400, 6) + 1000*synth.Bell(t, 900, 6) + 40000*synth.Bell(t, 1500, 6)
		},
		"broad bands": func(t float64) float64 { return 2000 + 9000*synth.Bell(t, 300, 200) + 7000*synth.Bell(t, 1400, 150) },
		"few counts":  func(t float64) float64 { return 0.3 + 20*math.Exp(-t/300) },
	} {
		for seed := range uint64(10) {
			source := rand.NewPCG(seed, 1)
			y := synth.Drawn(2048, func(t float64) float64 { return 0.37*distuv.Poisson{Lambda: mean(t), Src: source}.Rand() - 50 })
			if Growth([][]float64{y}) == 0 {
				t.Errorf("%s, seed %d: not found", name, seed)
			}
		}
	}
}

func TestSpikesAreFoundOnASignalInAnyColor(t *testing.T) {
	for color, power := range checkedColors {
		y := synth.Plus(synth.Colored(8000, 1, power), 50, synth.Drawn(8000, synth.Pulse))
		var want []int
		for i := 100; i < 7900; i += 211 {
			y[i] += 25 * float64(1-2*(i%2))
			want = append(want, i)
		}
		got, _ := findSpikes(y, len(y))
		if !slices.EqualFunc(got, want, func(s spike, at int) bool { return s.at == at && math.Abs(math.Abs(s.height)-25) < 5 }) {
			t.Errorf("%s: found %v, want %v", color, got, want)
		}
		if Growth([][]float64{y}) > 0 {
			t.Errorf("%s: the spikes are taken for counts", color)
		}
	}
}

func TestHumIsFoundWithOrWithoutARate(t *testing.T) {
	for _, c := range []struct{ mains, rate float64 }{{50, 1000}, {60.02, 500}, {49.9, 360}, {59.95, 437}} {
		step := 2 * math.Pi * c.mains / c.rate
		x := synth.Drawn(10000, func(t float64) float64 { return 50*synth.Pulse(t) + 4*math.Sin(step*t) + 2*math.Sin(3*step*t+1) })
		for color, power := range checkedColors {
			for _, rate := range []float64{c.rate, 0} {
				h := FindHum(synth.Plus(x, 1, synth.Colored(len(x), 2, power)), 1, rate)
				if h == nil || len(h.Tones) != 2 || math.Abs(h.Fundamental*c.rate-c.mains) > 0.1 || math.Abs(h.Power()/10-1) > 0.1 {
					t.Errorf("%v in %s noise, told a rate of %g: found %+v", c, color, rate, h)
				}
			}
		}
	}
}

func TestAFaintToneUnderASlowWaveIsHum(t *testing.T) {
	y := synth.Drawn(10000, func(t float64) float64 { return 500*math.Sin(t/130+math.Sin(t/900)) + 4*math.Sin(2*math.Pi*t/20) })
	if h := FindHum(synth.Plus(y, 1, synth.White(len(y), 1)), 1, 0); h == nil || math.Abs(h.Fundamental*20-1) > 0.01 {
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
			if HasLulls([][]float64{synth.Plus(steady, loudness, speech)}, transform, flat, 0) {
				t.Errorf("seed %d: lulls in steady noise, under a signal of %g", seed, loudness)
			}
			if !HasLulls([][]float64{synth.Plus(wavering, loudness, speech)}, transform, flat, 0) {
				t.Errorf("seed %d: no lulls in wavering noise, under a signal of %g", seed, loudness)
			}
		}
	}
}
