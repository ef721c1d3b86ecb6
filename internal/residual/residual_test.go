package residual

import (
	"math"
	"slices"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
)

// tones returns bursts of a chord, with pauses between them.
func tones(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		t := float64(i)
		x[i] = max(0, math.Sin(t/400)) * (0.4*math.Sin(0.2*t) + 0.2*math.Sin(0.6*t))
	}
	return x
}

// failures returns the names of the checks that fail when removed is taken from output + removed.
func failures(output, removed []float64, noise Noise) []string {
	b := Block{Shape: []int{len(output)}}
	for i := range output {
		b.Before, b.After = append(b.Before, complex(output[i]+removed[i], 0)), append(b.After, complex(output[i], 0))
	}
	s := Measure(b, noise)
	var names []string
	for i, failed := range []bool{s.TooStrong, s.TooStrongUnderSignal, s.BandStandsOut || s.MostBandsUntouched, s.HeavyTails} {
		if failed {
			names = append(names, []string{"Level", "Under the signal", "Whiteness", "Distribution"}[i])
		}
	}
	return names
}

func TestCentreIsInTheMiddle(t *testing.T) {
	shape, indices := Centre([]int{4, 6}, 9)
	if !slices.Equal(shape, []int{3, 3}) || !slices.Equal(indices, []int{1, 2, 3, 7, 8, 9, 13, 14, 15}) {
		t.Errorf("got %v at %v", shape, indices)
	}
}

// rumble returns first-order autoregressive noise of level 1, and its spectrum.
func rumble(n int, seed uint64) (x, spectrum []float64) {
	const pole = 0.9
	x = synth.White(n, seed)
	for i := 1; i < n; i++ {
		x[i] = pole*x[i-1] + math.Sqrt(1-pole*pole)*x[i]
	}
	for k := range 257 {
		spectrum = append(spectrum, (1-pole*pole)/(1+pole*pole-2*pole*math.Cos(math.Pi*float64(k)/256)))
	}
	return x, spectrum
}

func TestTrueNoiseRaisesNoAlarm(t *testing.T) {
	for _, n := range []int{40, 100, 1000, 20000} {
		for seed := range uint64(25) {
			if failed := failures(tones(n), synth.White(n, seed), Noise{Sigma: 1}); failed != nil {
				t.Errorf("white, n = %d, seed %d: %v", n, seed, failed)
			}
			// A colour is measured only on longer data.
			if x, spectrum := rumble(n, seed); n >= 1000 {
				if failed := failures(tones(n), x, Noise{Sigma: 1, Spectrum: spectrum}); failed != nil {
					t.Errorf("coloured, n = %d, seed %d: %v", n, seed, failed)
				}
			}
		}
	}
}

func TestEachFaultIsNamed(t *testing.T) {
	const n = 20000
	output := tones(n)
	coloured, _ := rumble(n, 1)
	for name, c := range map[string]struct {
		change func(i int, v float64) float64
		want   []string
	}{
		"too loud": {func(i int, v float64) float64 { return 1.22 * v }, []string{"Level", "Under the signal"}},
		"hum":      {func(i int, v float64) float64 { return v + 0.5*math.Sin(float64(i)) }, []string{"Whiteness"}},
		"coloured": {func(i int, v float64) float64 { return coloured[i] }, []string{"Whiteness"}},
		"clicks":   {func(i int, v float64) float64 { return v + 12*float64(i%2000/1999) }, []string{"Distribution"}},
		"leak":     {func(i int, v float64) float64 { return v * (0.8 + 0.5*max(0, math.Sin(float64(i)/400))) }, []string{"Under the signal"}},
		"silence":  {func(i int, v float64) float64 { return v * float64(i/16000) }, nil},
	} {
		removed, output := synth.White(n, 1), slices.Clone(output)
		for i, v := range removed {
			if removed[i] = c.change(i, v); removed[i] == 0 {
				output[i] = 0
			}
		}
		if got := failures(output, removed, Noise{Sigma: 1}); !slices.Equal(got, c.want) {
			t.Errorf("%s: failed %q, want %q", name, got, c.want)
		}
	}
}

func TestGapsUnderTheSignalRaiseNoAlarm(t *testing.T) {
	output, removed := tones(20000), synth.White(20000, 1)
	for i := range removed {
		if output[i] != 0 {
			removed[i] *= 0.1
		}
	}
	if failed := failures(output, removed, Noise{Sigma: 1}); failed != nil {
		t.Errorf("failed %q", failed)
	}
}

func TestColourTakenForSignalIsCaught(t *testing.T) {
	// Only the highest frequencies are removed.
	removed := synth.White(20000, 1)
	for range 6 {
		for i := range removed[1:] {
			removed[i] = (removed[i] - removed[i+1]) / 2
		}
	}
	if failed := failures(tones(19000), removed, Noise{Sigma: 1}); !slices.Equal(failed, []string{"Whiteness"}) {
		t.Errorf("failed %q", failed)
	}
}

func TestSpectrumOfAToneAlongOneAxis(t *testing.T) {
	shape := []int{3, 64, 16}
	values := make([]complex128, size(shape))
	for i := range values {
		sin, cos := math.Sincos(-2 * math.Pi * 0.25 * float64(i/16))
		values[i] = complex(cos, sin)
	}
	for axis, want := range map[int]float64{1: -0.25, 2: 0} {
		s := newSpectrum(values, liveSamples(values), shape, axis, true)
		var mean float64
		for _, p := range s.Power[1:] {
			mean += p / float64(len(s.Power)-1)
		}
		if got := s.Frequency[slices.Index(s.Power, slices.Max(s.Power))]; got != want || math.Abs(mean-1) > 1e-9 {
			t.Errorf("axis %d: peak at %g, mean power %g", axis, got, mean)
		}
	}
}
