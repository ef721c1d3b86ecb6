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
	// Method chooses λ on the final curve. All else is chosen by SURE.
	Method Method
	// Brief is for runs that are very dear, and whose risk sees only a part of the error.
	Brief bool
	// Blends prepares for [Choice.Blend].
	Blends bool
	// CurvePoints is the least number of points on a final curve whose values of λ are free.
	CurvePoints int
	Workers     int
	// Refining, if not nil, is called once the ranking is done.
	Refining func()
}

// Run ranks the seeds and their neighbours, and chooses the winner's λ.
func Run(ctx context.Context, j Job) (c *Choice, err error) {
	c = &Choice{job: j}
	winner, baseline := newEntry(j.Seeds[0]), j.Baselines[0]
	if len(j.Seeds) > 1 || len(j.Baselines) > 1 || len(kinOf(j.Seeds[0]).neighbors(false)) > 0 || j.Blends || j.Brief {
		if c.ranked, err = j.rank(ctx); err != nil {
			return nil, err
		}
		winner, c.Risks, baseline = c.ranked.leader(), c.ranked.risks, c.ranked.risks.Baseline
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
	return c, c.chooseLambda(ctx, winner)
}

func (j Job) newRanking(ctx context.Context, b model.Baseline) (*ranking, error) {
	risks, err := j.Risks(ctx, b, false)
	return &ranking{risks: risks, workers: j.Workers}, err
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
	first, second, err := best.race(ctx, &ranking{risks: plain, workers: j.Workers}, costly)
	switch {
	case err != nil:
	case first.risks == second.risks:
		first.entries = append(first.entries, second.entries...)
		first.sort()
	case j.Blends: // its members share one baseline
		const members = 3
		err = first.add(ctx, nil, candidatesOf(second.entries[:min(members, len(second.entries))])...)
	}
	return first, err
}

// chooseBaseline ranks the seeds on the plainest baseline, whose estimator it also returns, and
// the leaders on each of the others. A finer one must gain more than chance would give it.
func (j Job) chooseBaseline(ctx context.Context, seeds []Candidate) (best *ranking, plain *risk.Estimator, err error) {
	const leastShare, chance = 0.01, 6
	if best, err = j.newRanking(ctx, j.Baselines[0]); err != nil {
		return nil, nil, err
	} else if err := best.addSeeds(ctx, seeds); err != nil {
		return nil, nil, err
	}
	plain = best.risks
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
		least := best.leader().best.MSE
		if least-finer.leader().best.MSE > math.Max(leastShare*least, chance/float64(len(finer.risks.Y))) {
			best = finer
		} else if j.Brief {
			break
		}
	}
	return best, plain, nil
}

// Sketch returns the first seed at about its best λ, on the baseline that suits it. It is far quicker than [Run].
func Sketch(ctx context.Context, j Job) (Standing, *risk.Estimator, error) {
	r, _, err := j.chooseBaseline(ctx, j.Seeds[:1])
	if err != nil {
		return Standing{}, nil, err
	}
	return r.standing(r.leader()), r.risks, nil
}
