package screen

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A Plane is a real array of rank 2, in row-major order.
type Plane struct {
	Values        []float64
	Height, Width int
}

// Corners returns the first sample of at most so many square blocks, spread over the plane.
// They lie on a grid of their side, which starts at top and left.
func (p Plane) Corners(side, top, left, most int) []int {
	rows, columns := max(0, p.Height-top)/side, max(0, p.Width-left)/side
	corners := make([]int, min(most, rows*columns))
	for i := range corners {
		// Each is at another place within its stretch, or all might fall in one column.
		from, to := i*rows*columns/len(corners), (i+1)*rows*columns/len(corners)
		_, place := math.Modf(float64(i) * math.Phi)
		block := from + int(place*float64(to-from))
		corners[i] = (top+block/columns*side)*p.Width + left + block%columns*side
	}
	return corners
}

// A BlockDCT is the orthonormal cosine transform of square blocks, as JPEG has it for a side of 8.
// The blocks are so small that a matrix is quicker than an FFT.
type BlockDCT struct {
	basis [][]float64
	half  []float64 // transformed along the rows, and transposed
}

func NewBlockDCT(side int) *BlockDCT {
	t := &BlockDCT{basis: make([][]float64, side), half: make([]float64, side*side)}
	for u := range t.basis {
		t.basis[u] = make([]float64, side)
		for i := range side {
			t.basis[u][i] = math.Cos(math.Pi * (float64(i) + 0.5) * float64(u) / float64(side))
		}
		floats.Scale(1/floats.Norm(t.basis[u], 2), t.basis[u])
	}
	return t
}

// Of returns the coefficients of the block at a corner, by vertical and then horizontal frequency.
func (t *BlockDCT) Of(p Plane, corner int) []float64 {
	side := len(t.basis)
	for row := range side {
		for v, wave := range t.basis {
			t.half[v*side+row] = dot(wave, p.Values[corner+row*p.Width:])
		}
	}
	coef := make([]float64, side*side)
	for i := range coef {
		coef[i] = dot(t.basis[i/side], t.half[i%side*side:])
	}
	return coef
}
