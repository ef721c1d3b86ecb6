package numeric

import "slices"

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
	for lo, hi := 0, len(x)-1; lo < hi; {
		a, b, c := x[lo], x[(lo+hi)/2], x[hi]
		pivot := max(min(a, b), min(max(a, b), c))
		i, j := lo, hi
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for x[j] > pivot {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i++
				j--
			}
		}
		switch {
		case k <= j:
			hi = j
		case k >= i:
			lo = i
		default:
			return x[k]
		}
	}
	return x[k]
}
