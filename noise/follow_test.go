package noise

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
)

const followRate, followSamples = 16000, 1 << 17

func swelling(along float64) float64 { return math.Pow(10, math.Sin(4*math.Pi*along)/4) }

// surveyed returns the profile of speech in pink noise that swells, on an offset.
func surveyed(t *testing.T, offset float64) *Profile {
	y, _ := synth.Mix(synth.Syllables(followSamples, 1), synth.Modulated(synth.Colored(followSamples, 1, synth.Pink), swelling), 5)
	floats.AddConst(offset, y)
	p, err := EstimateProfile(y, followRate)
	if err != nil || !p.Varies() || p.origin == nil {
		t.Fatalf("the survey gives %+v (%v)", p, err)
	}
	return p
}

func TestFollowFindsTheNoiseOfAnotherStretch(t *testing.T) {
	rising := func(f float64) float64 { return 1 + 20*f }
	steady := func(float64) float64 { return 1 }
	for _, c := range []struct {
		name         string
		power, level func(float64) float64
		offset       float64
		silence      int
	}{
		{"the same noise", synth.Pink, swelling, 0, 0},
		{"another colour", rising, swelling, 0, 0},
		{"steady noise", rising, steady, 0, 0},
		{"an offset", rising, swelling, 50, 0},
		{"silence", rising, swelling, 0, 9001},
	} {
		t.Run(c.name, func(t *testing.T) {
			drawn := synth.Colored(followSamples, 2, c.power)
			y := synth.Modulated(slices.Clone(drawn), c.level)
			speech := synth.Syllables(followSamples, 2)
			floats.AddScaled(y, 2*synth.RMS(y)/synth.RMS(speech), speech)
			floats.AddConst(c.offset, y)
			silent := make([]bool, len(y))
			for i := range c.silence {
				y[i], silent[i] = 1e30, true
			}
			p, err := surveyed(t, c.offset).origin.follow(y, silent)
			if p == nil {
				t.Fatalf("patches were given up (%v)", err)
			}
			truth, found := make([]float64, 33), make([]float64, 33)
			for bin := range truth {
				truth[bin] = c.power(float64(bin) / 32)
			}
			mean := 0.0
			for i := range 1000 {
				mean += c.power((float64(i)+0.5)/1000) / 1000
			}
			off := func(p *Profile) float64 {
				var squares, count float64
				for at := c.silence + 1000; at < len(y); at += 1000 {
					p.PowerAt(found, at)
					level := c.level(float64(at)/followSamples) * synth.RMS(drawn)
					for bin := 2; bin < len(found); bin++ {
						dB := 10 * math.Log10(found[bin]*p.Sigma*p.Sigma/(truth[bin]/mean*level*level))
						squares, count = squares+dB*dB, count+1
					}
				}
				return math.Sqrt(squares / count)
			}
			full, err := EstimateProfile(y, followRate)
			if err != nil {
				t.Fatal(err)
			}
			// A fit that missed the swells would be off by 4 dB.
			if !(off(p) < min(1.5, off(full)+0.1)) {
				t.Errorf("the noise's power is off by %.2f dB rms, and by %.2f in the full fit", off(p), off(full))
			}
		})
	}
}

func TestFollowLeavesTheUnusualToTheFullFit(t *testing.T) {
	survey := surveyed(t, 0)
	for name, y := range map[string][]float64{
		"a loud tone": synth.WithHum(synth.White(followSamples, 3), 0.0617, 0, 30),
		"huge values": floats.ScaleTo(make([]float64, followSamples), 1e200, synth.White(followSamples, 3)),
		"zeros":       make([]float64, followSamples),
		"few samples": synth.White(3000, 3),
	} {
		want, _ := EstimateProfile(y, followRate)
		if got, err := survey.Follow(y, nil, followRate); err != nil || got.Level != want.Level || !slices.Equal(got.Spectrum(), want.Spectrum()) {
			t.Errorf("%s: σ is %g (%v), want %g", name, got.Sigma, err, want.Sigma)
		}
	}
	if _, err := survey.Follow(slices.Repeat([]float64{math.NaN()}, followSamples), nil, followRate); err == nil {
		t.Error("NaN gave no error")
	}
	if _, err := survey.Follow(make([]float64, 9), make([]bool, 8), followRate); err == nil {
		t.Error("a short mask gave no error")
	}
}
