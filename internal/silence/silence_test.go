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
	if rule := Learn(y, 1); rule.Sparse || rule.Mask(y, []int{len(y)}, 1) != nil {
		t.Errorf("%+v finds silence", rule)
	}
	padded := append(y, make([]float64, 500)...)
	if mask := Learn(padded, 1).Mask(padded, []int{len(padded)}, 1); mask == nil || !mask[len(y)] {
		t.Error("the padding is not found")
	}
}

func TestCleanBurstsAreSparse(t *testing.T) {
	if !Learn(synth.Bursts(1000, 1), 1).Sparse {
		t.Error("bursts between zeros are not found to be sparse")
	}
	if Learn(append(make([]float64, 5000), synth.White(200, 1)...), 1).Sparse {
		t.Error("padded noise is taken for a sparse signal")
	}
}
