package noise

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestBoxSumsMatchDirectSums(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows, columns := rapid.IntRange(1, 12).Draw(t, "rows"), rapid.IntRange(1, 12).Draw(t, "columns")
		half := rapid.SliceOfN(rapid.IntRange(0, 14), 2, 2).Draw(t, "half")
		// Values far apart in size would expose a running sum.
		x := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 1e-30, 1, 3, 1e30}), rows*columns, rows*columns).Draw(t, "x")
		shape := []int{rows, columns}
		sums, sizes := boxSums(slices.Clone(x), shape, half), boxSizes(shape, half)
		for i := range x {
			var sum, size float64
			for j, v := range x {
				if abs(i/columns-j/columns) <= half[0] && abs(i%columns-j%columns) <= half[1] {
					sum, size = sum+v, size+1
				}
			}
			if math.Abs(sums[i]-sum) > 1e-12*sum || sizes[i] != size {
				t.Fatalf("cell %d: %g over %g cells, want %g over %g", i, sums[i], sizes[i], sum, size)
			}
		}
	})
}
