package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/risk"
)

// An entry is a candidate with the best λ found for it on one estimator.
type entry struct {
	Candidate
	traits
	description string
	best        sure.Point
	// listed holds the points measured so far at values of λ that no search chose.
	listed []sure.Point
	// drawn is its whole curve, if a grid has needed that.
	drawn *sure.Result
	// searched is false if best is the only λ that was tried.
	searched bool
	// explored counts the steps, coarse then fine, whose neighbours have been tried.
	explored int
}

func newEntry(c Candidate) *entry {
	return &entry{Candidate: c, traits: kinOf(c).traits(), description: c.Description()}
}

// start scales the best λ of a guide, which may be nil, to e.
func (e *entry) start(guide *entry) float64 {
	typical := e.Strengths().Typical
	if guide == nil || guide.best.Lambda <= 0 || e.drift == 0 || guide.drift == 0 {
		return typical
	}
	return typical * e.drift / guide.drift * max(0.01, min(guide.best.Lambda/guide.Strengths().Typical, 2))
}

// measure adds to e.listed those of lambdas that it lacks.
func (e *entry) measure(ctx context.Context, t trial, lambdas ...float64) error {
	missing := slices.DeleteFunc(slices.Clone(lambdas), func(lambda float64) bool {
		return slices.ContainsFunc(e.listed, func(p sure.Point) bool { return p.Lambda == lambda })
	})
	points, err := t.curve(ctx, missing...)
	e.listed = append(e.listed, points...)
	return err
}

// draw returns e's whole curve on one signal.
func (e *entry) draw(ctx context.Context, t trial) (*sure.Result, error) {
	strengths := e.Strengths()
	switch {
	case e.drawn != nil:
		return new(*e.drawn), nil
	case strengths.Only == nil:
		return t.panel[0].Search(ctx, t.each[0].Denoiser, cmp.Or(e.best.Lambda, strengths.Typical))
	}
	if err := e.measure(ctx, t, strengths.Only...); err != nil {
		return nil, err
	}
	return t.panel[0].Select(e.listed)
}

// trails reports whether a's risk is over b's by more than a share of it. A risk
// counts as no less than its own error.
func trails(a, b *entry, share float64) bool {
	return a.best.MSE-b.best.MSE >= share*math.Max(b.best.MSE, b.best.StdError)
}

// A ranking compares candidates on one panel.
type ranking struct {
	panel   Panel
	workers int
	wary    bool     // as in Job
	entries []*entry // best first
	// bar, if not nil, is an entry of another ranking that costly ones may trail by the share slack.
	bar   *entry
	slack float64
}

func alone(r *risk.Estimator) Panel { return Panel{{r, 1}} }

// risks returns the estimator of the only signal, or of the first.
func (r *ranking) risks() *risk.Estimator { return r.panel[0].Estimator }

func (r *ranking) leader() *entry { return r.entries[0] }

func (r *ranking) sort() {
	slices.SortStableFunc(r.entries, func(a, b *entry) int { return cmp.Compare(r.score(a), r.score(b)) })
}

// score is what an entry is ranked by: its risk, unless that is negative and shows the estimate to be
// wrong. It may then be as far off the other way.
func (r *ranking) score(e *entry) float64 {
	const chance = 3 // standard errors
	switch p := e.best; {
	case p.MSE < 0 && p.StdError > 1 && p.Divergence < 0: // less sure than the noise is loud, from a wild response to the probe
		return max(-p.MSE, p.StdError)
	case r.wary && p.MSE < -chance*p.StdError:
		return -p.MSE
	default:
		return p.MSE
	}
}

// lead is the leader's score.
func (r *ranking) lead() float64 { return r.score(r.leader()) }

// first returns the best entry that matches, or nil.
func (r *ranking) first(matches func(*entry) bool) *entry {
	if i := slices.IndexFunc(r.entries, matches); i >= 0 {
		return r.entries[i]
	}
	return nil
}

func (r *ranking) find(description string) *entry {
	return r.first(func(e *entry) bool { return e.description == description })
}

func (r *ranking) leaderOf(family string) *entry {
	return r.first(func(e *entry) bool { return e.family == family })
}

// add ranks candidates, each at the best λ of a search. The searches start from what
// suited the guide, if there is one.
func (r *ranking) add(ctx context.Context, guide *entry, candidates ...Candidate) error {
	return r.enter(ctx, candidates, func(e *entry) (*entry, bool) {
		return guide, guide != nil && e.guided && e.family == guide.family
	})
}

