package search

import (
	"context"
	"math"
	"slices"

	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/risk"
)

// A Job says what to search, and on what.
type Job struct {
	// Seeds are where the search starts.
	Seeds []Candidate
	// Baselines are those to choose among, the plainest first.
	Baselines []model.Baseline
	// Risks returns the estimator that ranks candidates, or the final one, on which λ is refined.
	Risks func(ctx context.Context, b model.Baseline, final bool) (*risk.Estimator, error)
	// Panel, for [Rank], may take the place of Risks.
	Panel func(model.Baseline) Panel
	// Method chooses λ on the final curve. All else is chosen by SURE.
	Method Method
	// Brief is for runs that are very dear, and whose risk sees only a part of the error.
	Brief bool
	// Wary keeps a candidate from winning by a risk that is negative beyond chance. It is for noise whose model
	// may misfit some of them. Where σ is overstated for all, as at a rail, the best are those with such risks.
	Wary bool
	// Blends prepares for [Choice.Blend].
	Blends bool
	// CurvePoints is the least number of points on a final curve whose values of λ are free.
	CurvePoints int
	Workers     int
	// Grid, if not nil, turns the leaders of the search into candidates that each get their whole
	// curve. The choice is then among those. Drawn is told how many are done.
	Grid  func(leaders []Candidate) ([]Candidate, error)
	Drawn func(done, all int)
	// Refining, if not nil, is called once the ranking is done.
	Refining func()
}

// Run ranks the seeds and their neighbours, and chooses the winner's λ.
func Run(ctx context.Context, j Job) (c *Choice, err error) {
	c = &Choice{job: j, Candidate: j.Seeds[0]}
	winner, baseline := newEntry(c.Candidate), j.Baselines[0]
	if j.needsRanking() {
		if c, err = Rank(ctx, j); err != nil {
			return nil, err
		}
		winner, baseline = c.ranked.leader(), c.Risks.Baseline
	}
	if j.Refining != nil {
		j.Refining()
	}
	if c.Risks == nil || !c.Risks.Tiles.IsWhole() {
		if c.Risks, err = j.Risks(ctx, baseline, true); err != nil {
			return nil, err
		}
		winner = &entry{Candidate: winner.Candidate, best: winner.best} // its points belong to the other estimator
	}
	if j.Grid != nil {
		if err := c.drawAll(ctx, c.Leaders()); err != nil {
			return nil, err
		}
		winner = c.ranked.leader()
	}
	return c, c.chooseLambda(ctx, winner)
}

// needsRanking is false where there is nothing to compare, or nothing that the grid does not.
func (j Job) needsRanking() bool {
	neighbors := kinOf(j.Seeds[0]).neighbors(false)
	if len(j.Baselines) > 1 || j.Brief {
		return true
	} else if j.Grid == nil {
		return len(j.Seeds) > 1 || len(neighbors) > 0 || j.Blends
	}
	isNew := func(c Candidate) bool {
		return !slices.ContainsFunc(j.Seeds, func(seed Candidate) bool { return seed.Description() == c.Description() })
	}
	return len(firstOfEachFamily(j.Seeds)) > 1 || !kinOf(j.Seeds[0]).traits().bare || slices.ContainsFunc(neighbors, isNew)
}

// Rank is the first half of [Run]. Its choice has a rough λ, and no curve.
func Rank(ctx context.Context, j Job) (*Choice, error) {
	r, err := j.rank(ctx)
	if err != nil {
		return nil, err
	}
	return j.leaderOf(r), nil
}

// Sketch is [Rank] for the first seed alone, which only chooses the baseline.
func Sketch(ctx context.Context, j Job) (*Choice, error) {
	r, _, err := j.chooseBaseline(ctx, j.Seeds[:1])
	if err != nil {
		return nil, err
	}
	return j.leaderOf(r), nil
}

func (j Job) leaderOf(r *ranking) *Choice {
	return &Choice{job: j, ranked: r, Candidate: r.leader().Candidate, Point: r.leader().best, Risks: r.risks()}
}

func (j Job) newRanking(ctx context.Context, b model.Baseline) (*ranking, error) {
	if j.Panel != nil {
		return &ranking{panel: j.Panel(b), workers: j.Workers}, nil
	}
	risks, err := j.Risks(ctx, b, false)
	return &ranking{panel: alone(risks), workers: j.Workers, wary: j.Wary}, err
}

func (j Job) rank(ctx context.Context) (*ranking, error) {
	isCostly := func(c Candidate) bool { return kinOf(c).traits().isCostly() }
	usual := slices.DeleteFunc(slices.Clone(j.Seeds), isCostly)
	costly := slices.DeleteFunc(slices.Clone(j.Seeds), func(c Candidate) bool { return !isCostly(c) })
	if j.Brief {
		usual = j.Seeds[:1]
	} else if len(usual) == 0 {
		usual, costly = costly, nil
	}
	best, plain, err := j.chooseBaseline(ctx, usual)
	if err != nil {
		return nil, err
	}
	if j.Brief {
		if err := best.add(ctx, best.leader(), j.Seeds...); err != nil {
			return nil, err
		}
		return best, best.climbBriefly(ctx)
	}
	if len(costly) == 0 {
		plain = nil // its memory is free for the climb
	}
	if err := best.glance(ctx, usual...); err != nil {
		return nil, err
	} else if plain == nil {
		return best, best.climb(ctx)
	}
	first, second, err := best.race(ctx, &ranking{panel: plain, workers: j.Workers, wary: j.Wary}, costly)
	switch {
	case err != nil:
	case first.risks() == second.risks():
		first.entries = append(first.entries, second.entries...)
		first.sort()
	case j.Blends: // its members share one baseline
		const members = 3
		err = first.add(ctx, nil, candidatesOf(second.entries[:min(members, len(second.entries))])...)
	}
	return first, err
}

// chooseBaseline ranks the seeds on the plainest baseline, whose panel it also returns, and
// the leaders on each of the others. A finer one must gain more than chance would give it.
func (j Job) chooseBaseline(ctx context.Context, seeds []Candidate) (best *ranking, plain Panel, err error) {
	const leastShare, chance = 0.01, 6
	if best, err = j.newRanking(ctx, j.Baselines[0]); err != nil {
		return nil, nil, err
	} else if err := best.addSeeds(ctx, seeds); err != nil {
		return nil, nil, err
	}
	plain = best.panel
	for _, b := range j.Baselines[1:] {
		finer, err := j.newRanking(ctx, b)
		if err != nil {
			return nil, nil, err
		}
		var guide *entry
		if best.leader().guided && !j.Brief {
			guide = best.leader()
		}
		if err := finer.add(ctx, guide, best.familyLeaders()...); err != nil {
			return nil, nil, err
		}
		least := best.lead()
		if least-finer.lead() > math.Max(leastShare*least, chance/float64(finer.panel.values())) {
			best = finer
		} else if j.Brief {
			break
		}
	}
	return best, plain, nil
}
