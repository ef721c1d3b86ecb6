package lamgen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tables"
)

// grid is the extent of a row-major array on each axis.
type grid []int

func (g grid) size() int {
	n := 1
	for _, extent := range g {
		n *= extent
	}
	return n
}

// index returns the flat index of a position, or the flat offset of a displacement.
func (g grid) index(position []int) int {
	flat := 0
	for axis, extent := range g {
		flat = flat*extent + position[axis]
	}
	return flat
}

// lattice returns, in row-major order, the flat indices of count[axis] positions
// that start at first[axis] and lie step[axis] apart.
func (g grid) lattice(first, count, step []int) []int {
	flat := []int{0}
	for axis, extent := range g {
		next := make([]int, 0, len(flat)*count[axis])
		for _, outer := range flat {
			for i := range count[axis] {
				next = append(next, outer*extent+first[axis]+i*step[axis])
			}
		}
		flat = next
	}
	return flat
}

// box returns the flat indices of the cells of a box.
func (g grid) box(first, size []int) []int {
	return g.lattice(first, size, slices.Repeat([]int{1}, len(g)))
}

// boxSums sets dst[i] to the sum of src over the box of the given size that
// starts at i. Where the box leaves the array, the result is meaningless.
func (g grid) boxSums(dst, spare, src []float64, size []int) {
	g.spacedSums(dst, spare, src, size, slices.Repeat([]int{1}, len(g)))
}

// spacedSums is boxSums for a box whose cells lie a step apart.
func (g grid) spacedSums(dst, spare, src []float64, size, step []int) {
	copy(dst, src)
	stride := 1
	for axis := len(g) - 1; axis >= 0; axis-- {
		if size[axis] > 1 {
			copy(spare, dst)
		}
		for i := 1; i < size[axis]; i++ {
			shift := i * step[axis] * stride
			floats.Add(dst[:len(dst)-shift], spare[shift:len(dst)])
		}
		stride *= g[axis]
	}
}

// perAxis builds one value for each axis.
func perAxis(rank int, value func(axis int) int) []int {
	values := make([]int, rank)
	for axis := range values {
		values[axis] = value(axis)
	}
	return values
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// influence says how far one cell is felt along each axis of the solver's array.
type influence struct {
	// group is the group's extent; in an STFT, one more, as neighbours are correlated.
	group      ogs.Shape
	iterations int
}

func influenceOf(spec tables.Spec) influence {
	params := spec.Params(1)
	if spec.Noise.Frame != 0 {
		for axis := range params.K {
			params.K[axis]++
		}
	}
	return influence{params.K, params.Iterations}
}

// cells returns a distance given in group extents. Influence diffuses, so the
// distance grows with the root of the iteration count, until the iteration has
// converged so far that survivors stand alone among zeros.
func (s influence) cells(axis int, groups float64) int {
	if s.group[axis] == 1 {
		return 0
	}
	growth := min(max(math.Sqrt(float64(s.iterations)/ogs.DefaultIterations), 1), 2)
	return int(math.Ceil(groups * growth * float64(s.group[axis])))
}

// grow returns s with length n, reusing its memory. The content is arbitrary.
func grow[T float64 | complex128](s []T, n int) []T {
	return slices.Grow(s[:0], n)[:n]
}
