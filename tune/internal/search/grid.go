package search

import (
	"context"
	"slices"
	"sync"

	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
)

// A Curve is a candidate with its risk over λ.
type Curve struct {
	Standing
	*sure.Result
}

// drawAll computes the whole curve of every candidate of the job's grid, and makes those the ranking.
func (c *Choice) drawAll(ctx context.Context, leaders []Candidate) error {
	grid, err := c.job.Grid(leaders)
	if err != nil {
		return err
	}
	r := &ranking{panel: alone(c.Risks), workers: c.job.Workers}
	for _, candidate := range grid {
		r.entries = append(r.entries, newEntry(candidate))
	}
	inOrder, results := slices.Clone(r.entries), make([]*sure.Result, len(grid))
	var mu sync.Mutex
	done := 0
	c.job.Drawn(0, len(grid))
	err = r.sideBySide(ctx, len(grid), func(ctx context.Context, i int) error {
		e := inOrder[i]
		t, err := r.panel.try(e.Candidate)
		if err != nil {
			return err
		}
		defer t.release()
		if results[i], err = e.draw(ctx, t); err != nil {
			return err
		}
		e.best, e.drawn, e.searched = results[i].Best, results[i], true
		mu.Lock()
		defer mu.Unlock()
		done++
		c.job.Drawn(done, len(grid))
		return nil
	})
	r.sort()
	for i, e := range inOrder {
		c.Curves = append(c.Curves, Curve{r.standing(e), results[i]})
	}
	c.ranked = r
	return err
}

// Narrowed returns the space with only the first of its penalties and of its values of β.
// That is enough to settle what [Space.Grid] takes from the leaders.
func (sp Space) Narrowed() *Space {
	sp.Penalties, sp.Betas = sp.Penalties[:min(1, len(sp.Penalties))], sp.Betas[:min(1, len(sp.Betas))]
	return &sp
}

// Grid returns every combination of the lists that are pinned. All else is as in the leader of
// the same domain. If no list is longer than one and K is open, the grid is one of shapes.
func (sp *Space) Grid(leaders []Candidate) ([]Candidate, error) {
	grid := []domain.Filter{FilterOf(leaders[0])}
	if len(sp.K) > 0 {
		seeds, err := sp.Seeds()
		if err != nil {
			return nil, err
		}
		grid = seeds[:len(sp.K)]
		for i, seed := range grid {
			if at := slices.IndexFunc(leaders, func(c Candidate) bool { return domain.Same(FilterOf(c), seed) }); at >= 0 {
				grid[i] = FilterOf(leaders[at])
				grid[i].K = seed.K
			}
		}
	} else if max(len(sp.Frames), len(sp.FrameShapes), len(sp.Wavelets), len(sp.Penalties), len(sp.Betas)) <= 1 {
		grid = sp.ShapeGrid(grid[0])
	}
	grid = crossed(grid, len(sp.Frames), func(f *domain.Filter, i int) {
		if f.Frame != 0 {
			f.Frame = sp.Frames[i]
		}
	})
	grid = crossed(grid, len(sp.FrameShapes), func(f *domain.Filter, i int) {
		if f.FrameShape != nil {
			f.FrameShape = sp.FrameShapes[i]
		}
	})
	grid = crossed(grid, len(sp.Wavelets), func(f *domain.Filter, i int) {
		if f.Domain == domain.Wavelet {
			f.Wavelet = sp.Wavelets[i]
		}
	})
	grid = crossed(grid, len(sp.Penalties), func(f *domain.Filter, i int) { f.Penalty = sp.Penalties[i] })
	grid = crossed(grid, len(sp.Betas), func(f *domain.Filter, i int) {
		if f.Penalty == penalty.Abs { // β has no effect
			i = 0
		}
		f.Beta = new(sp.Betas[i])
	})
	var candidates []Candidate
	seen := map[string]bool{}
	for _, f := range grid {
		f, err := domain.Resolve(sp.Layout, f)
		if err != nil {
			return nil, err
		}
		if c := sp.Candidates(f)[0]; !seen[c.Description()] {
			candidates, seen[c.Description()] = append(candidates, c), true
		}
	}
	return candidates, nil
}

// crossed returns each filter with each of n settings, or as it is if there are none.
func crossed(filters []domain.Filter, n int, set func(f *domain.Filter, i int)) (all []domain.Filter) {
	if n == 0 {
		return filters
	}
	for _, f := range filters {
		for i := range n {
			all = append(all, f)
			set(&all[len(all)-1], i)
		}
	}
	return all
}
