package tune

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/sure"
)

// A costlyDomain takes several times as long for one run as the others, and needs no
// baseline. It is ranked apart from them, and each of its filters must earn a search for λ.
type costlyDomain interface {
	// headroom is the share of its risk that a climb from its seeds may take off.
	headroom(l layout) float64
	// lambdaScale is f's usual λ over that of a group of samples.
	lambdaScale(f Filter) float64
}

func (f Filter) isCostly() bool {
	_, costly := f.domain().(costlyDomain)
	return costly
}

// setApartCostly leaves the seeds as they are if all are costly.
func setApartCostly(seeds []Filter) (usual, costly []Filter) {
	if usual = slices.DeleteFunc(slices.Clone(seeds), Filter.isCostly); len(usual) == 0 {
		return seeds, nil
	}
	return usual, slices.DeleteFunc(slices.Clone(seeds), func(f Filter) bool { return !f.isCostly() })
}

// trails reports whether a's risk is over b's by more than a share of it. A risk
// counts as no less than its own error.
func trails(a, b sure.Point, share float64) bool {
	return a.MSE-b.MSE >= share*math.Max(b.MSE, b.StdError)
}

// raceCostly ranks the costly seeds on plain, an estimator with no baseline of the search's
// choosing. It finishes the search of that ranking or of the usual one, or of both if they are
// close, and returns the winner's.
func (t *tuner) raceCostly(ctx context.Context, usual *ranking, seeds []Filter, plain *riskEstimator) (*ranking, error) {
	const usualHeadroom, unknownLambda = 0.5, 0.2
	headroom := seeds[0].domain().(costlyDomain).headroom(t.data.layout)
	costly := &ranking{risks: plain, lambdas: t.lambdas, workers: t.Workers, bar: usual.leader(), slack: headroom + unknownLambda}
	if err := costly.add(ctx, seeds, nil); err != nil {
		return nil, err
	}
	costly.bar = nil
	first, second := usual, costly
	if costly.leader().best.MSE < usual.leader().best.MSE {
		first, second, headroom = costly, usual, usualHeadroom
	}
	if err := first.finish(ctx, t.space); err != nil {
		return nil, err
	}
	near := !trails(second.leader().best, first.leader().best, headroom)
	if near {
		if err := second.finish(ctx, t.space); err != nil {
			return nil, err
		}
	}
	if second.leader().best.MSE < first.leader().best.MSE {
		first, second = second, first
	}
	if first.risks == second.risks {
		first.filters = append(first.filters, second.filters...)
		first.sort()
	} else if t.Blend { // its members share one baseline
		const members = 3
		var others []Filter
		for _, e := range second.filters[:min(members, len(second.filters))] {
			others = append(others, e.Filter)
		}
		return first, first.add(ctx, others, nil)
	}
	return first, nil
}

func (r *ranking) finish(ctx context.Context, sp searchSpace) error {
	if err := r.climb(ctx, sp); err != nil {
		return err
	}
	return r.polish(ctx, sp)
}

func (r *ranking) sort() {
	slices.SortStableFunc(r.filters, func(a, b *rankedFilter) int { return cmp.Compare(a.best.MSE, b.best.MSE) })
}

// isHopeless measures a costly filter at one λ, and reports whether it trails too far for a
// better λ to matter: behind the ranking's bar, or else behind the neighbour that led to it.
func (r *ranking) isHopeless(ctx context.Context, e *rankedFilter, t *trial, lambda float64, guide *rankedFilter) (bool, error) {
	bar, slack := r.bar, r.slack
	if bar == nil {
		bar, slack = guide, 0
	}
	if bar == nil || r.lambdas != nil || !e.isCostly() {
		return false, nil
	}
	points, err := r.risks.Curve(ctx, t.denoiser, []float64{numeric.RoundLambda(lambda)})
	if err != nil {
		return false, err
	}
	e.best = points[0]
	return trails(e.best, bar.best, slack), nil
}
