package mix

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// cosines holds the matrix of the orthonormal DCT for each length that has been used.
var cosines sync.Map

func cosineMatrix(n int) []float64 {
	if known, ok := cosines.Load(n); ok {
		return known.([]float64)
	}
	matrix := make([]float64, n*n)
	for k := range n {
		norm := math.Sqrt(float64(min(k+1, 2)) / float64(n))
		for i := range n {
			matrix[k*n+i] = norm * math.Cos(math.Pi*float64(k)*(float64(i)+0.5)/float64(n))
		}
	}
	cosines.Store(n, matrix)
	return matrix
}

// blockDCT transforms an array in place, in blocks of a length along each axis, or undoes that.
// The last block along an axis may be shorter.
func blockDCT(values []float64, shape []int, block int, inverse bool) {
	if block == 1 {
		return
	}
	stride := len(values)
	for _, length := range shape {
		slab := stride
		stride /= length
		scratch := make([]float64, min(block, length)*stride)
		for start := 0; start < length; start += block {
			n := min(block, length-start)
			matrix := cosineMatrix(n)
			for at := start * stride; at < len(values); at += slab {
				transformRows(values[at:][:n*stride], scratch[:n*stride], matrix, n, inverse)
			}
		}
	}
}

// transformRows multiplies the n rows of x by a matrix, or by its transpose.
func transformRows(x, scratch, matrix []float64, n int, transposed bool) {
	copy(scratch, x)
	clear(x)
	width := len(x) / n
	for k := range n {
		switch row := matrix[k*n:][:n]; {
		case width == 1 && !transposed:
			x[k] = floats.Dot(row, scratch)
		case width == 1:
			if scratch[k] != 0 {
				floats.AddScaled(x, scratch[k], row)
			}
		default:
			for i, weight := range row {
				to, from := k, i
				if transposed {
					to, from = i, k
				}
				floats.AddScaled(x[to*width:][:width], weight, scratch[from*width:][:width])
			}
		}
	}
}

// eachFrequency calls visit with each coefficient's index, and its frequency along each axis, where 1 is half the sample rate.
func eachFrequency(shape []int, block int, visit func(i int, frequency []float64)) {
	frequency, i := make([]float64, len(shape)), 0
	var walk func(axis int)
	walk = func(axis int) {
		if axis == len(shape) {
			visit(i, frequency)
			i++
			return
		}
		for at := range shape[axis] {
			frequency[axis] = float64(at%block) / float64(min(block, shape[axis]-at/block*block))
			walk(axis + 1)
		}
	}
	walk(0)
}
