package tune_test

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// countedPeaks returns peaks on a sloping background of about level counts, as d records them.
func countedPeaks(n int, level float64, d noise.Detector) (y, clean []float64) {
	for i := range n {
		at := float64(i%512-200) / 12
		clean = append(clean, d.Dark+d.Gain*level*(1.5-float64(i)/float64(n)+8*math.Exp(-at*at/2)))
	}
	y = slices.Clone(clean)
	d.Record(4)(y)
	return y, clean
}

// quickCountSettings pins a filter that suits countedPeaks.
func quickCountSettings() *tune.Settings {
	return &tune.Settings{K: []ogs.Shape{{2, 2}}, Frames: []int{64}, Wiener: new(false), Iterations: 8, Probes: 4, Baseline: 256}
}

func countOutput(t *testing.T, o *tune.Output, err error) []float64 {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	out, err := o.Data(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return out.Real
}

func tuneCounts(t *testing.T, data tune.Data, s *tune.Settings) (*tune.Result, []float64) {
	t.Helper()
	r, err := tune.Tune(t.Context(), data, s)
	if err != nil {
		t.Fatal(err)
	}
	return r, countOutput(t, r.Output(), nil)
}

func TestCountsAreFoundAndKeepTheirTotal(t *testing.T) {
	type countCase struct {
		level float64
		d     noise.Detector
		vary  func(s *tune.Settings)
	}
	plain, none := noise.Detector{Gain: 1}, func(*tune.Settings) {}
	for name, c := range map[string]countCase{
		"rare":    {0.1, plain, none},
		"many":    {1e4, plain, none},
		"camera":  {30, noise.Detector{Gain: 2.5, ReadNoise: 3, Dark: 100}, none},
		"given":   {3, noise.Detector{Gain: 2, ReadNoise: 2}, func(s *tune.Settings) { s.Detector = &noise.Detector{Gain: 2, ReadNoise: 2} }},
		"limited": {3, plain, func(s *tune.Settings) { s.MaxReduction = 12 }},
		"blended": {3, plain, func(s *tune.Settings) { s.Blend = true }},
	} {
		y, clean := countedPeaks(2048, c.level, c.d)
		s := quickCountSettings()
		c.vary(s)
		s.Truth = &tune.Data{Real: clean}
		r, out := tuneCounts(t, tune.Data{Real: y}, s)
		if r.Noise != tune.Poisson || r.Schema != 2 || r.MSEIsLowerBound {
			t.Errorf("%s: noise %v, schema %d, %v", name, r.Noise, r.Schema, r.Warnings)
		}
		if floats.Min(out) < 0 || math.Abs(floats.Sum(out)/floats.Sum(y)-1) > 1e-9 {
			t.Errorf("%s: the least is %g, and the total %g for %g", name, floats.Min(out), floats.Sum(out), floats.Sum(y))
		}
		mse := math.Pow(floats.Distance(out, clean, 2), 2) / float64(len(y))
		if math.Abs(*r.TrueMSE/mse-1) > 1e-6 || mse < r.MSEInterval[0] || mse > r.MSEInterval[1] {
			t.Errorf("%s: the output's MSE is %g; the trial's is %g, estimated as %g", name, mse, *r.TrueMSE, r.MSEInterval)
		}
		if gain := synth.SNR(clean, out) - synth.SNR(clean, y); gain < 5 || math.Abs(*r.TrueSNRBefore-synth.SNR(clean, y)) > 1e-6 {
			t.Errorf("%s: a gain of %.1f dB from %.1f dB, reported as from %.1f", name, gain, synth.SNR(clean, y), *r.TrueSNRBefore)
		}
		text, _ := json.Marshal(r)
		saved, err := tune.ReadSaved(text)
		if err != nil {
			t.Fatal(err)
		}
		o, err := tune.Apply(t.Context(), tune.Data{Real: y}, saved.Recipe, nil)
		if !slices.Equal(countOutput(t, o, err), out) || o.Recipe.SigmaSource != r.SigmaSource {
			t.Errorf("%s: the saved result gives another output, or source of σ", name)
		}
	}
}

func TestCountsOfAnyRankSkipGaps(t *testing.T) {
	for _, shape := range []ogs.Shape{{2048}, {4, 512}, {2, 2, 512}} {
		y, clean := countedPeaks(2048, 2, noise.Detector{Gain: 1})
		total := 0.0
		for i := range y {
			if i%97 < 3 {
				y[i] = math.NaN()
			} else {
				total += y[i]
			}
		}
		s := &tune.Settings{Domain: tune.Signal, K: []ogs.Shape{slices.Repeat([]int{2}, len(shape))}, Iterations: 8, Probes: 2, Baseline: 8, Truth: &tune.Data{Shape: shape, Real: clean}}
		r, out := tuneCounts(t, tune.Data{Shape: shape, Real: y}, s)
		out = slices.DeleteFunc(out, math.IsNaN)
		if r.Detector == nil || *r.Detector != (noise.Detector{Gain: 1}) || len(out) != len(y)-r.Missing || math.Abs(floats.Sum(out)-total) > 1e-6 {
			t.Errorf("%v: detector %v, %d values with a total of %g for %g", shape, r.Detector, len(out), floats.Sum(out), total)
		}
		if *r.TrueMSE < r.MSEInterval[0] || *r.TrueMSE > r.MSEInterval[1] || *r.TrueSNRAfter < *r.TrueSNRBefore+3 {
			t.Errorf("%v: MSE %g, estimated as %g; %.1f dB from %.1f", shape, *r.TrueMSE, r.MSEInterval, *r.TrueSNRAfter, *r.TrueSNRBefore)
		}
	}
}

func TestLongCountsAreReadInParts(t *testing.T) {
	y, _ := countedPeaks(300000, 0.5, noise.Detector{Gain: 1})
	recipe := tune.Recipe{Noise: tune.Poisson, Baseline: 64, Filter: tune.Filter{K: ogs.Shape{3}, Iterations: 2, LambdaOverSigma: 1}}
	o, err := tune.Apply(t.Context(), tune.Data{Source: sliceSource(y)}, recipe, nil)
	whole := countOutput(t, o, err)
	part := make([]float64, 5000)
	if err := o.Read(t.Context(), part, 130000); err != nil || !slices.Equal(part, whole[130000:135000]) {
		t.Errorf("a part differs from the whole: %v", err)
	}
	if math.Abs(floats.Sum(whole)-floats.Sum(y)) > 1e-4 {
		t.Errorf("a total of %g for %g", floats.Sum(whole), floats.Sum(y))
	}
}

func TestSmoothedCountsGetASpectrum(t *testing.T) {
	y, clean := countedPeaks(4096, 1000, noise.Detector{Gain: 1})
	floats.Sub(y, clean)
	for i := 1; i < len(y); i++ {
		y[i] += 0.5 * y[i-1]
	}
	sigma := synth.RMS(y)
	floats.Add(y, clean)
	r, err := tune.MeasureNoise(t.Context(), tune.Data{Real: y}, &tune.Settings{Noise: tune.Poisson})
	if err != nil || r.NoiseSpectrum == nil || math.Abs(r.Sigma/sigma-1) > 0.15 {
		t.Errorf("want σ = %g with a spectrum; got %+v, %v", sigma, r, err)
	}
}

func TestADarkFrameGivesAllButTheGain(t *testing.T) {
	d := noise.Detector{Gain: 2.5, ReadNoise: 4, Dark: 100}
	y, _ := countedPeaks(8192, 20, d)
	dark, _ := countedPeaks(2000, 0, d)
	r, err := tune.MeasureNoise(t.Context(), tune.Data{Real: y}, &tune.Settings{Noise: tune.Poisson, NoiseOnly: &tune.Data{Real: dark}})
	if err != nil {
		t.Fatal(err)
	}
	if got := r.Detector; math.Abs(got.Gain-2.5) > 0.25 || math.Abs(got.ReadNoise-4) > 0.2 || math.Abs(got.Dark-100) > 0.3 {
		t.Errorf("got %+v, want %+v", got, d)
	}
}

func TestWhatCannotBeCountsIsRefused(t *testing.T) {
	y, _ := countedPeaks(512, 5, noise.Detector{Gain: 1})
	for name, c := range map[string]struct {
		data tune.Data
		s    tune.Settings
	}{
		"negative":      {tune.Data{Real: floats.ScaleTo(slices.Clone(y), -1, y)}, tune.Settings{Noise: tune.Poisson}},
		"complex":       {tune.Data{Complex: synth.ComplexBursts(512, 1)}, tune.Settings{Noise: tune.Poisson}},
		"with σ":        {tune.Data{Real: y}, tune.Settings{Noise: tune.Poisson, Sigma: 1}},
		"no gain":       {tune.Data{Real: y}, tune.Settings{Detector: &noise.Detector{ReadNoise: 1}}},
		"another model": {tune.Data{Real: y}, tune.Settings{Noise: tune.White, Detector: &noise.Detector{Gain: 1}}},
	} {
		if _, err := tune.Tune(t.Context(), c.data, &c.s); !errors.Is(err, tune.ErrSettings) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
