package tune

import (
	"context"
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/internal/heap"
)

// Tune chooses how to denoise data. The denoised data come from [Result.Output].
func Tune(ctx context.Context, data Data, s *Settings) (_ *Result, err error) {
	defer heap.Catch(&err)
	if s != nil && s.Deconvolution != nil {
		return deconvolve(ctx, data, s)
	}
	t, err := newTuner(ctx, data, s)
	if err != nil {
		return nil, err
	}
	var noPeriod []Diagnostic
	if t.Settings, noPeriod, err = t.data.withPeriod(t.Settings); err != nil {
		return nil, err
	}
	t.Settings = t.data.withIterations(t.Settings)
	t.space.Settings = t.Settings
	seeds, err := t.space.seeds()
	if err != nil {
		return nil, err
	}
	var result *Result
	if t.data.noise.Sigma == 0 {
		result = t.noiselessResult(seeds[0])
	} else if result, err = t.tune(ctx, seeds); err != nil {
		return nil, err
	}
	if result.output, err = newOutput(t.data, result.Recipe); err != nil {
		return nil, err
	}
	if err := t.measureTrueGain(ctx, result); err != nil {
		return nil, err
	}
	if result.Residual, err = checkResidual(ctx, t.data.asData(), result, t.Workers); err != nil {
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
	data     *noisyData
	space    searchSpace
	truth    *input
	blur     *blur  // nil unless the data are deconvolved
	sharp    *input // the truth before the kernel
	progress *progress
	tiles    *tiling   // by loudness, once a sample is needed
	lambdas  []float64 // the settings' values of λ over σ, in order
}

func newTuner(ctx context.Context, data Data, s *Settings) (*tuner, error) {
	if s == nil {
		s = &Settings{}
	}
	if err := s.Validate(); err != nil {
		return nil, err
	}
	s = s.withKernelDefaults()
	in, err := repaired(ctx, data, repairJob{Repairs: s.Repairs, sigma: s.Sigma, noiseOnly: s.NoiseOnly, white: s.Noise == White, workers: s.Workers})
	if err != nil {
		return nil, err
	}
	t := &tuner{Settings: s, space: searchSpace{in.layout, s}, progress: &progress{report: s.Progress}}
	if s.Truth != nil {
		if t.truth, err = repaired(ctx, *s.Truth, repairJob{workers: s.Workers}); err != nil {
			return nil, fmt.Errorf("the clean signal: %w", err)
		}
		if !slices.Equal(t.truth.shape, in.shape) || t.truth.parts != in.parts {
			return nil, fmt.Errorf("the clean signal is %s, but the data are %s", t.truth.describe(), in.describe())
		}
	}
	t.progress.enter("measuring the noise", 0, 0.05)
	if t.data, err = newNoisyData(in, s.Workers); err != nil {
		return nil, err
	}
	if err := t.data.measureNoise(ctx, noiseRequest{model: s.Noise, detector: s.Detector, sigma: s.Sigma, noiseOnly: in.repairs.noiseOnly}); err != nil {
		return nil, err
	}
	if t.data.isAllZeros() {
		t.data.noise.Level.Sigma, t.data.noise.source = 0, SigmaFromData // all zeros, whatever σ was given
	}
	if sigma := t.data.noise.Sigma; sigma > 1e153 || sigma > 0 && sigma < 1e-153 {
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
	return lambda / t.data.noise.Sigma
}

func (t *tuner) tune(ctx context.Context, seeds []Filter) (*Result, error) {
	baselines := []Baseline{t.Baseline}
	if t.Baseline == AutoBaseline {
		baselines = t.data.likelyBaselines()
	}
	winner := &rankedFilter{Filter: seeds[0]}
	var ranked *ranking
	var err error
	if len(seeds) > 1 || len(baselines) > 1 || len(t.space.neighbors(seeds[0], false)) > 0 || t.Blend {
		t.progress.enter("comparing filters", 0.05, 0.75)
		if ranked, err = t.rank(ctx, seeds, baselines); err != nil {
			return nil, err
		}
		winner, baselines = ranked.leader(), []Baseline{ranked.risks.baseline}
	}

	t.progress.enter("refining λ", 0.75, 0.9)
	var final *riskEstimator
	if ranked != nil && ranked.risks.tiles.isWhole() {
		final = ranked.risks
	} else if final, err = t.newRiskEstimator(ctx, finalSample, baselines[0]); err != nil {
		return nil, err
	} else {
		winner = &rankedFilter{Filter: winner.Filter, best: winner.best} // its points belong to the other estimator
	}
	choice, err := t.chooseLambda(ctx, final, winner)
	if err != nil {
		return nil, err
	}
	if t.data.noise.canFallBack() && choice.contradicts(t.data.noise.model()) {
		if err := t.data.fallBack(ctx); err != nil {
			return nil, err
		}
		t.scaleLambdas()
		return t.tune(ctx, seeds)
	}
	result, err := t.result(choice, ranked)
	if err != nil {
		return nil, err
	}
	t.progress.enter("finishing", 0.9, 1)
	if t.Blend && !choice.pureNoise {
		if err := t.blend(ctx, result, choice, ranked); err != nil {
			return nil, err
		}
	}
	if t.MapShapes {
		if ranked == nil { // only now, so that the map has no part in the choice
			if ranked, err = t.rankAlone(ctx, winner.Filter, baselines[0]); err != nil {
				return nil, err
			}
		}
		if result.ShapeMap, err = t.mapShapes(ctx, ranked); err != nil {
			return nil, err
		}
	}
	t.advise(result, choice)
	return result, nil
}

// contradicts reports whether a noise model has swallowed signal: it leaves
// nothing, or claims more noise than the data hold. Under the capped model, which
// leaves slow signals alone, a drift is something left, and more
// is put down to chance, since only white noise remains after it.
func (c *choice) contradicts(model NoiseModel) bool {
	if model == Capped {
		return c.pureNoise && c.risks.baseline < MinSpan || c.Best.MSE < -3*c.Best.StdError
	}
	return c.pureNoise || c.Best.MSE < -2*c.Best.StdError
}
