package noise

import "gonum.org/v1/gonum/floats"

// boxSums returns the sum of x over a box around each cell, which reaches
// half[axis] cells each way and stops at the edges. The sums are borrowed.
func boxSums(x []float64, shape, half []int) []float64 {
	var sums []float64
	for axis, stride := len(shape)-1, 1; axis >= 0; axis, stride = axis-1, stride*shape[axis] {
		if reach := min(half[axis], shape[axis]-1); reach > 0 {
			next := borrow(len(x))
			windowSums(next, x, shape[axis], stride, reach)
			giveBack(sums)
			x, sums = next, next
		}
	}
	if sums == nil {
		return borrowCopy(x)
	}
	return sums
}

// boxSizes is boxSums of ones.
func boxSizes(shape, half []int) []float64 {
	size := 1
	for _, n := range shape {
		size *= n
	}
	sizes, done := borrow(size), 1
	sizes[0] = 1
	for axis := len(shape) - 1; axis >= 0; axis, done = axis-1, done*shape[axis] {
		for i := shape[axis] - 1; i >= 0; i-- {
			length := float64(min(shape[axis]-1, i+half[axis]) - max(0, i-half[axis]) + 1)
			if done == 1 {
				sizes[i] = length
			} else {
				floats.ScaleTo(sizes[i*done:][:done], length, sizes[:done])
			}
		}
	}
	return sizes
}

// windowSums sums x over a sliding window along an axis of length n, whose cells lie
// stride apart. Nothing is subtracted, so a loud cell cannot spoil the quiet sums after it.
func windowSums(dst, x []float64, n, stride, half int) {
	const narrow = 2
	work := borrow(max(stride, 3*(n+4*half+2)))
	defer giveBack(work)
	for start, size := 0, n*stride; start < len(x); start += size {
		switch dst, x := dst[start:][:size], x[start:][:size]; {
		case half <= narrow:
			directSums(dst, x, stride, half)
		case stride == 1:
			blockSums(dst, x, work, half)
		default:
			rowBlockSums(dst, x, work[:stride], half)
		}
	}
}

func directSums(dst, x []float64, stride, half int) {
	copy(dst, x)
	for shift := stride; shift <= half*stride; shift += stride {
		floats.Add(dst[shift:], x[:len(x)-shift])
		floats.Add(dst[:len(x)-shift], x[shift:])
	}
}

// blockSums cuts x into blocks one window long, so that any window is the tail of
// one block and the head of the next.
func blockSums(dst, x, work []float64, half int) {
	width := 2*half + 1
	size := ((len(x)-1)/width + 2) * width
	padded, heads, tails := work[:size], work[size:][:size], work[2*size:][:size]
	clear(padded[:half])
	clear(padded[half+copy(padded[half:], x):])
	for first := 0; first < size; first += width {
		block, heads, tails := padded[first:][:width], heads[first:][:width], tails[first:][:width]
		var head, tail float64
		for i, v := range block {
			j := len(block) - 1 - i
			tail += block[j]
			heads[i], tails[j] = head, tail
			head += v
		}
	}
	floats.AddTo(dst, tails[:len(dst)], heads[width:][:len(dst)])
}

// rowBlockSums is blockSums for whole rows, each as long as sum.
func rowBlockSums(dst, x, sum []float64, half int) {
	stride := len(sum)
	n, width := len(x)/stride, 2*half+1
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
