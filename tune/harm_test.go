package tune_test

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune"
)

// tunedGain returns the result, and the fall in error in dB.
func tunedGain(t *testing.T, noisy tune.Data, clean []float64, s *tune.Settings) (*tune.Result, []float64, float64) {
	t.Helper()
	result, err := tune.Tune(t.Context(), noisy, s)
	if err != nil {
		t.Fatal(err)
	}
	out, err := result.Output().Data(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return result, out.Real, synth.SNR(clean, out.Real) - synth.SNR(clean, noisy.Real)
}

// The study's section harm runs all the cases.
func TestOrdinarySignalsComeOutNoWorse(t *testing.T) {
	every := 17 // prime to the number of noises and levels
	if testing.Short() {
		every = 103
	}
	for i, c := range synth.Cases(2) {
		if i%every != 0 || c.Family == synth.RandomFamily {
			continue
		}
		t.Run(c.String(), func(t *testing.T) {
			t.Parallel()
			y, x, _ := c.Data()
			if result, _, gain := tunedGain(t, tune.Data{Real: y, SampleRate: c.SampleRate}, x, &tune.Settings{Probes: 2}); gain < -0.5 {
				t.Errorf("%.1f dB, with the noise taken as %v", gain, result.Noise)
			}
		})
	}
}

func TestCappedNoiseIsSavedAndApplied(t *testing.T) {
	c := synth.Case{Shape: synth.Shapes[8], Noise: synth.Noises[1], SNR: 15, Samples: 9000, Seed: 1}
	y, x, _ := c.Data()
	result, tuned, gain := tunedGain(t, tune.Data{Real: y}, x, nil)
	if result.Noise != tune.Capped || gain < 4 || result.Schema != 2 {
		t.Fatalf("%v: %v noise, schema %d, and a gain of %.1f dB", c, result.Noise, result.Schema, gain)
	}
	output, err := tune.Apply(t.Context(), tune.Data{Real: y}, result.Recipe, nil)
	if err != nil {
		t.Fatal(err)
	}
	if again, err := output.Data(t.Context()); err != nil || !floats.Equal(again.Real, tuned) {
		t.Errorf("the recipe gives other samples: %v", err)
	}
}

func TestSteadyRandomDataAreKeptUnlessCalledNoise(t *testing.T) {
	y := synth.Noises[3].Draw(12000, 1)
	_, kept, _ := tunedGain(t, tune.Data{Real: y}, y, nil)
	_, removed, _ := tunedGain(t, tune.Data{Real: y}, y, &tune.Settings{Noise: tune.Colored})
	if synth.RMS(kept) < 0.7 || synth.RMS(removed) > 0.02 {
		t.Errorf("pink data keep %.2f of their rms unasked, and %.3f as coloured noise", synth.RMS(kept), synth.RMS(removed))
	}
}

func TestAToneInASampleOfTheNoiseIsNoise(t *testing.T) {
	const n, rate, quiet = 48000, 16000, 16000
	clean := append(make([]float64, quiet), synth.Syllables(n-quiet, 1)...)
	y := floats.AddScaledTo(make([]float64, n), clean, 0.02, synth.White(n, 1))
	for i := range y {
		y[i] += 0.1 * math.Sin(2*math.Pi*60.3*float64(i)/rate)
	}
	hum := func(x []float64) float64 {
		var sum complex128
		for i, v := range x {
			sum += cmplx.Rect(v-clean[i], 2*math.Pi*60.3*float64(i)/rate)
		}
		return cmplx.Abs(sum)
	}
	sample := &tune.Data{Real: y[:quiet], SampleRate: rate}
	_, out, _ := tunedGain(t, tune.Data{Real: y, SampleRate: rate}, clean, &tune.Settings{NoiseOnly: sample})
	if fall := 20 * math.Log10(hum(y)/hum(out)); fall < 20 {
		t.Errorf("the hum falls by %.1f dB", fall)
	}
}
