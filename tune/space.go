package tune

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
)

const (
	shortestFrame = 16
	longestFrame  = 8192
)

// groupLengths are the lengths that the search gives an axis of K.
var groupLengths = []int{1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64}

// A space is the filters that the settings leave open for some data.
type space struct {
	layout
	*Settings
}

// searchesFrames is false where K and λ are both given: they were meant for one
// frame length, the usual one if no other is named.
func (sp space) searchesFrames() bool {
	return len(sp.Frames) == 0 && (len(sp.K) == 0 || len(sp.Lambdas) == 0)
}

// resolveAll resolves each K that the settings list, which also gives its domain.
func (sp space) resolveAll(ks []ogs.Shape, domain Domain) ([]Filter, error) {
	base := Filter{Domain: domain, Shifts: sp.Shifts, Iterations: sp.Iterations, Wiener: sp.Wiener != nil && *sp.Wiener}
	if len(sp.Frames) > 0 {
		base.Frame = sp.Frames[0]
	}
	if len(sp.Penalties) > 0 {
		base.Penalty = sp.Penalties[0]
	}
	if len(sp.Betas) > 0 {
		base.Beta = new(sp.Betas[0])
	}
	var filters []Filter
	for _, base.K = range ks {
		f, err := sp.resolve(base)
		if err != nil {
			return nil, err
		}
		filters = append(filters, f)
	}
	return filters, nil
}

// seeds returns the filters that a search starts from, spread thinly over the space.
func (sp space) seeds() ([]Filter, error) {
	ks, domain := sp.K, sp.Domain
	if len(ks) == 0 {
		pinsSTFT := domain == STFT || len(sp.Frames) > 0 || sp.Shifts > 1 || sp.Wiener != nil && *sp.Wiener
		if !pinsSTFT {
			ks = [][]ogs.Shape{{{4}}, {{3, 3}}, {{2, 2, 2}}}[sp.rank()-1]
		}
		if pinsSTFT || domain == AutoDomain && sp.hasSTFT() && sp.samples() >= 4*shortestFrame {
			ks = append(ks, ogs.Shape{4, 2})
		}
	}
	seeds, err := sp.resolveAll(ks, domain)
	if err != nil {
		return nil, err
	}
	spectral := -1
	for i := range seeds {
		if seeds[i].Domain == STFT {
			seeds[i].Wiener = sp.Wiener == nil || *sp.Wiener
			spectral = i
		}
	}
	if spectral < 0 {
		return seeds, nil
	}
	f := seeds[spectral]
	frames := sp.Frames
	if sp.searchesFrames() {
		usual := 1 << int(math.Round(math.Log2(float64(f.Frame))))
		for i := range seeds {
			if seeds[i].Domain == STFT {
				seeds[i].Frame = usual
			}
		}
		if len(sp.K) == 0 { // a given K was meant for a frame near the usual one
			frames = slices.DeleteFunc([]int{usual / 16, usual / 4, usual * 4}, func(n int) bool { return !sp.allowsFrame(n) })
		}
	}
	for _, f.Frame = range frames {
		seeds = append(seeds, f)
	}
	return seeds, nil
}

func (sp space) allowsFrame(frame int) bool {
	return frame >= shortestFrame && frame <= min(longestFrame, sp.samples()/2)
}

// allowsK keeps a group within the data, and the margins of a long recording's blocks small.
func (sp space) allowsK(f Filter) bool {
	if f.Domain == STFT {
		span := (f.K[1] - 1) * f.Frame / 2
		return f.K[0] <= min(32, f.Frame/2) && f.K[1] <= 16 && span <= sp.samples()/2 && (span <= 4096 || sp.samples() <= wholeLimit)
	}
	for axis, k := range f.K {
		if k > sp.shape[axis] || k > []int{64, 16, 8}[sp.rank()-1] {
			return false
		}
	}
	return true
}

// neighbors returns the filters one step from f. A coarse step doubles or halves
// a length; a fine one takes K to the next of groupLengths.
func (sp space) neighbors(f Filter, fine bool) []Filter {
	var near []Filter
	vary := func(change func(g *Filter)) {
		g := f
		g.K = slices.Clone(f.K)
		change(&g)
		if (len(sp.K) > 0 || sp.allowsK(g)) && (g.Frame == f.Frame || len(sp.Frames) > 0 || sp.allowsFrame(g.Frame)) {
			near = append(near, g)
		}
	}
	for _, up := range []bool{false, true} {
		if len(sp.K) == 0 {
			for axis := range f.K {
				vary(func(g *Filter) { g.K[axis] = stepLength(g.K[axis], up, fine) })
			}
		}
		if f.Domain == STFT && sp.searchesFrames() {
			frame := f.Frame / 2
			if up {
				frame = f.Frame * 2
			}
			vary(func(g *Filter) { g.Frame = frame })
			if len(sp.K) == 0 && !fine { // the same patch of the time-frequency plane
				vary(func(g *Filter) {
					g.Frame, g.K = frame, ogs.Shape{stepLength(f.K[0], up, false), stepLength(f.K[1], !up, false)}
				})
			}
		}
	}
	if len(sp.K) == 0 && len(f.K) > 1 && !fine { // the same size, in other proportions
		for _, up := range []bool{false, true} {
			last := len(f.K) - 1
			vary(func(g *Filter) { g.K[0], g.K[last] = stepLength(f.K[0], up, false), stepLength(f.K[last], !up, false) })
		}
	}
	listed, _ := sp.resolveAll(sp.K, sp.Domain) // seeds has reported any error
	for _, other := range listed {
		if other.Domain == f.Domain {
			vary(func(g *Filter) { g.K = other.K })
		}
	}
	if f.Domain == STFT {
		for _, frame := range sp.Frames {
			vary(func(g *Filter) { g.Frame = frame })
		}
		if sp.Wiener == nil {
			vary(func(g *Filter) { g.Wiener = !g.Wiener })
		}
	}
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
	return slices.DeleteFunc(near, func(g Filter) bool { return sameFilter(f, g) })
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

// triesShifts reports whether averaging over frame alignments is left open. A
// caller who gives the frame or K gets the plain STFT that the paper describes.
func (sp space) triesShifts() bool { return sp.Shifts == 0 && len(sp.Frames) == 0 && len(sp.K) == 0 }

// shapeGrid returns f with each group shape of a map.
func (sp space) shapeGrid(f Filter) []Filter {
	lengths := [][]int{groupLengths, {1, 2, 3, 4, 6, 8, 12, 16}, {1, 2, 3, 4}}[len(f.K)-1]
	grid := []Filter{f}
	for axis := range f.K {
		along := lengths
		if f.Domain == STFT && axis == 1 {
			along = lengths[:6]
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
	return slices.DeleteFunc(grid, func(g Filter) bool { return !sameFilter(f, g) && !sp.allowsK(g) })
}

// typicalLambda is where a search for λ/σ starts. A group of m cells of unit
// noise has a norm near √m, and dies once λ·m passes that by a little.
func typicalLambda(f Filter) float64 {
	cells := float64(f.K.Size())
	lambda := (math.Sqrt(cells) + 1.1) / cells
	if f.Penalty == penalty.Abs || *f.Beta == 0 {
		lambda *= 0.7
	}
	return lambda
}
