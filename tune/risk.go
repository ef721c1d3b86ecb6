package tune

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/internal/trend"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/sure"
)

// A riskEstimator measures the risk of filters on some tiles of the data, less one
// baseline. Everything in it is in units of σ.
type riskEstimator struct {
	*sure.Estimator
	tiles    tileSet
	baseline Baseline
	y        []float64
	truth    []float64
	silent   []bool
	gaps     []bool    // the values that were not observed
	bridged  []float64 // y with its gaps bridged afresh
	noise    localNoise
	// transform returns the denoiser whose risk stands for a filter's.
	transform func(Filter) (transform, error)
	counts    *countTrials // nil unless the data are counts
	// problem is the estimator's. equalize, if not nil, weighs the errors in it by frequency.
	problem  sure.Problem
	equalize func([]float64)
	// kept is the share of the input that is mixed back into every output.
	kept float64
	// probing adapts SURE to the data, and inputs holds y and then y with each probe.
	probing probing
	inputs  []*probedInput
	// Memory that trials hand on, since fresh pages cost as much as a transform.
	workspaces, analyses sync.Pool
}

func (nd *noisyData) newRiskEstimator(ctx context.Context, s tileSet, b Baseline, truth *input, settings sure.Settings) (*riskEstimator, error) {
	fitted, err := nd.fitBaseline(b)
	if err != nil {
		return nil, err
	}
	r := &riskEstimator{tiles: s, baseline: b, noise: nd.noise.seenFrom(s.place)}
	r.transform = func(f Filter) (transform, error) { return f.domain().transform(f, s.layout) }
	r.workspaces.New = func() any { return &workspace{solver: ogs.Workspace{Cancel: ctx.Done()}} }
	done := 0
	r.y, err = s.gather(nil, func(dst []float64, offset int) error {
		removed, err := nd.readResidual(dst, offset, fitted)
		if slices.Contains(removed.mask, true) {
			if r.silent == nil {
				r.silent = make([]bool, s.samples()*s.parts)
			}
			copy(r.silent[done:], removed.mask)
		}
		done += len(dst)
		return err
	})
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(r.y, func(v float64) bool { return math.Abs(v) > 1e100*nd.noise.Sigma }); i >= 0 {
		return nil, settingsErrorf("σ = %g is too small to measure beside data as large as %g", nd.noise.Sigma, r.y[i])
	}
	floats.Scale(1/nd.noise.Sigma, r.y)
	if r.gaps, err = nd.gapsIn(s); err != nil {
		return nil, err
	}
	if truth != nil {
		if r.truth, err = s.gather(nil, truthReader(nd, truth, fitted)); err != nil {
			return nil, fmt.Errorf("the clean signal: %w", err)
		}
		floats.Scale(1/nd.noise.Sigma, r.truth)
		r.skipGaps(r.truth)
	}
	color, err := r.noise.coloring(s.layout, nd.probeFrame())
	if err != nil {
		return nil, err
	}
	if noiseless := silence.Either(r.silent, r.gaps); noiseless != nil {
		color = inTurn(color, func(b []float64) { silence.Clear(b, noiseless) })
	}
	problem := sure.Problem{
		Y: r.y, Shape: s.shape, Complex: s.parts == 2, Truth: r.truth, Color: color, Swell: nd.noise.swell(),
		Sigma: 1, SigmaStdError: nd.noise.StdError / nd.noise.Sigma, SigmaFromY: nd.noise.source == SigmaFromData,
	}
	if err := nd.poseCounts(&problem, r, truth); err != nil {
		return nil, err
	}
	r.probing = nd.adaptProblem(&problem, s, settings.Seed)
	r.problem = problem
	if r.Estimator, err = sure.NewEstimator(problem, &settings); err != nil {
		return nil, err
	}
	return r, r.prepareInputs()
}

// truthReader takes from the clean signal whatever readResidual takes from the
// data: the baseline, and all of a masked sample.
func truthReader(nd *noisyData, truth *input, baseline *trend.Trend) func([]float64, int) error {
	return func(dst []float64, offset int) error {
		mask, err := nd.readMasked(dst, offset)
		if err != nil {
			return err
		}
		taken := make([]float64, len(dst))
		bypass{baseline: baseline, offset: offset, mask: mask}.restore(taken, dst)
		err = truth.read(dst, offset)
		floats.Sub(dst, taken)
		return err
	}
}
