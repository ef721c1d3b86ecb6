package search

import (
	"context"
	"math"
	"slices"

	"github.com/ogstune/ogstune/tune/internal/domain"
)

// AddSeeds searches for λ on the first seed of each domain, which then guides the rest.
func (r *Ranking) AddSeeds(ctx context.Context, seeds []domain.Filter) error {
	if err := r.Add(ctx, firstOfEachDomain(seeds), nil); err != nil {
		return err
	}
	if err := r.Glance(ctx, seeds); err != nil {
		return err
	}
	for _, f := range r.DomainLeaders() {
		if err := r.Add(ctx, []domain.Filter{f}, r.Find(f)); err != nil {
			return err
		}
	}
	return nil
}

// DomainLeaders returns the best filter of each domain.
func (r *Ranking) DomainLeaders() []domain.Filter {
	filters := make([]domain.Filter, len(r.Filters))
	for i, e := range r.Filters {
		filters[i] = e.Filter
	}
	return firstOfEachDomain(filters)
}

func firstOfEachDomain(filters []domain.Filter) (first []domain.Filter) {
	for _, f := range filters {
		if !slices.ContainsFunc(first, func(g domain.Filter) bool { return domain.Same(f, g) }) {
			first = append(first, f)
		}
	}
	return first
}

// climb tries the neighbours of the leader, coarse and then fine, until it beats
// them all. The best filter of the other domain gets coarse steps too, while it
// is near enough to catch up.
func (r *Ranking) climb(ctx context.Context, sp domain.Space) error {
	const mostRounds, reachable = 16, 0.25
	for range mostRounds {
		next := r.Leader()
		rival := slices.IndexFunc(r.Filters, func(e *Entry) bool { return !domain.Same(e.Filter, next.Filter) })
		if next.Explored > 0 && rival > 0 && r.Filters[rival].Explored == 0 &&
			!Trails(r.Filters[rival].Best, next.Best, reachable) {
			next = r.Filters[rival]
		}
		if next.Explored == 2 {
			break
		}
		next.Explored++
		if err := r.Glance(ctx, sp.Neighbors(next.Filter, next.Explored == 2)); err != nil {
			return err
		}
		// A trifle does not pay for another round of the same steps. After a leap, the best λ may have moved.
		trifle, leap := 0.005, 0.05
		if r.FollowsGuide(next.Filter) {
			trifle = 0.015
		}
		if leader := r.leaderLike(next.Filter); !Trails(next.Best, leader.Best, trifle) {
			leader.Explored = max(leader.Explored, next.Explored)
		} else if Trails(next.Best, leader.Best, leap) {
			if err := r.Add(ctx, []domain.Filter{leader.Filter}, leader); err != nil {
				return err
			}
		}
	}
	return nil
}

// polish retries the first few filters in their costlier forms.
func (r *Ranking) polish(ctx context.Context, sp domain.Space) error {
	const finalists = 3
	var better []domain.Filter
	for _, e := range r.Filters[:min(finalists, len(r.Filters))] {
		if f, ok := sp.Polished(e.Filter); ok {
			better = append(better, f)
		}
	}
	return r.Glance(ctx, better)
}

// WorthIt reports whether a finer baseline gains more than chance would give it.
func WorthIt(finer, plain *Ranking) bool {
	const leastShare, chance = 0.01, 6
	gain := plain.Leader().Best.MSE - finer.Leader().Best.MSE
	return gain > math.Max(leastShare*plain.Leader().Best.MSE, chance/float64(len(finer.Risks.Y)))
}
