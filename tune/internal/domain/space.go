package domain

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// groupLengths are the lengths that the search gives an axis of K.
var groupLengths = []int{1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64}

// A Space is the filters that the pins leave open for some data.
type Space struct {
	samples.Layout
	Pins
}

// Polished returns a costlier and better form of f, if the pins allow one.
func (sp Space) Polished(f Filter) (Filter, bool) { return f.domain().polished(sp, f) }

// starts returns a resolved filter for each K that the settings list, which also
// gives its domain, or else one for each domain that is open.
func (sp Space) starts() (filters []Filter, err error) {
	f := sp.First()
	for _, f.K = range sp.K {
		filters = append(filters, f)
	}
	only := implied(f, nil)
	for f.Domain = AutoDomain + 1; len(sp.K) == 0 && int(f.Domain) < len(domains); f.Domain++ {
		if k, worthTrying := f.domain().seedK(sp.Layout); f.Domain == only || only == AutoDomain && worthTrying {
			f.K = k
			filters = append(filters, f)
		}
	}
	for i := 0; i < len(filters) && err == nil; i++ {
		filters[i], err = Resolve(sp.Layout, filters[i])
	}
	for i := 1; i < len(sp.FrameShapes) && err == nil; i++ {
		_, err = Resolve(sp.Layout, Filter{FrameShape: sp.FrameShapes[i]})
	}
	return filters, err
}

// Seeds returns the filters that a search starts from, spread thinly over the space.
func (sp Space) Seeds() ([]Filter, error) {
	seeds, err := sp.starts()
	if err != nil {
		return nil, err
	}
	byDomain := make([][]*Filter, len(domains))
	for i, f := range seeds {
		byDomain[f.Domain] = append(byDomain[f.Domain], &seeds[i])
	}
	var more []Filter
	for _, own := range byDomain {
		if own != nil {
			more = append(more, own[0].domain().spread(sp, own)...)
		}
	}
	return append(seeds, more...), nil
}

// Neighbors returns the filters one step from f. A coarse step doubles or halves
// a length; a fine one takes K to the next of groupLengths.
func (sp Space) Neighbors(f Filter, fine bool) []Filter {
	var near []Filter
	vary := func(change func(g *Filter)) {
		g := CloneFilter(f)
		change(&g)
		near = append(near, g)
	}
	for _, up := range []bool{false, true} {
		for axis := 0; axis < len(f.K) && len(sp.K) == 0; axis++ {
			vary(func(g *Filter) { g.K[axis] = stepLength(g.K[axis], up, fine) })
		}
		near = append(near, f.domain().steps(sp, f, up, fine)...)
	}
	if len(sp.K) > 0 {
		listed, _ := sp.starts() // seeds has reported any error
		for _, other := range listed {
			if Same(other, f) {
				vary(func(g *Filter) { g.K = other.K })
			}
		}
	} else if last := len(f.K) - 1; last > 0 && !fine { // the same size, in other proportions
		for _, up := range []bool{false, true} {
			vary(func(g *Filter) { g.K[0], g.K[last] = stepLength(f.K[0], up, false), stepLength(f.K[last], !up, false) })
		}
	}
	near = append(near, f.domain().alternatives(sp, f)...)
	penalties, betas := sp.Penalties, sp.Betas
	if len(penalties) == 0 {
		penalties = []penalty.Penalty{f.Penalty}
	}
	if len(betas) == 0 {
		betas = []float64{*f.Beta}
	}
	for _, p := range penalties {
		for _, beta := range betas {
			if p == penalty.Abs {
				beta = betas[0] // it has no effect
			}
			vary(func(g *Filter) { g.Penalty, g.Beta = p, &beta })
		}
	}
	return slices.DeleteFunc(near, func(g Filter) bool { return SameFilter(f, g) || len(sp.K) == 0 && !g.domain().allowsK(g, sp.Layout) })
}

func stepLength(k int, up, fine bool) int {
	switch i, _ := slices.BinarySearch(groupLengths, k); {
	case fine && up:
		return groupLengths[min(i+1, len(groupLengths)-1)]
	case fine:
		return groupLengths[max(i-1, 0)]
	case up:
		return 2 * k
	default:
		return max(1, k/2)
	}
}

// ShapeGrid returns f with each group shape of a map.
func (sp Space) ShapeGrid(f Filter) []Filter {
	lengths := [][]int{groupLengths, {1, 2, 3, 4, 6, 8, 12, 16}, {1, 2, 3, 4}}[len(f.K)-1]
	if sp.Rank() > 1 && f.Domain != Signal { // runs are dear there, and the best groups small
		lengths = [][]int{{1, 2, 3, 4}, {1, 2}}[sp.Rank()-2]
	}
	grid := []Filter{f}
	for axis := range f.K {
		along := lengths
		if f.Describe().Spectral && axis == 1 { // groups are brief in time
			along = lengths[:min(6, len(lengths))]
		}
		along = slices.Compact(slices.Sorted(slices.Values(append([]int{f.K[axis]}, along...))))
		var finer []Filter
		for _, g := range grid {
			for _, k := range along {
				g.K = slices.Clone(g.K)
				g.K[axis] = k
				finer = append(finer, g)
			}
		}
		grid = finer
	}
	return slices.DeleteFunc(grid, func(g Filter) bool { return !SameFilter(f, g) && !g.domain().allowsK(g, sp.Layout) })
}

// TypicalLambda is where a search for λ/σ starts. A group of m cells of unit
// noise has a norm near √m, and dies once λ·m passes that by a little.
func TypicalLambda(f Filter) float64 {
	cells := float64(f.K.Size())
	lambda := (math.Sqrt(cells) + 1.1) / cells
	if f.Penalty == penalty.Abs || *f.Beta == 0 {
		lambda *= 0.7
	}
	if d, ok := f.domain().(costlyDomain); ok {
		lambda *= d.lambdaScale(f)
	}
	return lambda
}
