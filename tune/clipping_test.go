package tune_test

import (
	"math"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

func TestClippingIsWarnedOfJustWhereDeclipFindsIt(t *testing.T) {
	for name, c := range map[string]struct {
		damage  func(i int, v float64) float64
		clipped bool
	}{
		"whole":         {func(_ int, v float64) float64 { return v }, false},
		"one rail":      {func(_ int, v float64) float64 { return min(v, 0.9) }, true},
		"two rails":     {func(_ int, v float64) float64 { return max(-0.9, min(v, 0.9)) }, true},
		"a floor of 0":  {func(_ int, v float64) float64 { return max(v, 0) }, false},
		"a lone marker": {func(i int, v float64) float64 { return map[bool]float64{true: 9, false: v}[i%100 == 7] }, false},
	} {
		y := synth.White(1000, 1)
		for i := range y {
			y[i] = c.damage(i, math.Sin(float64(i)/9)+0.05*y[i])
		}
		noise, err := tune.MeasureNoise(t.Context(), tune.Data{Real: y}, nil)
		if err != nil {
			t.Fatal(err)
		}
		o, err := tune.Apply(t.Context(), tune.Data{Real: y}, tune.Recipe{Repairs: tune.Repairs{Declip: true}, Filter: tune.Filter{K: ogs.Shape{3}}}, nil)
		if err != nil {
			t.Fatal(err)
		}
		if warned, found := has(noise.Diagnostics, tune.CodeClipped), o.Recipe.Repaired[0].Samples > 0; warned != c.clipped || found != c.clipped {
			t.Errorf("%s: warned of: %v; found: %v; want %v", name, warned, found, c.clipped)
		}
	}
}
