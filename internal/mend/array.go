package mend

import (
	"iter"
	"math"

	"github.com/ogstune/ogstune/internal/heap"
)

// neighbours yields the axis and the index of each sample next to sample i.
func neighbours(shape []int, i int) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for axis, stride := len(shape)-1, 1; axis >= 0; axis, stride = axis-1, stride*shape[axis] {
			place := i / stride % shape[axis]
			if place > 0 && !yield(axis, i-stride) || place+1 < shape[axis] && !yield(axis, i+stride) {
				return
			}
		}
	}
}

// bridgeArray grows the observed values into the holes, and then relaxes each toward the mean of
// its neighbours. Those along an axis count the more, the smoother the data are along it.
func bridgeArray(y []float64, missing []bool, shape []int) {
	const sweeps = 8
	weights := axisWeights(y, missing, shape)
	known, queued := heap.Make[bool](len(y)), heap.Make[bool](len(y))
	relax := func(i int) {
		mean, total := 0.0, 0.0
		for axis, j := range neighbours(shape, i) {
			if known[j] {
				total += weights[axis]
				mean += (y[j] - mean) * (weights[axis] / total)
			}
		}
		y[i] = mean
	}
	var order []int // of the missing samples, from the rims inward
	for i := range y {
		if known[i] = !missing[i]; known[i] {
			continue
		}
		y[i] = 0
		for _, j := range neighbours(shape, i) {
			if !missing[j] && !queued[i] {
				order, queued[i] = append(heap.Grow(order, 1), i), true
			}
		}
	}
	for k := 0; k < len(order); k++ {
		relax(order[k])
		known[order[k]] = true
		for _, j := range neighbours(shape, order[k]) {
			if missing[j] && !queued[j] {
				order, queued[j] = append(heap.Grow(order, 1), j), true
			}
		}
	}
	for range sweeps {
		for _, i := range order {
			relax(i)
		}
	}
}

// axisWeights go as the inverse square of the mean step along each axis.
func axisWeights(y []float64, missing []bool, shape []int) []float64 {
	steps, least := make([]float64, len(shape)), math.Inf(1)
	for axis, stride := len(shape)-1, 1; axis >= 0; axis, stride = axis-1, stride*shape[axis] {
		n := 0.0
		for start := 0; start < len(y); start += stride * shape[axis] {
			for i := start + stride; i < start+stride*shape[axis]; i++ {
				if !missing[i] && !missing[i-stride] {
					steps[axis], n = steps[axis]+math.Abs(y[i]-y[i-stride]), n+1
				}
			}
		}
		if steps[axis] /= max(n, 1); steps[axis] > 0 {
			least = min(least, steps[axis])
		}
	}
	for axis, step := range steps {
		if steps[axis] = 1; step > least {
			steps[axis] = max(1e-6, least/step*(least/step))
		}
	}
	return steps
}
