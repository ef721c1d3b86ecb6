package tune_test

import (
	"math"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// afterSpeech returns noise with a second of speech at its start, by which it is known for noise.
func afterSpeech(noise []float64) tune.Data {
	for i, v := range synth.Syllables(8000, 1) {
		noise[i] += 30 * v
	}
	return audio(noise)
}

func TestAlphaHoldsInColouredNoise(t *testing.T) {
	t.Setenv("OGSTUNE_CACHE_DIR", t.TempDir())
	const n, alpha = 1 << 18, 0.02
	data := afterSpeech(synth.Colored(n, 1, synth.Autoregressive))
	for _, k := range []ogs.Shape{{5}, {8, 2}} {
		o := mustApply(t, data, tune.Recipe{TargetAlpha: alpha, Filter: tune.Filter{K: k}})
		left := synth.RMS(values(t, o)[10000:]) / synth.RMS(data.Real[10000:])
		if math.Abs(math.Log(left/alpha)) > math.Log(1.5) || o.Diagnostics != nil {
			t.Errorf("K = %v leaves %.3g of %v noise; %v", k, left, o.Recipe.Noise, o.Warnings)
		}
		r := mustTune(t, audio(data.Real[:40000]), tune.Settings{K: []ogs.Shape{k}, Wiener: new(false), Lambdas: []float64{o.Recipe.LambdaOverSigma}, LambdasOverSigma: true})
		if math.Abs(math.Log(r.Alpha/alpha)) > math.Log(1.5) {
			t.Errorf("K = %v: tuning states α = %.3g", k, r.Alpha)
		}
	}
}

func TestAlphaIsNotClaimedOfOtherNoise(t *testing.T) {
	t.Setenv("OGSTUNE_CACHE_DIR", t.TempDir())
	const n = 40000
	for name, data := range map[string]tune.Data{
		"clatter": afterSpeech(synth.WithClicks(synth.White(n, 1), 400, 1, 12, 1)),
		"steady":  {Real: synth.Colored(n, 1, rumble)},
	} {
		o := mustApply(t, data, tune.Recipe{TargetAlpha: 1e-3, Filter: tune.Filter{K: ogs.Shape{5}}})
		left := synth.RMS(values(t, o)[10000:]) / synth.RMS(data.Real[10000:])
		if said := o.Recipe.LeftInQuiet; !has(o.Diagnostics, tune.CodeAlphaMissed) || said < left/3 || said > 1.5*left {
			t.Errorf("%s: %.3g is left, and %.3g is stated; %v", name, left, said, o.Warnings)
		}
	}
}
