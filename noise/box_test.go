package noise

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestBoxSumsMatchDirectSums(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		rows, columns := 1+random.IntN(12), 1+random.IntN(12)
		half := []int{random.IntN(14), random.IntN(14)}
		x := make([]float64, rows*columns)
		for i := range x {
			// Values far apart in size would expose a running sum.
			x[i] = []float64{0, 1e-30, 1, 3, 1e30}[random.IntN(5)]
		}
		shape := []int{rows, columns}
		sums, sizes := boxSums(x, shape, half), boxSizes(shape, half)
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
	}
}