// glance ranks candidates at one λ each: that of their family's leader, scaled. It is
// within a few percent of the best for a candidate like the leader. Others get a search.
func (r *ranking) glance(ctx context.Context, candidates ...Candidate) error {
	return r.enter(ctx, candidates, func(e *entry) (*entry, bool) {
		guide := r.leaderOf(e.family)
		return guide, guide != nil && (e.guided || e.alike(guide.traits))
	})
}

// enter measures what the ranking lacks of candidates. plan gives each its guide, and
// says whether one λ is enough.
func (r *ranking) enter(ctx context.Context, candidates []Candidate, plan func(*entry) (guide *entry, once bool)) error {
	var jobs []func(context.Context) error
	for _, c := range candidates {
		e := newEntry(c)
		guide, once := plan(e)
		once = once && c.Strengths().Only == nil
		if known := r.find(e.description); known == nil {
			r.entries = append(r.entries, e)
		} else if e = known; once || e.searched {
			continue
		}
		e.searched = !once
		if guide != nil {
			guide = new(*guide) // it may be among those measured
		}
		jobs = append(jobs, func(ctx context.Context) error { return r.screen(ctx, e, guide) })
	}
	defer r.sort()
	return r.sideBySide(ctx, len(jobs), func(ctx context.Context, i int) error { return jobs[i](ctx) })
}

// sideBySide runs n trials, as many at once as memory allows: each holds the spectrograms of all the inputs.
func (r *ranking) sideBySide(ctx context.Context, n int, run func(ctx context.Context, i int) error) error {
	workers, inputs := parallel.Workers(r.workers), r.risks().Probes()+1
	atOnce := max(2, (1<<20)/(r.panel.values()*inputs))
	if !r.risks().Tiles.IsWhole() { // the runs are long, and those of one candidate keep as many workers busy as it has inputs
		atOnce = min(atOnce, (workers+inputs-1)/inputs)
	}
	return parallel.For(ctx, min(atOnce, workers), n, func(ctx context.Context, _, i int) error { return run(ctx, i) })
}

// screen finds e's best point.
func (r *ranking) screen(ctx context.Context, e, guide *entry) error {
	t, err := r.panel.try(e.Candidate)
	if err != nil {
		return err
	}
	defer t.release()
	start, only := e.start(guide), e.Strengths().Only
	if only != nil {
		return e.walk(ctx, t, only, start)
	}
	// A costly candidate must earn its search: at one λ, it may not trail the bar, or else the neighbour that led to it.
	bar, slack := r.bar, r.slack
	if bar == nil {
		bar, slack = guide, 0
	}
	if !e.searched || e.isCostly() && bar != nil {
		points, err := t.curve(ctx, numeric.RoundLambda(start))
		if err != nil {
			return err
		}
		if e.best = points[0]; !e.searched || trails(e, bar, slack) {
			return nil
		}
	}
	if len(r.panel) > 1 {
		e.listed = nil
		return e.walk(ctx, t, lattice(start), numeric.RoundLambda(start))
	}
	e.best, err = r.risks().Screen(ctx, t.each[0].Denoiser, start)
	return err
}

// walk goes downhill along the allowed values of λ.
func (e *entry) walk(ctx context.Context, t trial, allowed []float64, start float64) error {
	at, _ := slices.BinarySearch(allowed, start)
	for at, last := min(at, len(allowed)-1), -1; at != last; {
		if err := e.measure(ctx, t, allowed[max(0, at-1):min(len(allowed), at+2)]...); err != nil {
			return err
		}
		e.best = slices.MinFunc(e.listed, func(a, b sure.Point) int { return cmp.Compare(a.MSE, b.MSE) })
		at, last = slices.Index(allowed, e.best.Lambda), at
	}
	return nil
}

func candidatesOf(entries []*entry) []Candidate {
	candidates := make([]Candidate, len(entries))
	for i, e := range entries {
		candidates[i] = e.Candidate
	}
	return candidates
}

func firstOfEachFamily(candidates []Candidate) []Candidate {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(candidates), func(c Candidate) bool {
		family := kinOf(c).traits().family
		defer func() { seen[family] = true }()
		return seen[family]
	})
}

func (r *ranking) familyLeaders() []Candidate { return firstOfEachFamily(candidatesOf(r.entries)) }
