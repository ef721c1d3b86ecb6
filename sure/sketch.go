package sure

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// sketchSize gives squared norms to about 4 %, and exactly for shorter vectors.
const sketchSize = 1024

// sketch folds x, under random signs, into a short vector. The map is linear and
// keeps norms on average, so outputs can be compared without being stored
// (Charikar, Chen and Farach-Colton's count sketch).
func sketch(x []float64, signs signBits) []float64 {
	folded := make([]float64, min(len(x), sketchSize))
	// Of a long vector, every few chunks are enough.
	const chunkSize, enough = 64, 1 << 17
	every := max(1, len(x)/enough)
	for k := 0; k*every*chunkSize < len(x); k++ {
		bits, rest := signs[k], x[k*every*chunkSize:]
		chunk := rest[:min(chunkSize, len(rest))]
		into := folded[k*chunkSize%sketchSize:][:len(chunk)]
		for i, v := range chunk {
			into[i] += math.Float64frombits(math.Float64bits(v) ^ bits<<63)
			bits >>= 1
		}
	}
	floats.Scale(math.Sqrt(float64(every)), folded)
	return folded
}

// dot sums in a fixed order. gonum's order follows the slices' alignment, which
// would make the last bits depend on the allocator.
func dot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for len(a) >= 4 && len(b) >= 4 {
		s0 += a[0] * b[0]
		s1 += a[1] * b[1]
		s2 += a[2] * b[2]
		s3 += a[3] * b[3]
		a, b = a[4:], b[4:]
	}
	for i := range a {
		s0 += a[i] * b[i]
	}
	return s0 + s1 + s2 + s3
}

func squaredDistance(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for len(a) >= 4 && len(b) >= 4 {
		d0, d1, d2, d3 := a[0]-b[0], a[1]-b[1], a[2]-b[2], a[3]-b[3]
		s0 += d0 * d0
		s1 += d1 * d1
		s2 += d2 * d2
		s3 += d3 * d3
		a, b = a[4:], b[4:]
	}
	for i := range a {
		s0 += (a[i] - b[i]) * (a[i] - b[i])
	}
	return s0 + s1 + s2 + s3
}

func peak(x []float64) float64 {
	largest := 0.0
	for _, v := range x {
		if v = math.Abs(v); v > largest {
			largest = v
		}
	}
	return largest
}
