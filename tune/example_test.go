package tune_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// chirps returns a rising tone that sounds for half of every 4000 samples.
func chirps(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		if t := float64(i%4000) / 2000; t < 1 {
			x[i] = math.Sin(math.Pi*t) * math.Sin(600*t*(1+t/2))
		}
	}
	return x
}

func ExampleTune() {
	ctx := context.Background()
	noisy := noise.AddGaussian(nil, chirps(16000), 0.2, 1)

	result, err := tune.Tune(ctx, tune.Data{Real: noisy}, nil)
	if err != nil {
		log.Fatal(err)
	}
	denoised, err := result.Output().Data(ctx)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v noise of σ = %.2f; domain %v; %d samples out\n", result.Noise, result.Sigma, result.Domain, denoised.Len())
	// Output: white noise of σ = 0.20; domain stft; 16000 samples out
}

func ExampleApply() {
	ctx := context.Background()
	noisy := noise.AddGaussian(nil, chirps(16000), 0.2, 1)

	// The paper's setting for speech. σ is measured on the data.
	recipe := tune.Recipe{Filter: tune.Filter{Frame: 512, K: ogs.Shape{8, 2}, LambdaOverSigma: 0.3585}}
	output, err := tune.Apply(ctx, tune.Data{Real: noisy}, recipe, nil)
	if err != nil {
		log.Fatal(err)
	}
	denoised, err := output.Data(ctx)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("λ = %.2f; in a pause, %.3f became %.3f\n", output.Recipe.Lambda, math.Abs(noisy[3000]), math.Abs(denoised.Real[3000]))
	// Output: λ = 0.07; in a pause, 0.011 became 0.000
}

func ExampleStream() {
	ctx := context.Background()
	noisy := noise.AddGaussian(nil, chirps(32000), 0.2, 1)

	stream, err := tune.NewStream(ctx, tune.Recipe{Filter: tune.Filter{LambdaOverSigma: 0.33}}, 16000, nil)
	if err != nil {
		log.Fatal(err)
	}
	var denoised []float64
	for piece := range slices.Chunk(noisy, 320) { // as a sound card would give them
		if denoised, err = stream.Process(ctx, denoised, piece); err != nil {
			log.Fatal(err)
		}
	}
	if denoised, err = stream.Flush(ctx, denoised); err != nil {
		log.Fatal(err)
	}
	delay, _ := stream.Delay()
	fmt.Printf("σ = %.1f; %d samples out, each within %d of its input\n", stream.Recipe().Sigma, len(denoised), delay)
	// Output: σ = 0.2; 32000 samples out, each within 14144 of its input
}
