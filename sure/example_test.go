package sure_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/sure"
)

// SURE tunes any denoiser. Here λ is the time constant of a smoother that runs
// forward and then backward.
func ExampleMinimize() {
	clean := make([]float64, 20000)
	for i := range clean {
		clean[i] = math.Sin(float64(i) / 40)
	}
	const sigma = 0.5
	noisy := noise.AddGaussian(nil, clean, sigma, 1)

	smooth := sure.Func(func(dst, y []float64, lambda float64) error {
		keep, level := math.Exp(-1/lambda), 0.0
		for i, v := range y {
			level = keep*level + (1-keep)*v
			dst[i] = level
		}
		for i := len(dst) - 1; i >= 0; i-- {
			level = keep*level + (1-keep)*dst[i]
			dst[i] = level
		}
		return nil
	})

	// Truth is optional, and has no part in the choice.
	problem := sure.Problem{Y: noisy, Sigma: sigma, Truth: clean}
	result, err := sure.Minimize(context.Background(), problem, smooth, nil)
	if err != nil {
		log.Fatal(err)
	}
	interval := result.Best.Interval()
	fmt.Printf("λ = %.0f samples\n", result.Best.Lambda)
	fmt.Printf("MSE between %.3f and %.3f; true %.3f\n", interval[0], interval[1], result.Best.TrueMSE)
	// Output:
	// λ = 10 samples
	// MSE between 0.003 and 0.013; true 0.008
}
