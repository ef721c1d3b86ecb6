package tune

import (
	"math"
	"math/cmplx"
	"reflect"
	"slices"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
)

func residualAt(t *testing.T, data Data, k ogs.Shape, overSigma float64, workers int) *Result {
	t.Helper()
	r, err := Tune(t.Context(), data, &Settings{
		Sigma: 0.05, Noise: White, Domain: Signal, Baseline: NoBaseline, K: []ogs.Shape{k},
		Lambdas: []float64{overSigma}, LambdasOverSigma: true, Probes: 1, Workers: workers,
	})
	if err != nil || r.Residual == nil {
		t.Fatalf("got %+v, %v", r, err)
	}
	return r
}

func TestResidualIsTheInputLessTheOutput(t *testing.T) {
	large := ogs.Shape{300, 260}
	for name, c := range map[string]struct {
		data      Data
		k         ogs.Shape
		tolerance float64
	}{
		"short":   {Data{Real: noise.AddGaussian(nil, synth.Bursts(3000, 1), 0.05, 2)}, ogs.Shape{5}, 1e-12},
		"complex": {Data{Complex: noise.AddComplexGaussian(nil, widened(Data{Real: synth.Bursts(3000, 1)}), 0.05, 2)}, ogs.Shape{5}, 1e-12},
		"long":    {Data{Real: noise.AddGaussian(nil, synth.Bursts(70000, 1), 0.05, 2)}, ogs.Shape{5}, 0.03},
		"large":   {Data{Real: noise.AddGaussian(nil, synth.Blobs(large, 1), 0.05, 2), Shape: large}, ogs.Shape{2, 2}, 0.03},
	} {
		r := residualAt(t, c.data, c.k, 0.6, 1)
		output, err := r.Output().Data(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		before, sum := widened(c.data), 0.0
		for i, after := range widened(output) {
			sum += math.Pow(cmplx.Abs(before[i]-after), 2)
		}
		want := math.Sqrt(sum/float64(len(before))) / r.Sigma
		if got := r.Residual; math.Abs(got.RMS-want) > c.tolerance || got.Samples > residualSamples || len(got.Failed) > 0 {
			t.Errorf("%s: got %+v, want an rms of %g", name, got, want)
		}
		if other := residualAt(t, c.data, c.k, 0.6, 3).Residual; !reflect.DeepEqual(other, r.Residual) {
			t.Errorf("%s: 3 workers give %+v, and 1 gives %+v", name, other, r.Residual)
		}
	}
}

func TestResidualShowsALoneEventThatWasErased(t *testing.T) {
	x := make([]float64, 3*residualSamples)
	for i := range 30000 {
		x[len(x)-1-i] = 0.1 * math.Sin(float64(i))
	}
	r := residualAt(t, Data{Real: noise.AddGaussian(nil, x, 0.05, 2)}, ogs.Shape{5}, 4, 0)
	if failed := r.Residual.Failed; !slices.Contains(failed, ResidualLevel) || !slices.Contains(failed, ResidualSpectrum) {
		t.Errorf("got %+v", r.Residual)
	}
}
