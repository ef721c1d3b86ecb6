package spaced

import (
	"slices"
	"testing"
)

func TestCellsAStepApartBecomeNeighbours(t *testing.T) {
	var l Layout
	l.Set([]int{2, 5}, []int{1, 3}, 2)
	x, power := []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, make([]float64, 16)
	l.AddSquares(power, x)
	if want := []float64{1, 9, 25, 0, 0, 4, 16, 0, 36, 64, 100, 0, 0, 49, 81, 0}; !slices.Equal(l.Shape, []int{2, 8}) || !slices.Equal(power, want) {
		t.Errorf("got %v of shape %v, want %v", power, l.Shape, want)
	}
	if l.Multiply(x, x, power); !slices.Equal(x, []float64{1, 8, 27, 64, 125, 216, 343, 512, 729, 1000}) {
		t.Errorf("got %v, want the cubes", x)
	}
}
