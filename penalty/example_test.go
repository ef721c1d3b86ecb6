package penalty_test

import (
	"fmt"

	"github.com/ogstune/ogstune/penalty"
)

// All penalties remove a value below λ, but the non-convex ones nearly keep a large one.
func ExamplePenalty_Threshold() {
	const lambda = 1
	a := penalty.MaxA(lambda, 1)
	for _, p := range penalty.All() {
		fmt.Printf("%-4v %.3f %.3f\n", p, p.Threshold(0.9, lambda, a), p.Threshold(5, lambda, a))
	}
	// Output:
	// abs  0.000 4.000
	// log  0.000 4.828
	// atan 0.000 4.967
	// rat  0.000 4.916
}
