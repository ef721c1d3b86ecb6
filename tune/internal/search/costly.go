package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/risk"
)

// SetApartCostly leaves the seeds as they are if all are costly.
func SetApartCostly(seeds []domain.Filter) (usual, costly []domain.Filter) {
	if usual = slices.DeleteFunc(slices.Clone(seeds), domain.IsCostly); len(usual) == 0 {
		return seeds, nil
	}
	return usual, slices.DeleteFunc(slices.Clone(seeds), func(f domain.Filter) bool { return !domain.IsCostly(f) })
}

// Trails reports whether a's risk is over b's by more than a share of it. A risk
// counts as no less than its own error.
func Trails(a, b sure.Point, share float64) bool {
	return a.MSE-b.MSE >= share*math.Max(b.MSE, b.StdError)
}

func (r *Ranking) Finish(ctx context.Context, sp domain.Space) error {
	if err := r.climb(ctx, sp); err != nil {
		return err
	}
	return r.polish(ctx, sp)
}

func (r *Ranking) Sort() {
	slices.SortStableFunc(r.Filters, func(a, b *Entry) int { return cmp.Compare(a.Best.MSE, b.Best.MSE) })
}

// isHopeless measures a costly filter at one λ, and reports whether it trails too far for a
// better λ to matter: behind the ranking's bar, or else behind the neighbour that led to it.
func (r *Ranking) isHopeless(ctx context.Context, e *Entry, t *risk.Trial, lambda float64, guide *Entry) (bool, error) {
	bar, slack := r.Bar, r.Slack
	if bar == nil {
		bar, slack = guide, 0
	}
	if bar == nil || r.Lambdas != nil || !domain.IsCostly(e.Filter) {
		return false, nil
	}
	points, err := r.Risks.Curve(ctx, t.Denoiser, []float64{numeric.RoundLambda(lambda)})
	if err != nil {
		return false, err
	}
	e.Best = points[0]
	return Trails(e.Best, bar.Best, slack), nil
}
