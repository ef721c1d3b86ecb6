package tune

import (
	"context"
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/tune/internal/blur"
	"github.com/ogstune/ogstune/tune/internal/decide"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/repair"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// Tune chooses how to denoise data, with no clean copy of them. It makes any repairs, measures
// the noise, compares filters by their estimated error, and refines λ for the best. The [Result]
// holds the choice and the evidence, and [Result.Output] gives the denoised data.
//
// s may be nil. Whatever it leaves at zero is settled as follows:
//   - The noise's model and level are those of [MeasureNoise]. A Sigma alone means white noise.
//   - The domain, its frame or wavelet, K, the Wiener step, the baseline and λ are searched for.
//     Groups are periodic only if a Period asks for it.
//   - The penalty is atan with β = 1, the iterations are as [Settings.Iterations] says, and λ is
//     chosen by [SURE].
//   - Nothing is repaired, deconvolved, blended or mixed back in. Missing samples stay missing.
//   - The seed is 0, and there is a worker for each core.
//
// The error matches [ErrSettings] if s fails [Settings.Validate] or does not suit the data, as when
// K has another rank. It is that of ctx if that ends first. Any other says that the data are empty,
// infinite or at odds with their shape, that a [Source] failed, or that memory ran short.
// Data that are clean, all zeros or pure noise are no error: [Result.Diagnostics] say so.
func Tune(ctx context.Context, data Data, s *Settings) (_ *Result, err error) {
	defer heap.Catch(&err)
	if s != nil && s.Deconvolution != nil {
		return deconvolve(ctx, data, s)
	}
	t, err := newTuner(ctx, data, s)
	if err != nil {
		return nil, err
	}
	return t.run(ctx)
}

// run is [Tune] from where the noise is known.
func (t *tuner) run(ctx context.Context) (_ *Result, err error) {
	given := t.Settings
	var noPeriod []Diagnostic
	if t.Settings, noPeriod, err = withPeriod(t.data.Input, t.Settings); err != nil {
		return nil, err
	}
	t.Settings = withIterations(t.data, t.Settings)
	t.space.Pins = t.pins()
	seeds, err := t.space.Seeds()
	if err != nil {
		return nil, err
	}
	var result *Result
	if t.data.Noise.Sigma == 0 {
		result = t.noiselessResult(seeds[0])
	} else if result, err = t.tune(ctx, seeds); err != nil {
		return nil, err
	}
	result.markDetected(given)
	if result.output, err = newOutput(t.data, result.Recipe); err != nil {
		return nil, err
	}
	if err := t.measureTrueGain(ctx, result); err != nil {
		return nil, err
	}
	if result.Residual, err = checkResidual(ctx, t.data.AsData(), result, t.Workers); err != nil {
		return nil, err
	}
	if result.LeftInQuiet, err = result.output.leftInQuiet(ctx, unlikeAlpha(result.Diagnostics)); err != nil {
		return nil, err
	}
	result.warn(noPeriod...)
	if result.Envelope, err = result.output.envelope(ctx); err != nil {
		return nil, err
	}
	t.progress.enter("done", 1, 1)
	return result, nil
}

// A tuner holds what the stages of one tuning share.
type tuner struct {
	*Settings
	data     *model.Data
	space    domain.Space
	truth    *samples.Input
	blur     *blur.Blur     // nil unless the data are deconvolved
	sharp    *samples.Input // the truth before the kernel
	progress *progress
	tiles    *samples.Tiling // by loudness, once a sample is needed
	// ownPeriod is the one detected in a member of a pool. It takes the place of the pooled one, as it does in Apply.
	ownPeriod float64
	lambdas   []float64 // the settings' values of λ over σ, in order
	step      float64   // of the probes, as in [sure.Settings]
}

func newTuner(ctx context.Context, data Data, s *Settings) (*tuner, error) {
	if s == nil {
		s = &Settings{}
	}
	if err := s.Validate(); err != nil {
		return nil, err
	}
	s = s.withKernelDefaults()
	in, log, err := repair.Run(ctx, data, repair.Job{Repairs: s.Repairs, Sigma: s.Sigma, NoiseOnly: s.NoiseOnly, White: s.Noise == White, Workers: s.Workers})
	if err != nil {
		return nil, err
	}
	t := &tuner{Settings: s, space: domain.Space{Layout: in.Layout, Pins: s.pins()}, progress: &progress{report: s.Progress}}
	if s.Truth != nil {
		if t.truth, _, err = repair.Run(ctx, *s.Truth, repair.Job{Workers: s.Workers}); err != nil {
			return nil, fmt.Errorf("the clean signal: %w", err)
		}
		if !slices.Equal(t.truth.Shape, in.Shape) || t.truth.Parts != in.Parts {
			return nil, fmt.Errorf("the clean signal is %s, but the data are %s", t.truth.Describe(), in.Describe())
		}
	}
	t.progress.enter("measuring the noise", 0, 0.05)
	if t.data, err = model.New(in, log, s.Workers); err != nil {
		return nil, err
	}
	if err := decide.Noise(ctx, t.data, model.Request{Model: s.Noise, Detector: s.Detector, Sigma: s.Sigma, NoiseOnly: log.NoiseOnly}); err != nil {
		return nil, err
	}
	if t.data.IsAllZeros() {
		t.data.Noise.Level.Sigma, t.data.Noise.Source = 0, SigmaFromData // all zeros, whatever σ was given
	}
	if sigma := t.data.Noise.Sigma; sigma > 1e153 || sigma > 0 && sigma < 1e-153 {
		return nil, fmt.Errorf("σ = %g, whose square is out of range: rescale the data", sigma)
	}
	if err := t.prepareKernel(ctx); err != nil {
		return nil, err
	}
	t.scaleLambdas()
	return t, ctx.Err()
}

func (t *tuner) scaleLambdas() {
	t.lambdas = nil
	for _, lambda := range t.Lambdas {
		t.lambdas = append(t.lambdas, t.overSigma(lambda))
	}
	slices.Sort(t.lambdas)
	t.lambdas = slices.Compact(t.lambdas)
}

// overSigma converts one of the settings' values of λ.
func (t *tuner) overSigma(lambda float64) float64 {
	if t.LambdasOverSigma {
		return lambda
	}
	return lambda / t.data.Noise.Sigma
}
