package tone

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
)

func mains(frequency float64) Search {
	return Search{Frequency: frequency, Tolerance: 0.015, Leaders: 3}
}

func heart(n int, rate float64) []float64 {
	x := synth.Heartbeats(n, rate, 1)
	floats.AddScaled(x, 0.02, synth.White(n, 2))
	floats.AddConst(100, x)
	return x
}

func TestHumIsSubtracted(t *testing.T) {
	for name, c := range map[string]struct {
		rate, hertz, drift float64
		amplitudes         []float64
	}{
		"steady":         {500, 60.02, 0, []float64{0.15}},
		"drifting":       {1000, 49.9, 0.004, []float64{0.3, 0.05, 0.1, 0, 0.05}},
		"rectified":      {1000, 50.1, 0.001, []float64{0, 0.2, 0, 0.1}},
		"near the limit": {128, 60, 0.0005, []float64{0.2}},
		"an alias":       {100, 60, 0.0005, []float64{0.2}},
	} {
		x := heart(int(20*c.rate), c.rate)
		y := synth.WithHum(x, c.hertz/c.rate, c.drift, c.amplitudes...)
		before := floats.Distance(y, x, 2)
		track := mains(10 * math.Round(c.hertz/10) / c.rate).Follow(y)
		if track == nil {
			t.Errorf("%s: not found", name)
			continue
		}
		track.Subtract(y)
		if fall := 20 * math.Log10(before/floats.Distance(y, x, 2)); fall < 30 {
			t.Errorf("%s: down by %.1f dB", name, fall)
		}
		if rms := floats.Norm(c.amplitudes, 2) / math.Sqrt2; math.Abs(track.Frequency()*c.rate-c.hertz) > 0.02 || math.Abs(track.RMS()/rms-1) > 0.03 {
			t.Errorf("%s: found %g Hz and an rms of %g", name, track.Frequency()*c.rate, track.RMS())
		}
	}
}

func TestSilenceNeitherMisleadsNorGetsHum(t *testing.T) {
	x := heart(6000, 500)
	y := synth.WithHum(x, 0.1, 0.001, 0.1)
	for i := 2000; i < 2400; i++ {
		x[i], y[i] = 100, 100
	}
	before := floats.Distance(y, x, 2)
	if mains(0.1).Follow(y).Subtract(y); floats.Distance(y, x, 2) > before/30 || !floats.Equal(y[2000:2400], x[2000:2400]) {
		t.Errorf("%.3f of the hum is left", floats.Distance(y, x, 2)/before)
	}
}

func TestNothingIsFoundWhereThereIsNoHum(t *testing.T) {
	const n, rate = 10000, 1000.0
	noise := synth.White(n, 1)
	for name, y := range map[string][]float64{
		"heart": heart(n, rate), "white": noise, "pink": synth.Colored(n, 1, synth.Pink), "zeros": make([]float64, n), "short": noise[:100],
		"a shaft at 25 Hz": synth.WithHum(noise, 25/rate, 0, 1, 1, 1, 1, 1, 1),
		"a comb of 2 Hz":   synth.Knocks(n, 500, 0, 1),
		"a note at 55 Hz":  synth.WithHum(noise, 55/rate, 0, 3, 2, 1),
	} {
		for _, hertz := range []float64{50, 60} {
			if track := mains(hertz / rate).Follow(y); track != nil {
				t.Errorf("%s: found %v", name, track.Harmonics())
			}
		}
	}
}

// Far from the ends, a smoother of order p passes the frequency ω by 1/(1 + (2·span·sin(ω/2))^2p).
func TestSmootherHasItsGain(t *testing.T) {
	const omega, span = 0.2, 4.0
	values, weights := make([]complex128, 400), make([]float64, 400)
	for j := range values {
		values[j], weights[j] = cmplx.Rect(1, omega*float64(j)), 7
	}
	for order := 1; order <= 2; order++ {
		want := scaled(values[200], 1/(1+math.Pow(2*span*math.Sin(omega/2), float64(2*order))))
		if got := smoothed(values, weights, order, span)[200]; cmplx.Abs(got-want) > 1e-9 {
			t.Errorf("order %d: %v, want %v", order, got, want)
		}
	}
}
