package main

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio"
)

func TestColourImage(t *testing.T) {
	const side, sigma = 32, 10
	clean := dataio.Array{Shape: []int{side, side, 3}}
	noisy, r := clean, rand.New(rand.NewPCG(1, 2))
	for i := range side * side {
		texture := 40 * math.Sin(float64(i%side*(i/side))/9)
		for _, tint := range []float64{150, 120, 90} {
			clean.Real = append(clean.Real, math.Round(tint+texture))
			noisy.Real = append(noisy.Real, math.Round(tint+texture+sigma*r.NormFloat64()))
		}
	}
	inScratchFolder(t)
	writeArray(t, "clean.png", clean)
	writeArray(t, "noisy.png", noisy)
	tuned := runJSON(t, "tune", "noisy.png", "--truth", "clean.png", "--sigma", "10", "--domain", "stft", "--frame", "8x8", "--k", "2x2", "--save", "a.json", "-o", "a.png")
	if len(tuned.Channels) != 3 || tuned.Channels[0].Name != "brightness" || tuned.Channels[2].TrueSNRAfter == nil {
		t.Errorf("the channels are %+v", tuned.Channels)
	}
	mustRun(t, "denoise", "noisy.png", "--params", "a.json", "-o", "b.tif")
	output, again := readArray(t, "a.png"), readArray(t, "b.tif")
	if !slices.Equal(output.Shape, clean.Shape) || !slices.Equal(output.Real, again.Real) {
		t.Fatalf("the saved result gives another image; the shapes are %v and %v", output.Shape, again.Shape)
	}
	// Two thirds of the noise lie in the differences of colour, which are flat.
	if gain := 20 * math.Log10(floats.Distance(noisy.Real, clean.Real, 2)/floats.Distance(output.Real, clean.Real, 2)); gain < 4 {
		t.Errorf("the gain is %.1f dB", gain)
	}
}
