package tune

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/internal/predict"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune/internal/domain"
)

// leastTileBudget is the number of values that tiles may hold at once, however small the array.
const leastTileBudget = 1 << 22

// An axisCut divides one axis of an array into stretches, each with its margins.
type axisCut struct{ length, halo, align, count int }

// stretch returns the ith, and what a filter must see to get it right.
func (c axisCut) stretch(i int) (from, to, lo, hi int) {
	from, to = i*c.length/c.count, (i+1)*c.length/c.count
	return from, to, max(0, from-c.halo) / c.align * c.align, min(c.length, to+c.halo)
}

func (c axisCut) widest() (width int) {
	for i := range min(c.count, 3) {
		_, _, lo, hi := c.stretch(max(0, c.count/2-i))
		width = max(width, hi-lo)
	}
	return width
}

// cutArray makes tiles of at most so many samples, unless their margins would then be nearly all of them.
func cutArray(shape ogs.Shape, m domain.Margins, samples int) (cuts []axisCut, size, count int) {
	for axis, n := range shape {
		cuts = append(cuts, axisCut{n, m.Halo, m.Align, 1})
		if m.Axes != nil {
			cuts[axis].halo, cuts[axis].align = m.Axes[axis].Halo, m.Axes[axis].Align
		}
	}
	size, count = shape.Size(), 1
	for size > samples {
		// Take the cut that saves most memory for the work that it adds.
		best, saving, next := -1, 1.0, axisCut{}
		for axis, c := range cuts {
			for _, more := range []int{1 + c.count/4, 1 + c.count, 3 * c.count} {
				finer := c
				finer.count += more
				smaller := float64(c.widest()) / float64(finer.widest())
				work := float64(finer.count) / float64(c.count) / smaller
				if worth := (smaller - 1) / max(work-1, 1e-3); c.length/finer.count > c.halo && smaller > 1 && (best < 0 || worth > saving) {
					best, saving, next = axis, worth, finer
				}
			}
		}
		if best < 0 {
			break
		}
		size, count = size/cuts[best].widest()*next.widest(), count/cuts[best].count*next.count
		cuts[best] = next
	}
	return cuts, size, count
}

// addTiles is addTerm for all of an array, whose coefficients would take many times
// its size. The tiles in hand hold about as much as the array does, or less.
func (o *Output) addTiles(ctx context.Context, dst []float64, removed *domain.Bypass, term weighted, first bool) error {
	nd, margins := o.data, term.Margins()
	if first {
		whole, err := nd.ReadResidual(dst, 0, nil)
		if err != nil {
			return err
		}
		removed.Mask = whole.Mask
		clear(dst)
	}
	workers := parallel.Workers(nd.Workers)
	budget := o.tileBudget / nd.Parts / max(1, margins.Footprint)
	cuts, size, count := cutArray(nd.Shape, margins, budget/min(workers, 8))
	memory := make([]blockMemory, max(1, min(workers, count, budget/size)))
	return parallel.For(ctx, len(memory), count, func(ctx context.Context, worker, i int) error {
		m := &memory[worker]
		m.Solver.Cancel, m.Solver.Workers = ctx.Done(), workers/len(memory)
		return o.addTile(dst, removed, term, cuts, i, m)
	})
}

func (o *Output) addTile(dst []float64, removed *domain.Bypass, term weighted, cuts []axisCut, index int, m *blockMemory) error {
	nd := o.data
	seen, kept := make(ogs.Shape, len(cuts)), make(ogs.Shape, len(cuts))
	seenAt, keptAt, keptWithin := slices.Clone(seen), slices.Clone(seen), slices.Clone(seen)
	for axis, c := range slices.Backward(cuts) {
		from, to, lo, hi := c.stretch(index % c.count)
		seen[axis], seenAt[axis], kept[axis], keptAt[axis], keptWithin[axis] = hi-lo, lo, to-from, from, from-lo
		index /= c.count
	}
	m.values = numeric.Reuse(m.values, seen.Size()*nd.Parts)
	run := seen[len(seen)-1] * nd.Parts
	starts := rowsOf(nd.Shape, seenAt, seen, nd.Parts)
	for row, at := range starts {
		if _, err := nd.ReadResidual(m.values[row*run:][:run], at, removed.Baseline); err != nil {
			return err
		}
	}
	unit := o.unitOf(term)
	floats.Scale(1/unit, m.values)
	width := seen[len(seen)-1]
	place := func(i int) int { return starts[i/width]/nd.Parts + i%width }
	x := domain.Excerpt{Values: m.values, Shape: seen, Parts: nd.Parts, Noise: nd.Noise.Within(seen, place)}
	x.Continuation = func() []predict.Guess { return nil }
	m.analysis = term.Analyze(x, m.analysis, &m.Workspace)
	if err := m.analysis.Shrink(m.values, term.Lambda/unit, nd.Noise.Sigma/unit, &m.Workspace); err != nil {
		return err
	}
	run = kept[len(kept)-1] * nd.Parts
	within := rowsOf(seen, keptWithin, kept, nd.Parts)
	for row, at := range rowsOf(nd.Shape, keptAt, kept, nd.Parts) {
		floats.AddScaled(dst[at:][:run], term.Weight*unit, m.values[within[row]:][:run])
	}
	return nil
}

// rowsOf returns the offset of each row of a box, among the values of an array.
func rowsOf(array, corner, box ogs.Shape, parts int) []int {
	rows := []int{0}
	last := len(array) - 1
	for axis, n := range array[:last] {
		var finer []int
		for _, outer := range rows {
			for i := range box[axis] {
				finer = append(finer, outer*n+corner[axis]+i)
			}
		}
		rows = finer
	}
	for i, row := range rows {
		rows[i] = (row*array[last] + corner[last]) * parts
	}
	return rows
}
