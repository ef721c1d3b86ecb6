package numeric

import (
	"math"
	"slices"
)

// Quantile returns the q-quantile of x in linear time, where gonum needs sorted data. It reorders
// x, which must not be empty.
func Quantile(x []float64, q float64) float64 {
	place := q * float64(len(x)-1)
	k := int(place)
	low := kth(x, k)
	if fraction := place - float64(k); fraction > 0 {
		return low + fraction*(slices.Min(x[k+1:])-low)
	}
	return low
}

// kth is Hoare's selection: it leaves nothing smaller than x[k] after it.
func kth(x []float64, k int) float64 {
	for len(x) > 1 {
		a, b, c := x[len(x)/4], x[len(x)/2], x[len(x)*3/4]
		pivot := max(min(a, b), min(max(a, b), c))
		cut := Partition(x, pivot)
		if cut == 0 { // the pivot is the least, so set its equals apart
			if cut = Partition(x, math.Nextafter(pivot, math.Inf(1))); k < cut || cut == 0 {
				break
			}
		}
		if k < cut {
			x = x[:cut]
		} else {
			x, k = x[cut:], k-cut
		}
	}
	return x[k]
}

// Partition moves the values below limit to the front, and counts them. It swaps
// every value, since a branch on noise would be mispredicted half of the time.
func Partition(x []float64, limit float64) (count int) {
	for i, v := range x {
		x[i], x[count] = x[count], v
		below := 0
		if v < limit {
			below = 1
		}
		count += below
	}
	return count
}
