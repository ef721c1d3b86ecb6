package stft_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
)

// A tone in white noise is denoised by shrinking groups of 2 bins by 8 frames,
// followed by the Wiener step.
func Example() {
	const sigma = 0.5
	random := rand.New(rand.NewPCG(1, 2))
	clean, noisy := make([]float64, 16000), make([]float64, 16000)
	for i := range clean {
		clean[i] = math.Sin(0.3 * float64(i))
		noisy[i] = clean[i] + sigma*random.NormFloat64()
	}

	transform, err := stft.New(512)
	if err != nil {
		log.Fatal(err)
	}
	coef := transform.Forward(nil, noisy)
	power := make([]float64, len(coef))
	for i, z := range coef {
		power[i] = real(z)*real(z) + imag(z)*imag(z)
	}
	var solver ogs.Workspace
	shape := ogs.Shape{transform.Frames(len(noisy)), transform.Bins()}
	gain, err := solver.Gain(nil, power, shape, ogs.Params{K: ogs.Shape{8, 2}, Lambda: 0.36 * sigma})
	if err != nil {
		log.Fatal(err)
	}
	gain = stft.WienerGain(gain, gain, power, sigma*sigma)
	denoised := transform.InverseWithGain(nil, coef, gain, len(noisy))

	squares := 0.0
	for i := range clean {
		squares += math.Pow(denoised[i]-clean[i], 2)
	}
	fmt.Printf("rms error: %.2f before, %.2f after\n", sigma, math.Sqrt(squares/float64(len(clean))))
	// Output: rms error: 0.50 before, 0.05 after
}

func ExampleSmoothLength() {
	fmt.Println(stft.SmoothLength(44100 * 32 / 1000)) // 32 ms at 44.1 kHz
	// Output: 1440
}
