package noise

import "gonum.org/v1/gonum/floats"

// boxSums returns the sum of x over a box around each cell, which reaches
// half[axis] cells each way and stops at the edges.
func boxSums(x []float64, shape, half []int) []float64 {
	for axis, stride := len(shape)-1, 1; axis >= 0; axis, stride = axis-1, stride*shape[axis] {
		if half[axis] > 0 {
			sums := make([]float64, len(x))
			for start := 0; start < len(x); start += shape[axis] * stride {
				end := start + shape[axis]*stride
				windowSums(sums[start:end], x[start:end], stride, min(half[axis], shape[axis]))
			}
			x = sums
		}
	}
	return x
}

// boxSizes is boxSums of ones.
func boxSizes(shape, half []int) []float64 {
	sizes := []float64{1}
	for axis, n := range shape {
		finer := make([]float64, len(sizes)*n)
		for i := range n {
			finer[i] = float64(min(n-1, i+half[axis]) - max(0, i-half[axis]) + 1)
		}
		for outer := len(sizes) - 1; outer >= 0 && axis > 0; outer-- {
			floats.ScaleTo(finer[outer*n:][:n], sizes[outer], finer[:n])
		}
		sizes = finer
	}
	return sizes
}

// windowSums sums the rows of x, each stride long, over a sliding window. It cuts
// x into blocks one window long, so that any window is the tail of one block and
// the head of the next. Nothing is subtracted, so a loud cell cannot spoil the
// quiet sums after it.
func windowSums(dst, x []float64, stride, half int) {
	n, width := len(x)/stride, 2*half+1
	if stride == 1 {
		scalarWindowSums(dst, x, half)
		return
	}
	sum := make([]float64, stride)
	add := func(row int) {
		if row >= 0 && row < n {
			floats.Add(sum, x[row*stride:][:stride])
		}
	}
	for first := 0; first < n; first += width {
		clear(sum)
		for i := first + width - 1; i >= first; i-- {
			if add(i - half); i < n {
				copy(dst[i*stride:], sum)
			}
		}
		clear(sum)
		for i := first + 1; i < min(n, first+width); i++ {
			add(i + half)
			floats.Add(dst[i*stride:][:stride], sum)
		}
	}
}

func scalarWindowSums(dst, x []float64, half int) {
	n, width := len(x), 2*half+1
	for first := 0; first < n; first += width {
		sum := 0.0
		for i := first + width - 1; i >= first; i-- {
			if j := i - half; j >= 0 && j < n {
				sum += x[j]
			}
			if i < n {
				dst[i] = sum
			}
		}
		sum = 0
		for i := first + 1; i < min(n, first+width); i++ {
			if i+half < n {
				sum += x[i+half]
			}
			dst[i] += sum
		}
	}
}
