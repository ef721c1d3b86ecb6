package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/noise"
)

// setDetector finds the gain that gives σ, or else the σ that the gain gives.
func (n *noiseAddCommand) setDetector(ctx context.Context, in *dataio.Channels, bySigma bool) error {
	if in.File.IsComplex() {
		return fmt.Errorf("%s: counts are real, and these data are complex", in.Name())
	}
	d := cmp.Or(n.detector, &noise.Detector{})
	mean, lowest, err := meanAndLowest(ctx, in)
	switch n.detector = d; {
	case err != nil:
		return err
	case lowest < d.Dark:
		return fmt.Errorf("%s: counts need levels of %g or more, and these data fall to %g", in.Name(), d.Dark, lowest)
	case !bySigma:
		d.Gain = cmp.Or(d.Gain, 1)
		n.sigma = math.Sqrt(max(0, d.Variance(mean)))
	case mean <= d.Dark:
		return fmt.Errorf("%s: the data hold no counts, so no gain gives that noise level", in.Name())
	case n.sigma <= d.ReadNoise:
		return usagef("σ = %g leaves nothing for the counts beside read noise of %g", n.sigma, d.ReadNoise)
	default:
		d.Gain = (n.sigma*n.sigma - d.ReadNoise*d.ReadNoise) / (mean - d.Dark)
	}
	return asUsage(d.Validate())
}

// meanAndLowest leaves out missing samples.
func meanAndLowest(ctx context.Context, in *dataio.Channels) (mean, lowest float64, err error) {
	var sum, count float64
	lowest = math.Inf(1)
	add := func(values []float64) {
		for _, v := range values {
			if !math.IsNaN(v) {
				sum, count, lowest = sum+v, count+1, min(lowest, v)
			}
		}
	}
	buffer := make([]float64, 1<<16)
	for _, data := range in.Signals {
		add(data.Real)
		for offset := 0; data.Source != nil && offset < data.Source.Len(); offset += len(buffer) {
			block := buffer[:min(len(buffer), data.Source.Len()-offset)]
			if err := errors.Join(ctx.Err(), data.Source.ReadAt(block, offset)); err != nil {
				return 0, 0, err
			}
			add(block)
		}
	}
	return sum / max(1, count), lowest, nil
}
