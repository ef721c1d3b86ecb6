package tune

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/sure"
)

// An entry is a filter with the best λ/σ found for it on one rig.
type entry struct {
	Filter
	best sure.Point
	// pinned holds the points measured so far at values of λ that no search chose.
	pinned []sure.Point
	// explored counts the steps, coarse then fine, whose neighbours have been tried.
	explored int
}

// A ranking compares filters on one rig.
type ranking struct {
	rig     *rig
	lambdas []float64 // the only values of λ/σ allowed, in order; nil for any
	workers int
	entries []*entry // best first
}

func (r *ranking) leader() *entry { return r.entries[0] }

func (r *ranking) find(f Filter) *entry {
	for _, e := range r.entries {
		if sameFilter(e.Filter, f) {
			return e
		}
	}
	return nil
}

// add ranks those of filters that are new. Their searches for λ start from what
// suited the guide, if there is one.
func (r *ranking) add(ctx context.Context, filters []Filter, guide *entry) error {
	scale := 1.0
	if guide != nil && guide.best.Lambda > 0 {
		scale = max(0.01, min(guide.best.Lambda/typicalLambda(guide.Filter), 2))
	}
	known := len(r.entries)
	for _, f := range filters {
		if r.find(f) == nil {
			r.entries = append(r.entries, &entry{Filter: f})
		}
	}
	fresh := r.entries[known:]
	// Each filter under trial holds the spectrograms of all the rig's inputs.
	atOnce := max(2, (1<<20)/(len(r.rig.y)*(r.rig.Probes()+1)))
	err := parallel.For(ctx, min(atOnce, parallel.Workers(r.workers)), len(fresh), func(ctx context.Context, _, i int) error {
		return r.screen(ctx, fresh[i], scale*typicalLambda(fresh[i].Filter), guide)
	})
	slices.SortStableFunc(r.entries, func(a, b *entry) int { return cmp.Compare(a.best.MSE, b.best.MSE) })
	return err
}

func (r *ranking) screen(ctx context.Context, e *entry, start float64, guide *entry) error {
	t, err := r.rig.trial(e.Filter)
	if err != nil {
		return err
	}
	defer t.release()
	// The best λ barely moves with the frame, so one point can show that a frame is worse.
	if guide != nil && sameButFrame(e.Filter, guide.Filter) {
		if err := e.measure(ctx, t, []float64{guide.best.Lambda}); err != nil {
			return err
		}
		const hopeless = 1.03
		if e.best = e.pinned[0]; guide.best.MSE > 0 && e.best.MSE > hopeless*guide.best.MSE {
			return nil
		}
	}
	if r.lambdas == nil {
		e.best, err = r.rig.Screen(ctx, t, start)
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

func sameButFrame(a, b Filter) bool {
	a.Frame = b.Frame
	return sameFilter(a, b)
}

// measure adds to e.pinned those of lambdas that it lacks.
func (e *entry) measure(ctx context.Context, t *trial, lambdas []float64) error {
	missing := slices.DeleteFunc(slices.Clone(lambdas), func(lambda float64) bool {
		return slices.ContainsFunc(e.pinned, func(p sure.Point) bool { return p.Lambda == lambda })
	})
	points, err := t.rig.Curve(ctx, t, missing)
	e.pinned = append(e.pinned, points...)
	return err
}

// climb tries the neighbours of the leader, coarse and then fine, until it beats
// them all. The best filter of the other domain gets coarse steps too, while it
// is near enough to catch up.
func (r *ranking) climb(ctx context.Context, sp space) error {
	const mostRounds, reachable = 16, 0.25
	for range mostRounds {
		next := r.leader()
		rival := slices.IndexFunc(r.entries, func(e *entry) bool { return e.Domain != next.Domain })
		if next.explored > 0 && rival > 0 && r.entries[rival].explored == 0 &&
			r.entries[rival].best.MSE-next.best.MSE < reachable*math.Max(next.best.MSE, next.best.StdError) {
			next = r.entries[rival]
		}
		if next.explored == 2 {
			break
		}
		next.explored++
		if err := r.add(ctx, sp.neighbors(next.Filter, next.explored == 2), next); err != nil {
			return err
		}
	}
	return nil
}

// addShifts retries the first few filters, averaged over two frame alignments.
// That is twice the work and barely changes their order, so it comes last.
func (r *ranking) addShifts(ctx context.Context) error {
	const finalists = 3
	var shifted []Filter
	for _, e := range r.entries[:min(finalists, len(r.entries))] {
		if f := e.Filter; f.Domain == STFT {
			f.Shifts = 2
			shifted = append(shifted, f)
		}
	}
	return r.add(ctx, shifted, r.leader())
}

// rankAlone starts a ranking from a filter that was chosen without one.
func (t *tuner) rankAlone(ctx context.Context, f Filter, b Baseline) (*ranking, error) {
	rig, err := t.newRig(ctx, screeningSample, b)
	if err != nil {
		return nil, err
	}
	r := &ranking{rig: rig, lambdas: t.lambdas, workers: t.Workers}
	return r, r.add(ctx, []Filter{f}, nil)
}
