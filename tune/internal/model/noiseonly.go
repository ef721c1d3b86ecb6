package model

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/repair"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

func (nd *Data) openNoiseOnly(sample samples.Data) (*Data, error) {
	in, log, err := repair.Run(context.Background(), sample, repair.Job{Workers: nd.Workers})
	if err != nil {
		return nil, err
	}
	if in.Parts != nd.Parts {
		return nil, errors.New("it and the data must both be real or both be complex")
	}
	if in.Rate > 0 && nd.Rate > 0 && math.Abs(in.Rate/nd.Rate-1) > 1e-3 {
		return nil, fmt.Errorf("its sample rate is %g Hz and that of the data is %g Hz", in.Rate, nd.Rate)
	}
	return New(in, log, nd.Workers)
}

func (nd *Data) measureNoiseOnly(r Request) error {
	only, err := nd.openNoiseOnly(*r.NoiseOnly)
	if err != nil {
		return err
	}
	if nd.Noise.Level = plainLevel(only); nd.Noise.Sigma == 0 {
		return errors.New("it is constant, so it holds no noise")
	}
	if r.Model != White && nd.Rank() > 1 {
		return nd.copyArrayNoise(only)
	}
	if r.Model == White || !only.IsSeries() {
		return nil
	}
	p, err := noise.AverageProfile(only.SurveyValues, nd.Rate)
	if err == nil && p.Sigma > 0 && (r.Model != AutoNoise || !p.IsWhite()) {
		nd.Noise.setProfiles([]*noise.Profile{p}, nd.Samples())
	}
	return err
}

// plainLevel is the standard deviation of noisy data's samples, silence aside.
func plainLevel(nd *Data) noise.Level {
	n, power, _ := nd.Scatter()
	if n < 2 {
		return noise.Level{}
	}
	sigma := power * math.Sqrt(n/(n-1))
	return noise.Level{Sigma: sigma, StdError: sigma / math.Sqrt(2*(n-1)*float64(nd.Parts))}
}
