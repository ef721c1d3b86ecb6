package tune

import (
	"cmp"
	"context"
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/sure"
)

// A rankedFilter is a filter with the best λ/σ found for it on one estimator.
type rankedFilter struct {
	Filter
	best sure.Point
	// pinned holds the points measured so far at values of λ that no search chose.
	pinned []sure.Point
	// explored counts the steps, coarse then fine, whose neighbours have been tried.
	explored int
}

// A ranking compares filters on one estimator.
type ranking struct {
	risks   *riskEstimator
	lambdas []float64 // the only values of λ/σ allowed, in order; nil for any
	workers int
	filters []*rankedFilter // best first
	// bar, if not nil, is a filter of another ranking that costly ones may trail by the share slack.
	bar   *rankedFilter
	slack float64
}

func (r *ranking) leader() *rankedFilter { return r.filters[0] }

func (r *ranking) find(f Filter) *rankedFilter {
	for _, e := range r.filters {
		if sameFilter(e.Filter, f) {
			return e
		}
	}
	return nil
}

// add ranks those of filters that are new. Their searches for λ start from what
// suited the guide, if there is one.
func (r *ranking) add(ctx context.Context, filters []Filter, guide *rankedFilter) error {
	scale := 1.0
	if guide != nil && guide.best.Lambda > 0 {
		scale = max(0.01, min(guide.best.Lambda/typicalLambda(guide.Filter), 2))
	}
	known := len(r.filters)
	for _, f := range filters {
		if r.find(f) == nil {
			r.filters = append(r.filters, &rankedFilter{Filter: f})
		}
	}
	fresh := r.filters[known:]
	// Each filter under trial holds the spectrograms of all the estimator's inputs.
	atOnce := max(2, (1<<20)/(len(r.risks.y)*(r.risks.Probes()+1)))
	err := parallel.For(ctx, min(atOnce, parallel.Workers(r.workers)), len(fresh), func(ctx context.Context, _, i int) error {
		return r.screen(ctx, fresh[i], scale*typicalLambda(fresh[i].Filter), guide)
	})
	r.sort()
	return err
}

func (r *ranking) screen(ctx context.Context, e *rankedFilter, start float64, guide *rankedFilter) error {
	t, err := r.risks.trial(e.Filter)
	if err != nil {
		return err
	}
	defer t.release()
	if guide != nil && r.lambdas == nil && r.followsGuide(e.Filter) && sameDomain(e.Filter, guide.Filter) {
		err := e.measure(ctx, t, []float64{numeric.RoundLambda(start)})
		if err == nil {
			e.best = e.pinned[0]
		}
		return err
	}
	// The best λ barely moves with the frame, so one point can show that a frame is worse.
	if guide != nil && sameButFrame(e.Filter, guide.Filter) {
		if err := e.measure(ctx, t, []float64{guide.best.Lambda}); err != nil {
			return err
		}
		const hopeless = 1.03
		if e.best = e.pinned[0]; guide.best.MSE > 0 && e.best.MSE > hopeless*guide.best.MSE {
			return nil
		}
	}
	if hopeless, err := r.isHopeless(ctx, e, t, start, guide); hopeless || err != nil {
		return err
	}
	if r.lambdas == nil {
		e.best, err = r.risks.Screen(ctx, t.denoiser, start)
		return err
	}
	// Walk downhill along the allowed values.
	at, _ := slices.BinarySearch(r.lambdas, start)
	for at, last := min(at, len(r.lambdas)-1), -1; at != last; {
		if err := e.measure(ctx, t, r.lambdas[max(0, at-1):min(len(r.lambdas), at+2)]); err != nil {
			return err
		}
		e.best = slices.MinFunc(e.pinned, func(a, b sure.Point) int { return cmp.Compare(a.MSE, b.MSE) })
		at, last = slices.Index(r.lambdas, e.best.Lambda), at
	}
	return nil
}

// followsGuide holds in the transforms of an array. Runs are dear there, and a
// neighbour's λ, scaled to the group, is within a few percent of the best.
func (r *ranking) followsGuide(f Filter) bool { return r.risks.tiles.rank() > 1 && f.Domain != Signal }

func sameButFrame(a, b Filter) bool {
	a.Frame, a.FrameShape = b.Frame, b.FrameShape
	return sameFilter(a, b)
}

// measure adds to e.pinned those of lambdas that it lacks.
func (e *rankedFilter) measure(ctx context.Context, t *trial, lambdas []float64) error {
	missing := slices.DeleteFunc(slices.Clone(lambdas), func(lambda float64) bool {
		return slices.ContainsFunc(e.pinned, func(p sure.Point) bool { return p.Lambda == lambda })
	})
	points, err := t.risks.Curve(ctx, t.denoiser, missing)
	e.pinned = append(e.pinned, points...)
	return err
}

// climb tries the neighbours of the leader, coarse and then fine, until it beats
// them all. The best filter of the other domain gets coarse steps too, while it
// is near enough to catch up.
func (r *ranking) climb(ctx context.Context, sp searchSpace) error {
	const mostRounds, reachable = 16, 0.25
	for range mostRounds {
		next := r.leader()
		rival := slices.IndexFunc(r.filters, func(e *rankedFilter) bool { return !sameDomain(e.Filter, next.Filter) })
		if next.explored > 0 && rival > 0 && r.filters[rival].explored == 0 &&
			!trails(r.filters[rival].best, next.best, reachable) {
			next = r.filters[rival]
		}
		if next.explored == 2 {
			break
		}
		next.explored++
		if err := r.add(ctx, sp.neighbors(next.Filter, next.explored == 2), next); err != nil {
			return err
		}
		const trifle = 0.015 // a gain that does not pay for another round of the same steps
		if leader := r.leader(); r.followsGuide(next.Filter) && sameDomain(leader.Filter, next.Filter) && !trails(next.best, leader.best, trifle) {
			leader.explored = max(leader.explored, next.explored)
		}
	}
	return nil
}

// polish retries the first few filters in their costlier forms.
func (r *ranking) polish(ctx context.Context, sp searchSpace) error {
	const finalists = 3
	var better []Filter
	for _, e := range r.filters[:min(finalists, len(r.filters))] {
		if f, ok := e.domain().polished(sp, e.Filter); ok {
			better = append(better, f)
		}
	}
	return r.add(ctx, better, r.leader())
}

// rankAlone starts a ranking from a filter that was chosen without one.
func (t *tuner) rankAlone(ctx context.Context, f Filter, b Baseline) (*ranking, error) {
	risks, err := t.newRiskEstimator(ctx, screeningSample, b)
	if err != nil {
		return nil, err
	}
	r := &ranking{risks: risks, lambdas: t.lambdas, workers: t.Workers}
	return r, r.add(ctx, []Filter{f}, nil)
}
