package tune

import (
	"context"
	"math"
	"slices"
)

// rank chooses the baseline on the seeds, then searches from them.
func (t *tuner) rank(ctx context.Context, seeds []Filter, baselines []Baseline) (*ranking, error) {
	var best *ranking
	var plain *riskEstimator
	seeds, costly := setApartCostly(seeds)
	for i, b := range baselines {
		risks, err := t.newRiskEstimator(ctx, screeningSample, b)
		if err != nil {
			return nil, err
		}
		r := &ranking{risks: risks, lambdas: t.lambdas, workers: t.Workers}
		switch {
		case i == 0:
			err = r.addSeeds(ctx, seeds)
			if costly != nil {
				plain = risks
			}
		case r.followsGuide(best.leader().Filter):
			err = r.add(ctx, best.domainLeaders(), best.leader())
		default:
			err = r.add(ctx, best.domainLeaders(), nil)
		}
		if err != nil {
			return nil, err
		}
		if best == nil || worthIt(r, best) {
			best = r
		}
	}
	if err := best.glance(ctx, seeds); err != nil {
		return nil, err
	}
	if len(costly) > 0 {
		return t.raceCostly(ctx, best, costly, plain)
	}
	return best, best.finish(ctx, t.space)
}

// addSeeds searches for λ on the first seed of each domain, which then guides the rest.
func (r *ranking) addSeeds(ctx context.Context, seeds []Filter) error {
	if err := r.add(ctx, firstOfEachDomain(seeds), nil); err != nil {
		return err
	}
	if err := r.glance(ctx, seeds); err != nil {
		return err
	}
	for _, f := range r.domainLeaders() {
		if err := r.add(ctx, []Filter{f}, r.find(f)); err != nil {
			return err
		}
	}
	return nil
}

// domainLeaders returns the best filter of each domain.
func (r *ranking) domainLeaders() []Filter {
	filters := make([]Filter, len(r.filters))
	for i, e := range r.filters {
		filters[i] = e.Filter
	}
	return firstOfEachDomain(filters)
}

func firstOfEachDomain(filters []Filter) (first []Filter) {
	for _, f := range filters {
		if !slices.ContainsFunc(first, func(g Filter) bool { return sameDomain(f, g) }) {
			first = append(first, f)
		}
	}
	return first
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
		if err := r.glance(ctx, sp.neighbors(next.Filter, next.explored == 2)); err != nil {
			return err
		}
		// A trifle does not pay for another round of the same steps. After a leap, the best λ may have moved.
		trifle, leap := 0.005, 0.05
		if r.followsGuide(next.Filter) {
			trifle = 0.015
		}
		if leader := r.leaderLike(next.Filter); !trails(next.best, leader.best, trifle) {
			leader.explored = max(leader.explored, next.explored)
		} else if trails(next.best, leader.best, leap) {
			if err := r.add(ctx, []Filter{leader.Filter}, leader); err != nil {
				return err
			}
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
	return r.glance(ctx, better)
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

// worthIt reports whether a finer baseline gains more than chance would give it.
func worthIt(finer, plain *ranking) bool {
	const leastShare, chance = 0.01, 6
	gain := plain.leader().best.MSE - finer.leader().best.MSE
	return gain > math.Max(leastShare*plain.leader().best.MSE, chance/float64(len(finer.risks.y)))
}

func (t *tuner) mapShapes(ctx context.Context, ranked *ranking) ([]Candidate, error) {
	leader := ranked.leader()
	grid := t.space.shapeGrid(leader.Filter)
	mapped := *ranked
	mapped.filters = slices.Clone(ranked.filters)
	if err := mapped.add(ctx, grid, leader); err != nil {
		return nil, err
	}
	candidates := make([]Candidate, len(grid))
	for i, f := range grid {
		candidates[i] = t.candidate(mapped.find(f), leader, ranked.risks)
	}
	return candidates, nil
}
