package chart

import (
	"fmt"
	"math"
	"testing"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// bowl returns a result whose curve is least, at floor·σ², where λ = 0.4σ.
func bowl(sigma, floor float64) *tune.Result {
	r := &tune.Result{LambdaInterval: [2]float64{0.37 * sigma, 0.43 * sigma}}
	r.Sigma, r.Lambda, r.K = sigma, 0.4*sigma, ogs.Shape{8, 2}
	r.Domain, r.Frame, r.Wiener = tune.STFT, 512, true
	for i := -8.0; i <= 8; i++ {
		mse := (floor + i*i/60) * sigma * sigma
		margin := 0.02 * sigma * sigma
		r.Curve = append(r.Curve, tune.Point{
			Lambda: 0.4 * sigma * math.Pow(1.15, i),
			Risk:   tune.Risk{MSE: mse, MSEInterval: [2]float64{mse - margin, mse + margin}, TrueMSE: new(mse + margin/2)},
		})
	}
	return r
}

func TestRiskIsLabelled(t *testing.T) {
	wantText(t, Risk(Tuning{Name: "a.wav", Result: bowl(0.5, 0.2)}, Tuning{Name: "failed"}),
		"a.wav · K = 8×2, atan, STFT frame 512, Wiener step", "λ (multiples of σ = 0.500)",
		"Estimated MSE (SURE)", "True MSE", "95 % interval of the MSE", "Chosen: λ = 0.400σ", "No denoising (σ")
}

func TestChoiceIsDrawnAtTheFloorAtAnyScale(t *testing.T) {
	for _, sigma := range []float64{1e-150, 1, 1e150} {
		for _, floor := range []float64{-0.1, 0, 0.03, 0.2} {
			f := Risk(Tuning{Result: bowl(sigma, floor)})
			wantText(t, f, "Chosen: λ = 0.400σ")
			for _, s := range f.Series {
				if p := f.Outline(s)[0]; s.Kind == Dots && s.Name != "" && (math.Abs(p.X-0.5) > 1e-6 || p.Y <= 0 || p.Y > 0.3) {
					t.Errorf("σ = %g, floor %g: the choice is at %v", sigma, floor, p)
				}
			}
		}
	}
}

func TestRiskSurvivesOddResults(t *testing.T) {
	lone, fromZero, noiseless := bowl(1, 0.2), bowl(1, 0.2), bowl(0, 0)
	lone.Curve = lone.Curve[8:9]
	fromZero.Curve[0].Lambda = 0
	all := []Tuning{{Result: lone}, {Result: fromZero}, {Result: noiseless}, {Result: &tune.Result{}}}
	for _, tuning := range all[:3] {
		wantText(t, Risk(tuning), "Estimated MSE (SURE)")
	}
	wantText(t, Risk(all[3]), "No curve: the data hold no noise to remove")
	wantText(t, Risk(all...), "λ (multiples of σ)")
	wantText(t, Risk(), "λ (multiples of σ)")
}

func TestSeveralRisks(t *testing.T) {
	var tunings []Tuning
	for i := range 300 {
		tunings = append(tunings, Tuning{Name: fmt.Sprint("file ", i), Result: bowl(float64(i+1), 0.2)})
	}
	wantText(t, Risk(tunings[:3]...), "file 0", "file 2", "True MSE")
	wantText(t, Risk(append(tunings, Tuning{Result: bowl(1, 0.2), Pooled: true})...), "The first 200 of 300", "Pooled λ = 0.400σ")
}
