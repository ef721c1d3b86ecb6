package inverse_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ogstune/ogstune/inverse"
	"github.com/ogstune/ogstune/ogs"
)

// pairMeans is an instrument that reads the mean of each two neighbours among so many samples.
type pairMeans int

func (n pairMeans) Dims() (rows, columns int) { return int(n) - 1, int(n) }

func (pairMeans) Apply(dst, x []float64) {
	for i := range dst {
		dst[i] = (x[i] + x[i+1]) / 2
	}
}

func (pairMeans) Adjoint(dst, y []float64) {
	clear(dst)
	for i, v := range y {
		dst[i] += v / 2
		dst[i+1] += v / 2
	}
}

func ExampleSolve() {
	y := []float64{0, 0, 2, 1, 0.5, 1.5, 0, 0, 0}
	x := make([]float64, 10)
	shrink := inverse.Groups(nil, ogs.Params{K: ogs.Shape{2}, Beta: new(0.5)})
	status, err := inverse.Solve(context.Background(), x, inverse.LeastSquares(pairMeans(10), y), shrink, inverse.Settings{Lambda: 0.01})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f %v\n", x[3:6], status.Converged())
	// Output: [4 -2 3] true
}
