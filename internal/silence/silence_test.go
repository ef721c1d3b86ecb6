package silence

import (
	"math"
	"slices"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
)

func TestMaskFindsRunsAlongEitherAxis(t *testing.T) {
	y := []float64{
		0, 0, 0, 1,
		1, 0, 1, 0,
		1, 0, 0, 1,
	}
	var got []int
	for i, silent := range (Rule{Run: 3}).Mask(y, []int{3, 4}, 1) {
		if silent {
			got = append(got, i)
		}
	}
	if want := []int{0, 1, 2, 5, 9}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCoarseNoiseIsNotSilence(t *testing.T) {
	y := synth.White(20000, 1)
	for i, v := range y {
		y[i] = math.Round(0.7 * v) // half of it is zero
	}
	if rule := learn(y); rule.Sparse || rule.Mask(y, []int{len(y)}, 1) != nil {
		t.Errorf("%+v finds silence", rule)
	}
	padded := append(y, make([]float64, 500)...)
	if mask := learn(padded).Mask(padded, []int{len(padded)}, 1); mask == nil || !mask[len(y)] {
		t.Error("the padding is not found")
	}
}

func TestCleanBurstsAreSparse(t *testing.T) {
	if !learn(synth.Bursts(1000, 1)).Sparse {
		t.Error("bursts between zeros are not found to be sparse")
	}
	if learn(append(make([]float64, 5000), synth.White(200, 1)...)).Sparse {
		t.Error("padded noise is taken for a sparse signal")
	}
}

func learn(y []float64) Rule { return Learn(y, []int{len(y)}, 1) }
