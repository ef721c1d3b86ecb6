package search

import (
	"context"
	"slices"
)

// addSeeds searches for λ on the first seed of each family, which then guides the rest.
func (r *ranking) addSeeds(ctx context.Context, seeds []Candidate) error {
	if err := r.add(ctx, nil, firstOfEachFamily(seeds)...); err != nil {
		return err
	}
	if err := r.glance(ctx, seeds...); err != nil {
		return err
	}
	for _, c := range r.familyLeaders() {
		if err := r.add(ctx, r.find(c.Description()), c); err != nil {
			return err
		}
	}
	return nil
}

// climb tries the neighbours of the leader, coarse and then fine, until it beats them all. The
// best of another family gets coarse steps too, while it is near enough to catch up. The first
// few are then tried in their costlier forms.
func (r *ranking) climb(ctx context.Context) error {
	const mostRounds, reachable, finalists = 16, 0.25, 3
	for range mostRounds {
		next := r.leader()
		rival := r.first(func(e *entry) bool { return e.family != next.family })
		if next.explored > 0 && rival != nil && rival.explored == 0 && !trails(rival, next, reachable) {
			next = rival
		}
		if next.explored == 2 {
			break
		}
		next.explored++
		if err := r.glance(ctx, kinOf(next.Candidate).neighbors(next.explored == 2)...); err != nil {
			return err
		}
		// A trifle does not pay for another round of the same steps. After a leap, the best λ may have moved.
		trifle, leap := 0.005, 0.05
		if next.guided {
			trifle = 0.015
		}
		if leader := r.leaderOf(next.family); !trails(next, leader, trifle) {
			leader.explored = max(leader.explored, next.explored)
		} else if trails(next, leader, leap) {
			if err := r.add(ctx, leader, leader.Candidate); err != nil {
				return err
			}
		}
	}
	var better []Candidate
	for _, e := range r.entries[:min(finalists, len(r.entries))] {
		if c := kinOf(e.Candidate).polished(); c.Description() != e.description {
			better = append(better, c)
		}
	}
	return r.glance(ctx, better...)
}

// climbBriefly takes only a few coarse steps, and stops at a tie.
func (r *ranking) climbBriefly(ctx context.Context) error {
	const mostSteps = 4
	for step := 0; step < mostSteps && r.leader().explored == 0; step++ {
		from := r.leader()
		from.explored++
		if err := r.add(ctx, from, kinOf(from.Candidate).neighbors(false)...); err != nil {
			return err
		}
		if r.panel.tied(from.best, r.leader().best) {
			if from.size > r.leader().size { // small groups tend to lose more of what the risk does not see
				r.entries = slices.Insert(slices.DeleteFunc(r.entries, func(e *entry) bool { return e == from }), 0, from)
			}
			break
		}
	}
	return nil
}

// race ranks the costly seeds apart, on an estimator with no baseline of the search's choosing.
// It climbs in that ranking or in r, or in both if they are close, and returns the winner first.
func (r *ranking) race(ctx context.Context, costly *ranking, seeds []Candidate) (first, second *ranking, _ error) {
	const usualHeadroom, unknownLambda = 0.5, 0.2
	headroom := kinOf(seeds[0]).traits().headroom
	costly.bar, costly.slack = r.leader(), headroom+unknownLambda
	if err := costly.add(ctx, nil, seeds...); err != nil {
		return nil, nil, err
	}
	costly.bar, first, second = nil, r, costly
	if costly.lead() < r.lead() {
		first, second, headroom = costly, r, usualHeadroom
	}
	err := first.climb(ctx)
	if err == nil && !trails(second.leader(), first.leader(), headroom) {
		err = second.climb(ctx)
	}
	if second.lead() < first.lead() {
		return second, first, err
	}
	return first, second, err
}
