package tune_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// The file's noise is coloured, and most of these settings take it for another.
func TestASavedSettingIsJudgedAsItWouldBeApplied(t *testing.T) {
	const n = 16000
	t.Chdir(t.TempDir())
	clean := synth.Syllables(n, 1)
	noisy, sigma := synth.Mix(clean, synth.Colored(n, 2, synth.Pink), 5)
	for name, values := range map[string][]float64{"noisy.csv": noisy, "clean.csv": clean} {
		put(t, name, strings.ReplaceAll(strings.Trim(fmt.Sprint(values), "[]"), " ", "\n"))
	}
	frames := tune.Filter{K: ogs.Shape{4, 2}, Frame: 64, Wiener: true, LambdaOverSigma: 0.4}
	samples := tune.Filter{K: ogs.Shape{5}, LambdaOverSigma: 0.9}
	for name, recipe := range map[string]tune.Recipe{
		"detected":    {Filter: frames},
		"white":       {Filter: frames, Noise: tune.White},
		"a wrong σ":   {Filter: frames, Sigma: sigma / 2, SigmaSource: tune.SigmaGiven},
		"λ as such":   {Filter: tune.Filter{K: ogs.Shape{5}, Lambda: 3 * sigma}},
		"a blend":     {Filter: samples, Blend: []tune.Term{{Weight: 0.3, Filter: frames}, {Weight: 0.7, Filter: samples}}},
		"with limits": {Filter: samples, MaxReduction: 6, Baseline: tune.Offset},
	} {
		b := tune.Batch{Paths: []string{"noisy.csv"}, Truth: "clean.csv"}
		found := must(b.Judge(t.Context(), &tune.Saved{Recipe: recipe}, &tune.Settings{K: []ogs.Shape{{4, 2}}, Frames: []int{256}, Wiener: new(true), Baseline: tune.NoBaseline, Probes: 1}))
		b.Close()
		judged, own := found.Pooled, found.Files[0].Channels[0].Value
		mse := meanSquaredGap(applied(t, tune.Data{Real: noisy}, recipe), clean)
		if math.Abs(*judged.TrueMSE/mse-1) > 1e-3 || mse < judged.MSEInterval[0] || mse > judged.MSEInterval[1] {
			t.Errorf("%s: the output has an MSE of %g; stated: true %g, interval %v", name, mse, *judged.TrueMSE, judged.MSEInterval)
		}
		if loss := 10 * math.Log10(mse / *own.TrueMSE); math.Abs(*own.Loss-loss) > 1 {
			t.Errorf("%s: said to lose %.2f dB, and loses %.2f", name, *own.Loss, loss)
		}
	}
}
