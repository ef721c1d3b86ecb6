package tune

import (
	"math"
	"slices"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune/internal/diag"
)

func TestAFillValueIsNeitherARailNorASignal(t *testing.T) {
	y := synth.Plus(synth.Bursts(4000, 1), 0.1, synth.White(4000, 2))
	copy(y[1000:], slices.Repeat([]float64{-9999}, 300))
	r, err := Tune(t.Context(), Data{Real: y}, &Settings{K: []ogs.Shape{{5}}})
	if err != nil || len(r.Diagnostics) > 0 {
		t.Errorf("got %+v, %v", r.Diagnostics, err)
	}
}

func TestAMarkedErrorIsBelowTheTrueOne(t *testing.T) {
	const n = 8000
	clean := synth.Drawn(n, func(t float64) float64 { return 50 * synth.Pulse(t) })
	white := synth.White(n, 3)
	spiky, growing, clipped := synth.Plus(clean, 1, white), slices.Clone(clean), synth.Plus(clean, 1, white)
	for i := range clean {
		if i%300 == 77 {
			spiky[i] += 30
		}
		growing[i] += white[i] * math.Sqrt(1+2*max(0, clean[i]))
		clipped[i] = min(clipped[i], 35)
	}
	noisy := map[DiagnosticCode][]float64{
		"": synth.Plus(clean, 1, white), CodeSpikes: spiky, CodeCounts: growing, CodeClipped: clipped,
		CodeHum: synth.Plus(synth.Plus(clean, 1, white), 5, synth.Drawn(n, func(t float64) float64 { return math.Sin(0.754 * t) })),
	}
	settings := &Settings{K: []ogs.Shape{{5}}, Noise: White, Truth: &Data{Real: clean}}
	results := map[DiagnosticCode]*Result{}
	for code, y := range noisy {
		r, err := Tune(t.Context(), Data{Real: y}, settings)
		if err != nil {
			t.Fatal(err)
		}
		results[code] = r
		if code == "" {
			if r.MSEIsLowerBound || len(r.Diagnostics) > 0 {
				t.Errorf("Gaussian noise is marked: %v", r.Diagnostics)
			}
		} else if !r.MSEIsLowerBound || !slices.Equal(r.BoundReasons(), []string{diag.HiddenErrors[code]}) || *r.TrueMSE < r.MSEInterval[1] {
			t.Errorf("%s: estimated %g, true %g, with %v", code, r.MSE, *r.TrueMSE, r.Diagnostics)
		}
		if !slices.Equal(r.Warnings, diag.Texts(r.Diagnostics)) {
			t.Errorf("%s: the warnings %q are not the texts of %v", code, r.Warnings, r.Diagnostics)
		}
	}

	members := []DiagnosticCode{"", CodeHum}
	pooled, err := Pool(t.Context(), []*Result{results[""], results[CodeHum]}, func(i int) (Data, *Settings, error) {
		return Data{Real: noisy[members[i]]}, settings, nil
	}, settings)
	if err != nil || !pooled.MSEIsLowerBound || !slices.Equal(pooled.BoundReasons(), results[CodeHum].BoundReasons()) {
		t.Errorf("the pool does not take over a member's bound: %+v, %v", pooled, err)
	}
}
