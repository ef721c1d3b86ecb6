package noise_test

import (
	"math"
	"slices"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/noise"
)

func TestNoOrdinarySignalIsTakenForNoise(t *testing.T) {
	for i, c := range synth.Cases(3) {
		if c.Family == synth.RandomFamily || i%5 != 0 || testing.Short() && i%35 != 0 {
			continue
		}
		y, _, sigma := c.Data()
		if p, err := noise.DetectProfile(y, c.SampleRate); err != nil || p.Sigma > 1.6*sigma || p.Sigma < 0.35*sigma {
			t.Errorf("%v: σ is %.2f times the truth, %v", c, p.Sigma/sigma, err)
		}
	}
}

func TestCappedProfileFollowsTheNoiseUnderALoudSignal(t *testing.T) {
	const n = 20000
	for name, power := range map[string]func(f float64) float64{
		"AR(0.6)":     synth.Autoregressive,
		"oversampled": func(f float64) float64 { return 1e-4 + 1/(1+math.Pow(f/0.35, 16)) },
	} {
		y, sigma := synth.Mix(sine(n, 0.02), synth.Colored(n, 1, power), 50)
		p, err := noise.CappedProfile(y, 0)
		if err != nil || !p.IsCapped() || math.Abs(p.Sigma/sigma-1) > 0.1 {
			t.Fatalf("%s: got %+v, %v; want σ = %g", name, p, err, sigma)
		}
		got := make([]float64, 33)
		p.PowerAt(got, 0)
		if ratio := got[8] / got[28] / (power(0.25) / power(0.875)); ratio < 0.7 || ratio > 1.4 {
			t.Errorf("%s: the spectrum falls %.2f times as far as it should", name, ratio)
		}
	}
}

func TestASteadyRandomSignalIsPassedOver(t *testing.T) {
	const n = 20000
	resonance := synth.Colored(n, 1, func(f float64) float64 { return 1 / (1 + math.Pow((f-0.2)/0.03, 16)) })
	y, sigma := synth.Mix(resonance, synth.White(n, 2), 10)
	d, err := noise.Detect(y, 0)
	if err != nil || !d.Profile.IsWhite() || math.Abs(d.Profile.Sigma/sigma-1) > 0.05 {
		t.Fatalf("got %+v, %v; want white noise of %g", d.Profile, err, sigma)
	}
	if d.PassedOver == nil || math.Abs(d.PassedOver.Sigma/synth.RMS(y)-1) > 0.1 {
		t.Errorf("the reading passed over is %+v; want all the data", d.PassedOver)
	}
}

func TestPinkNoiseUnderASlowSignalIsCountedOrAllowedFor(t *testing.T) {
	const n = 20000
	y, sigma := synth.Mix(synth.Shapes[9].Draw(n, 1), synth.Colored(n, 1, synth.Pink), 20)
	p, err := noise.CappedProfile(y, 0)
	if err != nil {
		t.Fatal(err)
	}
	if counted := p.Sigma * p.Sigma / (sigma * sigma); counted > 1 || counted*(1+p.Uncounted()) < 1 || p.Uncounted() > 1 {
		t.Errorf("%.2f of the noise is counted, and %.2f of that more allowed for", counted, p.Uncounted())
	}
}

func TestDetectOnSeveralWorkersGivesTheSameBits(t *testing.T) {
	for _, n := range []int{100, 20_000} {
		y, _ := synth.Mix(synth.Syllables(20_000, 1), synth.Colored(20_000, 1, synth.Pink), 5)
		want, _ := noise.Detect(y[:n], 16000)
		got, err := noise.DetectOn(3, y[:n], 16000)
		if err != nil || got.Profile.Level != want.Profile.Level || !slices.Equal(got.Profile.Spectrum(), want.Profile.Spectrum()) || len(got.Fallbacks) != len(want.Fallbacks) {
			t.Errorf("%d samples: got %v (%v), want %v", n, got.Profile.Level, err, want.Profile.Level)
		}
	}
}
