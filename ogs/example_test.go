package ogs_test

import (
	"fmt"
	"log"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
)

// The lone 2 is removed, while the 2 inside a group of large values stays.
func ExampleDenoise() {
	y := []float64{0.3, 2, 0.1, 0.2, 0.1, 0.3, 4, 2, -5, 4, 0.2, 0.1}
	x, err := ogs.Denoise(y, nil, ogs.Params{K: ogs.Shape{3}, Lambda: 0.9})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", x)
	// Output:
	// [0.0 0.0 0.0 0.0 0.0 0.0 3.5 1.8 -4.8 3.7 0.0 0.0]
}

// With K = 1 and the abs penalty, OGS is the soft threshold: |3+4i| = 5 falls by λ.
func ExampleDenoiseComplex() {
	x, err := ogs.DenoiseComplex([]complex128{3 + 4i, 0.5i}, nil, ogs.Params{K: ogs.Shape{1}, Lambda: 1, Penalty: penalty.Abs})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", x)
	// Output:
	// [(2.40+3.20i) (0.00+0.00i)]
}

func ExampleWorkspace_Cost() {
	image := []complex128{
		0.1, 3i, 4, 0.2,
		0.3i, 2 + 2i, -3, 0.1,
	}
	var w ogs.Workspace
	p := ogs.Params{K: ogs.Shape{2, 2}, Lambda: 0.5, Beta: new(0.5), Tolerance: 1e-4, RecordCost: true}
	if _, err := w.DenoiseComplex(image, image, ogs.Shape{2, 4}, p); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d iterations, cost %.3f\n", w.Iterations(), w.Cost())
	// Output:
	// 8 iterations, cost [11.534 10.630 10.525 10.505 10.501 10.500 10.499 10.499]
}
