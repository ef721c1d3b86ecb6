package noise_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/noise"
)

const railSide = 128

// shadowed is a picture scaled by a brightness, with a black third, in clipped noise.
func shadowed(brightness, sigma float64, seed uint64) []float64 {
	x := synth.Picture(railSide, railSide, 1)
	floats.Scale(brightness, x)
	clear(x[:len(x)/3])
	return synth.EightBit(synth.Plus(x, sigma, synth.White(len(x), seed)))
}

func TestRailsDoNotDragTheLevelDown(t *testing.T) {
	shape, weights := []int{railSide, railSide}, []float64{1 / math.Sqrt2, 0, -1 / math.Sqrt2}
	for _, brightness := range []float64{0.1, 1, 1.8} { // night, day, and blown highlights
		for _, sigma := range []float64{10, 20, 40} {
			mix := noise.Array{Values: make([]float64, railSide*railSide), Shape: shape, Weights: weights}
			for c, weight := range weights {
				mix.Planes = append(mix.Planes, shadowed(brightness, sigma, uint64(c+1)))
				floats.AddScaled(mix.Values, weight, mix.Planes[c])
			}
			for name, a := range map[string]noise.Array{"grey": {Values: mix.Planes[0], Shape: shape}, "mix": mix} {
				p, err := a.Detect()
				if err != nil || p.Spectra != nil || math.Abs(p.Sigma/sigma-1) > 0.07 || name == "mix" && !p.Clipped {
					t.Errorf("%s at a brightness of %g: σ = %g is read as %+v, %v", name, brightness, sigma, p, err)
				}
			}
		}
	}
}

func TestWhatIsNoRailLeavesTheLevelAlone(t *testing.T) {
	shape := []int{railSide, railSide}
	framed := synth.EightBit(synth.Plus(synth.Picture(railSide, railSide, 1), 5, synth.White(railSide*railSide, 1)))
	clear(framed[:len(framed)/4])
	if p, err := (noise.Array{Values: framed, Shape: shape}).White(); err != nil || p.Clipped || math.Abs(p.Sigma-5) > 0.25 {
		t.Errorf("beside a black border: %+v, %v", p, err)
	}
	if _, err := (noise.Array{Values: framed, Shape: shape, Planes: [][]float64{framed}}).White(); err == nil {
		t.Error("a plane without a weight is accepted")
	}
}
