package tune_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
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

func ExamplePool() {
	ctx := context.Background()
	settings := &tune.Settings{Frames: []int{256}, K: []ogs.Shape{{4, 2}}} // only to be quick

	// Three takes, each with its own level of noise.
	var takes []tune.Data
	var results []*tune.Result
	for i, sigma := range []float64{0.1, 0.2, 0.3} {
		take := tune.Data{Real: noise.AddGaussian(nil, chirps(8000), sigma, uint64(i))}
		result, err := tune.Tune(ctx, take, settings)
		if err != nil {
			log.Fatal(err)
		}
		takes, results = append(takes, take), append(results, result)
	}
	load := func(i int) (tune.Data, *tune.Settings, error) { return takes[i], settings, nil }
	pooled, err := tune.Pool(ctx, results, load, settings)
	if err != nil {
		log.Fatal(err)
	}

	// The one recipe measures the noise of each take that it is applied to.
	for _, take := range takes {
		output, err := tune.Apply(ctx, take, pooled.Recipe, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("σ = %.1f\n", output.Recipe.Sigma)
	}
	// Output:
	// σ = 0.1
	// σ = 0.2
	// σ = 0.3
}

func ExampleBatch() {
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)

	batch := tune.Batch{
		Paths:   []string{"../examples/data/bursts.csv", "missing.csv"},
		Outputs: []string{filepath.Join(folder, "a.csv"), filepath.Join(folder, "b.csv")},
	}
	defer batch.Close()
	found, err := batch.Denoise(context.Background(), nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, file := range found.Files {
		for _, channel := range file.Channels {
			fmt.Printf("%s: %v noise\n", filepath.Base(file.Path), channel.Value.Noise)
		}
	}
	fmt.Println(found.Err())
	// Output:
	// bursts.csv: white noise
	// 1 of 2 files failed
}
