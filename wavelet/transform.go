package wavelet

import (
	"fmt"
	"slices"
)

// MaxLevels is the most levels of a transform.
const MaxLevels = 12

const (
	maxRank = 3
	// Mirrored data may have this many samples, or this many times their own.
	maxMirrored, maxGrowth = 1 << 24, 27
)

// Transform is the transform of arrays of one shape. It is safe for concurrent use.
type Transform struct {
	wavelet             Wavelet
	levels, rank        int
	shape               [maxRank]int
	analysis, synthesis [2][]float64
	bands               []Band
}

// Band describes one array of coefficients.
type Band struct {
	// Level runs from 1, the finest. Coefficients 2^(Level−1) apart lie as far apart, for their
	// size, as neighbours do at level 1.
	Level int
	// Detail says which axes were high-passed. In the coarsest band, none was.
	Detail []bool
	// Shape is that of the data, plus the wavelet's Reach at this level. Along each axis,
	// coefficient i is made of the samples from i − Reach to i.
	Shape []int
}

// New prepares the transform of row-major arrays of a shape.
func New(w Wavelet, shape []int, levels int) (*Transform, error) {
	if err := w.Validate(); err != nil {
		return nil, err
	}
	if levels < 1 || levels > MaxLevels {
		return nil, fmt.Errorf("the number of levels must be from 1 to %d, not %d", MaxLevels, levels)
	}
	if len(shape) < 1 || len(shape) > maxRank || slices.Min(shape) < 1 {
		return nil, fmt.Errorf("a shape must have 1 to %d axes, none of them empty, not %v", maxRank, shape)
	}
	samples, mirrored := 1.0, 1.0
	for _, n := range shape {
		samples, mirrored = samples*float64(n), mirrored*(float64(n)+float64(2*w.Reach(levels)))
	}
	if mirrored > max(maxMirrored, maxGrowth*samples) {
		return nil, fmt.Errorf("%s at %d levels spans %d samples, too many for data of shape %v: use fewer levels or a shorter wavelet",
			w, levels, w.Reach(levels)+1, shape)
	}
	t := &Transform{wavelet: w, levels: levels, rank: len(shape), shape: [maxRank]int{1, 1, 1}, analysis: w.filters(1), synthesis: w.filters(0.5)}
	copy(t.shape[t.firstAxis():], shape)
	for level := 1; level <= levels; level++ {
		for kind := 1; kind < 1<<t.rank; kind++ {
			t.bands = append(t.bands, t.band(level, kind))
		}
	}
	t.bands = append(t.bands, t.band(levels, 0))
	return t, nil
}

func (t *Transform) firstAxis() int { return maxRank - t.rank }

// A band's kind has a bit for each axis, the last one lowest, which is set for detail.
func (t *Transform) band(level, kind int) Band {
	hi := t.extent(0, t.wavelet.Reach(level)).hi
	b := Band{Level: level, Shape: hi[t.firstAxis():]}
	for axis := range t.rank {
		b.Detail = append(b.Detail, kind>>(t.rank-1-axis)&1 == 1)
	}
	return b
}

func (t *Transform) index(level, kind int) int {
	if kind == 0 {
		return len(t.bands) - 1
	}
	return (level-1)*(1<<t.rank-1) + kind - 1
}

// extent is the data's box, with so many more indices before and after.
func (t *Transform) extent(before, after int) box {
	b := box{hi: t.shape}
	for axis := t.firstAxis(); axis < maxRank; axis++ {
		b.lo[axis], b.hi[axis] = -before, b.hi[axis]+after
	}
	return b
}

// Bands describes the bands: the details, finest first, and then the coarsest.
// The result must not be changed.
func (t *Transform) Bands() []Band { return t.bands }

// Reach returns how far along each axis a sample affects the output, when coefficients are
// changed one by one between Forward and Inverse.
func (t *Transform) Reach() int { return t.wavelet.Reach(t.levels) }

// Workspace is the scratch memory of one call at a time. The zero value is ready to use.
type Workspace struct {
	smooth  [2][]float64 // the low-passed data of two levels in turn
	partial [maxRank][]float64
}

// Forward returns the bands of x, and reuses the memory of dst. w may be nil.
// It panics if x does not have the transform's shape.
func (t *Transform) Forward(dst [][]float64, x []float64, w *Workspace) [][]float64 {
	if len(x) != t.extent(0, 0).size() {
		panic("wavelet: the data do not have the transform's shape")
	}
	if w == nil {
		w = new(Workspace)
	}
	dst = slices.Grow(dst[:0], len(t.bands))[:len(t.bands)]
	smooth := t.extent(t.Reach(), t.Reach()).in(&w.smooth[0])
	smooth.mirror(x, t.shape)
	for level := 1; level <= t.levels; level++ {
		smooth = t.split(dst, smooth, level, t.firstAxis(), 0, w)
	}
	return dst
}

// split filters src along one axis and those after it. It returns the part that is
// low-passed along them all.
func (t *Transform) split(dst [][]float64, src box, level, axis, kind int, w *Workspace) (smooth box) {
	step, reach := 1<<(level-1), t.wavelet.Reach(level)
	for detail := 1; detail >= 0; detail-- {
		kind, out := kind<<1|detail, t.extent(0, reach)
		if kind == 0 { // the coarser levels need more of it
			out = t.extent(t.Reach()-reach, t.Reach())
		}
		for later := axis + 1; later < maxRank; later++ {
			out.lo[later] -= step * (t.wavelet.Len() - 1)
		}
		switch {
		case axis < maxRank-1:
			smooth = out.in(&w.partial[axis])
		case kind == 0 && level < t.levels:
			smooth = out.in(&w.smooth[level%2])
		default:
			smooth = out.in(&dst[t.index(level, kind)])
		}
		if smooth.filter(src, axis, t.analysis[detail], -step, false); axis < maxRank-1 {
			smooth = t.split(dst, smooth, level, axis+1, kind, w)
		}
	}
	return smooth
}

// Inverse returns the data that have these bands, in dst if that has room. w may be nil.
// It panics if a band has the wrong size.
func (t *Transform) Inverse(dst []float64, bands [][]float64, w *Workspace) []float64 {
	return t.InverseFunc(dst, func(i int) []float64 { return bands[i] }, w)
}

// InverseFunc is Inverse for bands that are made on demand. It asks for each once, and is
// done with it before it asks for the next, so they may all share one buffer.
func (t *Transform) InverseFunc(dst []float64, band func(i int) []float64, w *Workspace) []float64 {
	if w == nil {
		w = new(Workspace)
	}
	for level := t.levels; level >= 1; level-- {
		memory := &w.smooth[(level-1)%2]
		if level == 1 {
			memory = &dst
		}
		t.merge(t.extent(0, t.wavelet.Reach(level-1)).in(memory), band, level, t.firstAxis(), 0, w)
	}
	return dst
}

// merge undoes split.
func (t *Transform) merge(out box, band func(int) []float64, level, axis, kind int, w *Workspace) {
	src := out
	src.hi[axis] = t.shape[axis] + t.wavelet.Reach(level)
	for detail := range 2 {
		switch kind := kind<<1 | detail; {
		case axis < maxRank-1:
			src = src.in(&w.partial[axis])
			t.merge(src, band, level, axis+1, kind, w)
		case kind == 0 && level < t.levels:
			src.values = w.smooth[level%2]
		default:
			if src.values = band(t.index(level, kind)); len(src.values) != src.size() {
				panic("wavelet: a band has the wrong size")
			}
		}
		out.filter(src, axis, t.synthesis[detail], 1<<(level-1), detail == 1)
	}
}
