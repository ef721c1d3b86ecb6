package smooth

import (
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
)

// Median takes the median of the cube of this odd side round each sample. The edges are mirrored.
func Median(x []float64, shape []int, side int) []float64 {
	if len(shape) == 1 {
		return runningMedian(x, side)
	}
	n := shape[len(shape)-1]
	out := make([]float64, len(x))
	var strip, window []float64
	for start := 0; start < len(x); start += n {
		// The strip holds the rows column by column, so that each window is one stretch of it.
		rows := rowsAround(start/n, shape[:len(shape)-1], side)
		strip = strip[:0]
		for i := range n + side - 1 {
			column := mirror(i-side/2, n)
			for _, row := range rows {
				strip = append(strip, x[row*n+column])
			}
		}
		for i := range n {
			window = append(window[:0], strip[i*len(rows):][:side*len(rows)]...)
			out[start+i] = numeric.Quantile(window, 0.5)
		}
	}
	return out
}

// rowsAround lists the flat indices in the cube round one, in an array of this shape.
func rowsAround(index int, shape []int, side int) []int {
	rows := []int{0}
	for axis, n := range shape {
		at := index / size(shape[axis+1:]) % n
		var finer []int
		for _, outer := range rows {
			for k := range side {
				finer = append(finer, outer*n+mirror(at+k-side/2, n))
			}
		}
		rows = finer
	}
	return rows
}

// runningMedian keeps its window sorted, since a series may need a long one.
func runningMedian(x []float64, length int) []float64 {
	at := func(i int) float64 {
		if i < 0 || i >= len(x) {
			i = mirror(i, len(x))
		}
		return x[i]
	}
	half := length / 2
	out, window := make([]float64, len(x)), make([]float64, length)
	for k := range window {
		window[k] = at(k - half)
	}
	slices.Sort(window)
	for i := range out {
		out[i] = window[half]
		k, _ := slices.BinarySearch(window, at(i-half))
		entering := at(i + half + 1)
		for ; k+1 < length && window[k+1] < entering; k++ {
			window[k] = window[k+1]
		}
		for ; k > 0 && window[k-1] > entering; k-- {
			window[k] = window[k-1]
		}
		window[k] = entering
	}
	return out
}
