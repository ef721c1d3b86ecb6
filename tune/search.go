package tune

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/risk"
	"github.com/ogstune/ogstune/tune/internal/search"
)

func (t *tuner) chooseLambda(ctx context.Context, r *risk.Estimator, e *search.Entry) (*search.Choice, error) {
	trial, err := r.Trial(e.Filter)
	if err != nil {
		return nil, err
	}
	defer trial.Release()
	c := &search.Choice{Filter: e.Filter, Risks: r}
	if t.lambdas != nil {
		if err = e.Measure(ctx, trial, t.lambdas); err == nil {
			c.Result, err = r.Select(e.Pinned)
		}
	} else {
		start := domain.TypicalLambda(e.Filter)
		if e.Best.Lambda > 0 {
			start = e.Best.Lambda
		}
		c.Result, err = r.Search(ctx, trial.Denoiser, start)
	}
	if err != nil {
		return nil, err
	}
	c.Point = c.Best
	if c.PureNoise, err = r.HoldsNoSignal(ctx, c.Best); err != nil {
		return nil, err
	}
	switch {
	case t.Method != SURE:
		err = t.followMethod(ctx, c, trial.Denoiser)
	case c.PureNoise && t.lambdas == nil:
		// The least of many noisy risks would keep a few lucky specks of noise.
		if err = c.Extend(ctx, trial.Denoiser, 3*domain.TypicalLambda(e.Filter)); err == nil {
			c.Point = c.Curve[len(c.Curve)-1]
			c.LambdaInterval[1] = c.Point.Lambda
		}
	}
	if c.Opinions == nil {
		c.GatherOpinions()
	}
	if err == nil && t.MapShapes && t.lambdas == nil && len(c.Curve) < 20 && len(c.Curve) > 1 {
		err = c.Extend(ctx, trial.Denoiser, floats.LogSpan(make([]float64, 20), c.Curve[0].Lambda, c.Curve[len(c.Curve)-1].Lambda)...)
	}
	return c, err
}

// followMethod moves the choice to the λ of the settings' method, if that finds one.
func (t *tuner) followMethod(ctx context.Context, c *search.Choice, d sure.Denoiser) error {
	if t.lambdas == nil {
		var wider []float64
		for _, ratio := range search.MethodRatios {
			wider = append(wider, ratio*c.Best.Lambda)
		}
		if err := c.Extend(ctx, d, wider...); err != nil {
			return err
		}
	}
	c.GatherOpinions()
	i := slices.IndexFunc(c.Opinions, func(o Opinion) bool { return o.Method == t.Method })
	if i < 0 {
		return nil
	}
	wanted := c.Opinions[i].Lambda
	if t.lambdas == nil {
		if err := c.Extend(ctx, d, wanted); err != nil {
			return err
		}
	}
	for _, p := range c.Curve {
		if math.Abs(p.Lambda-wanted) < math.Abs(c.Point.Lambda-wanted) {
			c.Point = p
		}
	}
	c.Method, c.Opinions[i].Lambda = t.Method, c.Point.Lambda
	return nil
}

// rank chooses the baseline on the seeds, then searches from them.
func (t *tuner) rank(ctx context.Context, seeds []Filter, baselines []Baseline) (*search.Ranking, error) {
	var best *search.Ranking
	var plain *risk.Estimator
	seeds, costly := search.SetApartCostly(seeds)
	for i, b := range baselines {
		risks, err := t.newRiskEstimator(ctx, screeningSample, b)
		if err != nil {
			return nil, err
		}
		r := &search.Ranking{Risks: risks, Lambdas: t.lambdas, Workers: t.Workers}
		switch {
		case i == 0:
			err = r.AddSeeds(ctx, seeds)
			if costly != nil {
				plain = risks
			}
		case r.FollowsGuide(best.Leader().Filter):
			err = r.Add(ctx, best.DomainLeaders(), best.Leader())
		default:
			err = r.Add(ctx, best.DomainLeaders(), nil)
		}
		if err != nil {
			return nil, err
		}
		if best == nil || search.WorthIt(r, best) {
			best = r
		}
	}
	if err := best.Glance(ctx, seeds); err != nil {
		return nil, err
	}
	if len(costly) > 0 {
		return t.raceCostly(ctx, best, costly, plain)
	}
	return best, best.Finish(ctx, t.space)
}

// rankAlone starts a ranking from a filter that was chosen without one.
func (t *tuner) rankAlone(ctx context.Context, f Filter, b Baseline) (*search.Ranking, error) {
	risks, err := t.newRiskEstimator(ctx, screeningSample, b)
	if err != nil {
		return nil, err
	}
	r := &search.Ranking{Risks: risks, Lambdas: t.lambdas, Workers: t.Workers}
	return r, r.Add(ctx, []Filter{f}, nil)
}

func (t *tuner) mapShapes(ctx context.Context, ranked *search.Ranking) ([]Candidate, error) {
	leader := ranked.Leader()
	grid := t.space.ShapeGrid(leader.Filter)
	mapped := *ranked
	mapped.Filters = slices.Clone(ranked.Filters)
	if err := mapped.Add(ctx, grid, leader); err != nil {
		return nil, err
	}
	candidates := make([]Candidate, len(grid))
	for i, f := range grid {
		candidates[i] = t.candidate(mapped.Find(f), leader, ranked.Risks)
	}
	return candidates, nil
}

// raceCostly ranks the costly seeds on plain, an estimator with no baseline of the search's
// choosing. It finishes the search of that ranking or of the usual one, or of both if they are
// close, and returns the winner's.
func (t *tuner) raceCostly(ctx context.Context, usual *search.Ranking, seeds []Filter, plain *risk.Estimator) (*search.Ranking, error) {
	const usualHeadroom, unknownLambda = 0.5, 0.2
	headroom := domain.Headroom(seeds[0], t.data.Layout)
	costly := &search.Ranking{Risks: plain, Lambdas: t.lambdas, Workers: t.Workers, Bar: usual.Leader(), Slack: headroom + unknownLambda}
	if err := costly.Add(ctx, seeds, nil); err != nil {
		return nil, err
	}
	costly.Bar = nil
	first, second := usual, costly
	if costly.Leader().Best.MSE < usual.Leader().Best.MSE {
		first, second, headroom = costly, usual, usualHeadroom
	}
	if err := first.Finish(ctx, t.space); err != nil {
		return nil, err
	}
	near := !search.Trails(second.Leader().Best, first.Leader().Best, headroom)
	if near {
		if err := second.Finish(ctx, t.space); err != nil {
			return nil, err
		}
	}
	if second.Leader().Best.MSE < first.Leader().Best.MSE {
		first, second = second, first
	}
	if first.Risks == second.Risks {
		first.Filters = append(first.Filters, second.Filters...)
		first.Sort()
	} else if t.Blend { // its members share one baseline
		const members = 3
		var others []Filter
		for _, e := range second.Filters[:min(members, len(second.Filters))] {
			others = append(others, e.Filter)
		}
		return first, first.Add(ctx, others, nil)
	}
	return first, nil
}
