package tune_test

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// rumble is the spectrum of noise like a car's.
func rumble(f float64) float64 { return 1 / (0.005 + f*f) }

func audio(y []float64) tune.Data { return tune.Data{Real: y, SampleRate: 8000} }

func mustApply(t *testing.T, data tune.Data, r tune.Recipe) *tune.Output {
	t.Helper()
	o, err := tune.Apply(t.Context(), data, r, nil)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func savedAndRead(t *testing.T, r *tune.Result) tune.Recipe {
	text, _ := json.Marshal(r)
	saved, err := tune.ReadSaved(text)
	if err != nil {
		t.Fatal(err)
	}
	return saved.Recipe
}

func TestWhatWasDetectedIsDetectedAnewAndWhatWasPinnedStays(t *testing.T) {
	clean := synth.Syllables(24000, 1)
	inWhite, _ := synth.Mix(clean, synth.White(len(clean), 1), 5)
	inCar, _ := synth.Mix(clean, synth.Colored(len(clean), 2, rumble), 5)
	s := tune.Settings{K: []ogs.Shape{{8, 2}}, Frames: []int{256}}
	gain := func(o *tune.Output) float64 { return synth.SNR(clean, values(t, o)) - 5 }
	own := gain(mustTune(t, audio(inCar), s).Output())

	single := mustTune(t, audio(inWhite), s)
	pooled, err := tune.Pool(t.Context(), []*tune.Result{single, single}, func(int) (tune.Data, *tune.Settings, error) { return audio(inWhite), &s, nil }, &s)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range []*tune.Result{single, pooled} {
		if o := mustApply(t, audio(inCar), savedAndRead(t, r)); r.Noise != tune.White || gain(o) < own-1 || own < 4 || o.Diagnostics != nil {
			t.Errorf("tuned in %v noise, it gains %.1f dB, and tuning anew %.1f; %v", r.Noise, gain(o), own, o.Warnings)
		}
	}

	earlier, edited := single.Recipe, single.Recipe
	earlier.DetectedNoise, edited.Noise, s.Noise = tune.AutoNoise, tune.Capped, tune.White
	if o := mustApply(t, audio(inCar), edited); o.Recipe.Noise != tune.Capped {
		t.Errorf("a model that was changed by hand became %v", o.Recipe.Noise)
	}
	for name, r := range map[string]tune.Recipe{"pinned": savedAndRead(t, mustTune(t, audio(inWhite), s)), "an earlier release's": earlier} {
		if o := mustApply(t, audio(inCar), r); o.Recipe.Noise != tune.White || !has(o.Diagnostics, tune.CodeNoiseMismatch) {
			t.Errorf("%s: the noise is %v; %v", name, o.Recipe.Noise, o.Warnings)
		}
		if o := mustApply(t, audio(inWhite), r); o.Diagnostics != nil {
			t.Errorf("%s, on data that fit: %v", name, o.Warnings)
		}
		if r.UnpinNoise(); gain(mustApply(t, audio(inCar), r)) < own-1 {
			t.Errorf("%s: it stays pinned", name)
		}
	}
}

func TestADetectedPeriodIsFoundAnew(t *testing.T) {
	knocks := func(period float64) tune.Data {
		y, _ := synth.Mix(synth.Knocks(20000, period, 0, 1), synth.White(20000, 1), 0)
		return tune.Data{Real: y}
	}
	s := tune.Settings{Period: tune.AutoPeriod, K: []ogs.Shape{{2, 1, 4}}, Frames: []int{32}, Lambdas: []float64{0.4}, LambdasOverSigma: true}
	found := mustTune(t, knocks(200), s).Recipe
	s.Period = 200
	given := mustTune(t, knocks(200), s).Recipe
	if period := mustApply(t, knocks(310), found).Recipe.Period; math.Abs(period-310) > 1 {
		t.Errorf("a period that was found became %g, not 310", period)
	}
	if period := mustApply(t, knocks(310), given).Recipe.Period; period != 200 {
		t.Errorf("a period that was given became %g", period)
	}
	if o := mustApply(t, tune.Data{Real: synth.White(20000, 2)}, found); o.Recipe.Period != found.Period || !has(o.Diagnostics, tune.CodeNoPeriod) {
		t.Errorf("in noise the period is %g; %v", o.Recipe.Period, o.Warnings)
	}
}

func TestPinnedNoiseIsWarnedOfJustWhereTheDataContradictIt(t *testing.T) {
	clean := synth.Syllables(24000, 1)
	white, sigma := synth.Mix(clean, synth.White(len(clean), 1), 10)
	colored, _ := synth.Mix(clean, synth.Colored(len(clean), 2, rumble), 10)
	picture := tune.Data{Real: noise.AddGaussian(nil, synth.Picture(96, 96, 1), 20, 1), Shape: ogs.Shape{96, 96}}
	given := func(sigma float64) tune.Recipe { return tune.Recipe{Sigma: sigma, SigmaSource: tune.SigmaGiven} }
	for name, c := range map[string]struct {
		data tune.Data
		tune.Recipe
		want tune.DiagnosticCode
	}{
		"the right σ":                {audio(white), given(sigma), ""},
		"a σ a tenth out":            {audio(white), given(1.1 * sigma), ""},
		"twice σ":                    {audio(white), given(2 * sigma), tune.CodeSigmaOverstated},
		"twice σ, under loud bursts": {tune.Data{Real: noise.AddGaussian(nil, synth.Bursts(3000, 1), 0.01, 1)}, given(0.02), tune.CodeSigmaOverstated},
		"half σ":                     {audio(white), given(sigma / 2), tune.CodeNoiseMismatch},
		"the right σ, coloured":      {audio(colored), given(sigma), tune.CodeNoiseMismatch},
		"coloured, as said":          {audio(colored), tune.Recipe{Noise: tune.Colored}, ""},
		"coloured, with its σ":       {audio(colored), tune.Recipe{Noise: tune.Colored, Sigma: sigma, SigmaSource: tune.SigmaGiven}, ""},
		"white, called coloured":     {audio(white), tune.Recipe{Noise: tune.Colored}, ""},
		"long data":                  {audio(slices.Repeat(white, 5)), given(3 * sigma), tune.CodeSigmaOverstated},
		"a picture's σ":              {picture, given(20), ""},
		"a third of it":              {picture, given(7), tune.CodeNoiseMismatch},
	} {
		c.LambdaOverSigma = 0.35
		found := map[string][]tune.Diagnostic{"Apply": mustApply(t, c.data, c.Recipe).Diagnostics}
		if c.data.Shape == nil {
			s, err := tune.NewStream(t.Context(), c.Recipe, c.data.SampleRate, nil)
			if err == nil {
				_, err = s.Process(t.Context(), nil, c.data.Real)
			}
			if err == nil {
				_, err = s.Flush(t.Context(), nil)
			}
			if err != nil {
				t.Fatal(err)
			}
			found["a stream"] = s.Diagnostics()
		}
		for by, found := range found {
			if c.want == "" && len(found) > 0 || c.want != "" && !has(found, c.want) {
				t.Errorf("%s, by %s: got %v, want %q", name, by, found, c.want)
			}
		}
	}
}
