package noise

import (
	"math/bits"
	"sync"

	"github.com/ogstune/ogstune/internal/heap"
)

// spare holds arrays that are no longer in use, by the logarithm of their length. A
// measurement goes through dozens, and a fresh one costs more than most passes over it.
var spare [bits.UintSize]sync.Pool

// borrow returns n values that hold anything. Giving them back is optional.
func borrow(n int) []float64 {
	if x, ok := spare[bits.Len(uint(n))].Get().(*[]float64); ok && cap(*x) >= n {
		return (*x)[:n]
	}
	return heap.Make[float64](n + n/16)[:n] // the grids of one record differ a little in size
}

func giveBack(arrays ...[]float64) {
	for _, x := range arrays {
		if len(x) > 0 {
			spare[bits.Len(uint(len(x)))].Put(&x)
		}
	}
}

func borrowCopy(x []float64) []float64 { return append(borrow(len(x))[:0], x...) }

func borrowFilled(n int, value float64) []float64 {
	x := borrow(n)
	fill(x, value)
	return x
}

func fill(x []float64, value float64) {
	for i := range x {
		x[i] = value
	}
}
