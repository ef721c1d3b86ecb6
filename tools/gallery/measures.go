package main

import (
	"context"
	"fmt"
	"io"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/tune"
)

const draws = 5

// measure returns the rms about the mean, the greatest magnitude, and the kurtosis, which is 3 for Gaussian noise.
func measure(x []float64) []float64 {
	return []float64{stat.PopStdDev(x, nil), floats.Norm(x, math.Inf(1)), 3 + stat.ExKurtosis(x, nil)}
}

// printMeasures prints by how much the measures of the input and of two outputs miss those of the clean signal.
func printMeasures(ctx context.Context, w io.Writer) error {
	fmt.Fprintln(w, "| Signal | SNR | Noisy: rms | peak | kurtosis | `tune`: rms | peak | kurtosis | `--alpha 1e-3`: rms | peak | kurtosis |")
	fmt.Fprintln(w, "|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|")
	for _, s := range []scene{vibration(), speech(), heartbeats(), spectrum()} {
		for _, snr := range []float64{0, 10, 20} {
			mean := make([]float64, 9)
			for seed := range uint64(draws) {
				ratios, err := ratiosToClean(ctx, s.inWhiteNoise(snr, 1+seed))
				if err != nil {
					return err
				}
				floats.AddScaled(mean, 1.0/draws, ratios)
			}
			fmt.Fprintf(w, "| %s | %g dB |", s.name, snr)
			for _, ratio := range mean {
				fmt.Fprintf(w, " %d |", int(math.Round(100*(ratio-1))))
			}
			fmt.Fprintln(w)
		}
	}
	return nil
}

func ratiosToClean(ctx context.Context, s scene) (ratios []float64, err error) {
	e, err := denoise(ctx, s)
	if err != nil {
		return nil, err
	}
	output, err := tune.Apply(ctx, s.data(), tune.Recipe{TargetAlpha: 1e-3}, nil)
	if err != nil {
		return nil, err
	}
	quiet, err := output.Data(ctx)
	if err != nil {
		return nil, err
	}
	for _, x := range [][]float64{s.noisy, e.denoised, quiet.Real} {
		ratios = append(ratios, floats.DivTo(make([]float64, 3), measure(x), measure(s.clean))...)
	}
	return ratios, nil
}
