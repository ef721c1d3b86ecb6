package noise_test

import (
	"fmt"
	"log"
	"math"

	"github.com/ogstune/ogstune/noise"
)

func ExampleEstimateLevel() {
	// A tone that is never off, and ten times as loud as the noise.
	clean := make([]float64, 20000)
	for i := range clean {
		clean[i] = math.Sin(0.3 * float64(i))
	}
	level, err := noise.EstimateLevel(noise.AddGaussian(nil, clean, 0.07, 1), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("σ = %.2f\n", level.Sigma)
	// Output: σ = 0.07
}
