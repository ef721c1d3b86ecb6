// Package smooth has the everyday smoothing filters, for row-major arrays of any rank.
// Each returns a new array, and gives what its namesake in SciPy gives.
package smooth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Gaussian convolves each axis with a bell of this standard deviation, in samples. The edges are mirrored.
func Gaussian(x []float64, shape []int, width float64) []float64 {
	reach := int(4*width + 0.5)
	taps := make([]float64, 2*reach+1)
	for i := range taps {
		z := float64(i-reach) / width
		taps[i] = math.Exp(-z * z / 2)
	}
	floats.Scale(1/floats.Sum(taps), taps)
	for axis := range shape {
		x = convolve(x, shape, axis, taps)
	}
	return x
}

// SavitzkyGolay fits a polynomial to the odd window round each sample, along each axis that is
// long enough. Samples near an edge take their values from the last window that fits.
func SavitzkyGolay(x []float64, shape []int, window, order int) []float64 {
	basis, half := polynomials(window, min(order, window-1)), window/2
	taps := make([]float64, window)
	for _, q := range basis {
		floats.AddScaled(taps, q[half], q)
	}
	x = slices.Clone(x)
	for axis, n := range shape {
		if n < window {
			continue
		}
		out, inner := convolve(x, shape, axis, taps), size(shape[axis+1:])
		for line := range len(x) / n {
			first := line/inner*n*inner + line%inner
			refit(out[first:], x[first:], inner, basis, 0, half)
			last := first + (n-window)*inner
			refit(out[last:], x[last:], inner, basis, half+1, window)
		}
		x = out
	}
	return x
}

// refit replaces samples lo to hi of a window, which lie stride apart, by the polynomial that fits it.
func refit(dst, x []float64, stride int, basis [][]float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		dst[i*stride] = 0
	}
	for _, q := range basis {
		weight := 0.0
		for i, v := range q {
			weight += v * x[i*stride]
		}
		for i := lo; i < hi; i++ {
			dst[i*stride] += weight * q[i]
		}
	}
}

// polynomials returns an orthonormal basis of those up to an order, on n points.
func polynomials(n, order int) (basis [][]float64) {
	for degree := range order + 1 {
		q := make([]float64, n)
		for i := range q {
			q[i] = math.Pow(float64(i-n/2)/float64(n), float64(degree))
		}
		for _, lower := range basis {
			floats.AddScaled(q, -floats.Dot(q, lower), lower)
		}
		floats.Scale(1/floats.Norm(q, 2), q)
		basis = append(basis, q)
	}
	return basis
}

// convolve applies symmetric taps along one axis.
func convolve(x []float64, shape []int, axis int, taps []float64) []float64 {
	const cached = 2048 // values that stay in the cache from one tap to the next
	n, inner, reach := shape[axis], size(shape[axis+1:]), len(taps)/2
	out, padded := make([]float64, len(x)), make([]float64, (n+2*reach)*inner)
	for start := 0; start < len(x); start += n * inner {
		slab := x[start:][:n*inner]
		copy(padded[reach*inner:], slab)
		for i := range reach {
			copy(padded[i*inner:][:inner], slab[mirror(i-reach, n)*inner:])
			copy(padded[(reach+n+i)*inner:][:inner], slab[mirror(n+i, n)*inner:])
		}
		for at := 0; at < len(slab); at += cached {
			part := out[start+at : start+min(at+cached, len(slab))]
			for k, tap := range taps {
				floats.AddScaled(part, tap, padded[at+k*inner:][:len(part)])
			}
		}
	}
	return out
}

// mirror folds an index into 0 to n−1, repeating each end sample.
func mirror(i, n int) int {
	i = (i%(2*n) + 2*n) % (2 * n)
	return min(i, 2*n-1-i)
}

func size(shape []int) int {
	product := 1
	for _, n := range shape {
		product *= n
	}
	return product
}
