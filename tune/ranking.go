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
	// searched is false if best is the only λ that was tried.
	searched bool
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

// leaderLike returns the best filter of f's domain, or nil.
func (r *ranking) leaderLike(f Filter) *rankedFilter {
	for _, e := range r.filters {
		if sameDomain(e.Filter, f) {
			return e
		}
	}
	return nil
}

// add ranks filters, each at the best λ of a search. The searches start from what
// suited the guide, if there is one.
func (r *ranking) add(ctx context.Context, filters []Filter, guide *rankedFilter) error {
	return r.enter(ctx, filters, func(f Filter) (*rankedFilter, bool) {
		return guide, guide != nil && r.followsGuide(f) && sameDomain(f, guide.Filter)
	})
}

// glance ranks filters at one λ each: that of their domain's leader, scaled to the group.
// It is within a few percent of the best for a filter like the leader. Others get a search.
func (r *ranking) glance(ctx context.Context, filters []Filter) error {
	return r.enter(ctx, filters, func(f Filter) (*rankedFilter, bool) {
		guide := r.leaderLike(f)
		return guide, guide != nil && (r.followsGuide(f) || alike(f, guide.Filter))
	})
}

// alike reports whether one filter's best λ foretells the other's.
func alike(a, b Filter) bool {
	m, n := a.K.Size(), b.K.Size()
	return !a.isCostly() && a.Penalty == b.Penalty && *a.Beta == *b.Beta && m <= 3*n && n <= 3*m
}

// enter measures what the ranking lacks of filters. plan gives each its guide, and
// says whether one λ is enough.
func (r *ranking) enter(ctx context.Context, filters []Filter, plan func(Filter) (guide *rankedFilter, once bool)) error {
	var jobs []func(context.Context) error
	for _, f := range filters {
		guide, once := plan(f)
		once = once && r.lambdas == nil
		e, start := r.find(f), startingLambda(f, guide)
		if e == nil {
			e = &rankedFilter{Filter: f}
			r.filters = append(r.filters, e)
		} else if once || e.searched {
			continue
		}
		if e.searched = !once; guide != nil {
			guide = new(*guide) // it may be among those measured
		}
		jobs = append(jobs, func(ctx context.Context) error { return r.screen(ctx, e, start, guide) })
	}
	// Each filter under trial holds the spectrograms of all the estimator's inputs.
	atOnce := max(2, (1<<20)/(len(r.risks.y)*(r.risks.Probes()+1)))
	if !r.risks.tiles.isWhole() { // the runs are long, and those of one filter keep as many workers busy as it has inputs
		atOnce = min(atOnce, (parallel.Workers(r.workers)+r.risks.Probes())/(r.risks.Probes()+1))
	}
	err := parallel.For(ctx, min(atOnce, parallel.Workers(r.workers)), len(jobs), func(ctx context.Context, _, i int) error {
		return jobs[i](ctx)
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
	if !e.searched {
		err := e.measure(ctx, t, []float64{numeric.RoundLambda(start)})
		if err == nil {
			e.best = e.pinned[0]
		}
		return err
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

// measure adds to e.pinned those of lambdas that it lacks.
func (e *rankedFilter) measure(ctx context.Context, t *trial, lambdas []float64) error {
	missing := slices.DeleteFunc(slices.Clone(lambdas), func(lambda float64) bool {
		return slices.ContainsFunc(e.pinned, func(p sure.Point) bool { return p.Lambda == lambda })
	})
	points, err := t.risks.Curve(ctx, t.denoiser, missing)
	e.pinned = append(e.pinned, points...)
	return err
}
