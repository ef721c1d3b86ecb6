package period_test

import (
	"math"
	"slices"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune/internal/period"
)

func TestFindsAPeriodThatWanders(t *testing.T) {
	for seed, want := range []float64{37.6, 150.4, 187.4, 612.9} {
		const n = 20000
		y, _ := synth.Mix(synth.Knocks(n, want, 0.01, uint64(seed)), synth.Noises[seed].Draw(n, uint64(seed)), -10)
		if got := period.Find(y); math.Abs(got/want-1) > 0.01 {
			t.Errorf("got %.2f, want %g", got, want)
		}
	}
}

func TestFindsNoneWhereThereIsNone(t *testing.T) {
	data := [][]float64{nil, {1}, make([]float64, 999), slices.Repeat([]float64{2}, 999)}
	for seed, noise := range synth.Noises {
		bursts, _ := synth.Mix(synth.Syllables(9000, uint64(seed)), noise.Draw(9000, uint64(seed)), -10)
		data = append(data, noise.Draw(300<<(2*seed), uint64(seed)), bursts)
	}
	for i, y := range data {
		if got := period.Find(y); got != 0 {
			t.Errorf("data %d: a period of %g", i, got)
		}
	}
}

func TestEnvelopeSpectrumOfAModulatedTone(t *testing.T) {
	y := make([]float64, 4096)
	for i := range y {
		y[i] = (1 + 0.5*math.Cos(2*math.Pi*float64(i)/64)) * math.Sin(1.1*float64(i))
	}
	got := period.EnvelopeSpectrum(y, 1.0/640, 40)
	if math.Abs(got[10]-0.5) > 0.01 || got[20] > 0.01 {
		t.Errorf("the first harmonic is %.3f and the second %.3f; want 0.5 and 0", got[10], got[20])
	}
}
