package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/risk"
)

// A Entry is a filter with the best λ/σ found for it on one estimator.
type Entry struct {
	domain.Filter
	Best sure.Point
	// Pinned holds the points measured so far at values of λ that no search chose.
	Pinned []sure.Point
	// searched is false if best is the only λ that was tried.
	searched bool
	// Explored counts the steps, coarse then fine, whose neighbours have been tried.
	Explored int
}

// A Ranking compares filters on one estimator.
type Ranking struct {
	Risks   *risk.Estimator
	Lambdas []float64 // the only values of λ/σ allowed, in order; nil for any
	Workers int
	Filters []*Entry // best first
	// Bar, if not nil, is a filter of another ranking that costly ones may trail by the share slack.
	Bar   *Entry
	Slack float64
}

func (r *Ranking) Leader() *Entry { return r.Filters[0] }

func (r *Ranking) Find(f domain.Filter) *Entry {
	for _, e := range r.Filters {
		if domain.SameFilter(e.Filter, f) {
			return e
		}
	}
	return nil
}

// leaderLike returns the best filter of f's domain, or nil.
func (r *Ranking) leaderLike(f domain.Filter) *Entry {
	for _, e := range r.Filters {
		if domain.Same(e.Filter, f) {
			return e
		}
	}
	return nil
}

// Add ranks filters, each at the best λ of a search. The searches start from what
// suited the guide, if there is one.
func (r *Ranking) Add(ctx context.Context, filters []domain.Filter, guide *Entry) error {
	return r.enter(ctx, filters, func(f domain.Filter) (*Entry, bool) {
		return guide, guide != nil && r.FollowsGuide(f) && domain.Same(f, guide.Filter)
	})
}

// Glance ranks filters at one λ each: that of their domain's leader, scaled to the group.
// It is within a few percent of the best for a filter like the leader. Others get a search.
func (r *Ranking) Glance(ctx context.Context, filters []domain.Filter) error {
	return r.enter(ctx, filters, func(f domain.Filter) (*Entry, bool) {
		guide := r.leaderLike(f)
		return guide, guide != nil && (r.FollowsGuide(f) || alike(f, guide.Filter))
	})
}

// alike reports whether one filter's best λ foretells the other's.
func alike(a, b domain.Filter) bool {
	m, n := a.K.Size(), b.K.Size()
	return !domain.IsCostly(a) && a.Penalty == b.Penalty && *a.Beta == *b.Beta && m <= 3*n && n <= 3*m
}

// enter measures what the ranking lacks of filters. plan gives each its guide, and
// says whether one λ is enough.
func (r *Ranking) enter(ctx context.Context, filters []domain.Filter, plan func(domain.Filter) (guide *Entry, once bool)) error {
	var jobs []func(context.Context) error
	for _, f := range filters {
		guide, once := plan(f)
		once = once && r.Lambdas == nil
		e, start := r.Find(f), startingLambda(f, guide)
		if e == nil {
			e = &Entry{Filter: f}
			r.Filters = append(r.Filters, e)
		} else if once || e.searched {
			continue
		}
		if e.searched = !once; guide != nil {
			guide = new(*guide) // it may be among those measured
		}
		jobs = append(jobs, func(ctx context.Context) error { return r.screen(ctx, e, start, guide) })
	}
	// Each filter under trial holds the spectrograms of all the estimator's inputs.
	atOnce := max(2, (1<<20)/(len(r.Risks.Y)*(r.Risks.Probes()+1)))
	if !r.Risks.Tiles.IsWhole() { // the runs are long, and those of one filter keep as many workers busy as it has inputs
		atOnce = min(atOnce, (parallel.Workers(r.Workers)+r.Risks.Probes())/(r.Risks.Probes()+1))
	}
	err := parallel.For(ctx, min(atOnce, parallel.Workers(r.Workers)), len(jobs), func(ctx context.Context, _, i int) error {
		return jobs[i](ctx)
	})
	r.Sort()
	return err
}

func (r *Ranking) screen(ctx context.Context, e *Entry, start float64, guide *Entry) error {
	t, err := r.Risks.Trial(e.Filter)
	if err != nil {
		return err
	}
	defer t.Release()
	if !e.searched {
		err := e.Measure(ctx, t, []float64{numeric.RoundLambda(start)})
		if err == nil {
			e.Best = e.Pinned[0]
		}
		return err
	}
	if hopeless, err := r.isHopeless(ctx, e, t, start, guide); hopeless || err != nil {
		return err
	}
	if r.Lambdas == nil {
		e.Best, err = r.Risks.Screen(ctx, t.Denoiser, start)
		return err
	}
	// Walk downhill along the allowed values.
	at, _ := slices.BinarySearch(r.Lambdas, start)
	for at, last := min(at, len(r.Lambdas)-1), -1; at != last; {
		if err := e.Measure(ctx, t, r.Lambdas[max(0, at-1):min(len(r.Lambdas), at+2)]); err != nil {
			return err
		}
		e.Best = slices.MinFunc(e.Pinned, func(a, b sure.Point) int { return cmp.Compare(a.MSE, b.MSE) })
		at, last = slices.Index(r.Lambdas, e.Best.Lambda), at
	}
	return nil
}

// FollowsGuide holds in the transforms of an array. Runs are dear there, and a
// neighbour's λ, scaled to the group, is within a few percent of the best.
func (r *Ranking) FollowsGuide(f domain.Filter) bool {
	return r.Risks.Tiles.Rank() > 1 && f.Domain != domain.Signal
}

// Measure adds to e.pinned those of lambdas that it lacks.
func (e *Entry) Measure(ctx context.Context, t *risk.Trial, lambdas []float64) error {
	missing := slices.DeleteFunc(slices.Clone(lambdas), func(lambda float64) bool {
		return slices.ContainsFunc(e.Pinned, func(p sure.Point) bool { return p.Lambda == lambda })
	})
	points, err := t.Risks.Curve(ctx, t.Denoiser, missing)
	e.Pinned = append(e.Pinned, points...)
	return err
}

// LeadersFirst lists the filters best first, but starts with the best of each family that is
// not far behind: a search tries so many frames that they would crowd out the rest.
func (r *Ranking) LeadersFirst() []*Entry {
	const farBehind = 0.5
	var leaders, rest []*Entry
	for _, e := range r.Filters {
		seen := slices.ContainsFunc(leaders, func(l *Entry) bool { return domain.Same(l.Filter, e.Filter) && l.Across == e.Across })
		if seen || leaders != nil && Trails(e.Best, leaders[0].Best, farBehind) {
			rest = append(rest, e)
		} else {
			leaders = append(leaders, e)
		}
	}
	return append(leaders, rest...)
}

// startingLambda scales the best λ/σ of a guide, which may be nil, to f.
func startingLambda(f domain.Filter, guide *Entry) float64 {
	if guide == nil || guide.Best.Lambda <= 0 {
		return domain.TypicalLambda(f)
	}
	return domain.TypicalLambda(f) * drift(f) / drift(guide.Filter) * max(0.01, min(guide.Best.Lambda/domain.TypicalLambda(guide.Filter), 2))
}

// drift is how the best λ moves against TypicalLambda, up to a factor that the data set.
func drift(f domain.Filter) float64 {
	if domain.IsCostly(f) {
		return 1
	}
	drift := math.Pow(float64(f.K.Size()), 0.06)
	if f.Wiener { // it takes the specks that a smaller λ leaves
		drift /= 1.045
	}
	return drift
}
