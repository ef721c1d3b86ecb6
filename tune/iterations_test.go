package tune_test

import (
	"math"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

func TestFewIterationsCostLongChangingNoiseNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: long data")
	}
	const n = 1<<20 + 1<<16
	clean := synth.Syllables(n, 1)
	y, _ := synth.Mix(clean, synth.Modulated(synth.White(n, 1), func(t float64) float64 { return 2 + math.Sin(60*t) }), 5)
	data := tune.Data{Real: y, SampleRate: 16000}
	s := tune.Settings{K: []ogs.Shape{{4, 2}}, Frames: []int{512}, Wiener: new(true)}
	brief := mustTune(t, data, s)
	s.Iterations = ogs.DefaultIterations
	full := mustTune(t, data, s)
	if brief.Iterations >= full.Iterations || full.Iterations != s.Iterations {
		t.Fatalf("%d iterations by default, and %d when %d are given", brief.Iterations, full.Iterations, s.Iterations)
	}
	if got, want := synth.SNR(clean, values(t, brief.Output())), synth.SNR(clean, values(t, full.Output())); got < want-0.05 {
		t.Errorf("%.2f dB, against %.2f dB with all iterations", got, want)
	}
	s.Iterations, s.Lambdas, s.LambdasOverSigma = 0, []float64{0.5}, true
	if r := mustTune(t, data, s); r.Iterations != ogs.DefaultIterations {
		t.Errorf("a given λ is tried with %d iterations", r.Iterations)
	}
}
