package noise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
)

// A levelFit is the variance of the noise in each block of a view.
type levelFit struct {
	*view
	variance []float64
	// sums and freedom are those of the cells that were taken for noise: their ratio is a block's own variance.
	sums, freedom []float64
}

// fit starts from a running median, which no brief signal moves. It then drops the cells that
// stand out, and smooths the rest, three times over. It returns nil if the view shows no noise.
func (w *view) fit() *levelFit {
	f := &levelFit{view: w, variance: make([]float64, w.blocks())}
	var cells []float64
	for b := range f.variance {
		// Few cells have no steady quartile, so those of the next blocks help.
		const enough = 24
		from, to := w.starts[b], w.starts[b+1]
		more := max(0, enough-(to-from)) / 2
		cells = append(cells[:0], w.power[max(0, from-more):min(len(w.power), to+more)]...)
		f.variance[b] = w.quartileLevel(cells)
	}
	f.variance = w.runningMedian(f.variance)
	for range 3 {
		f.keepCells(w.widened(f.variance))
		if !(floats.Max(f.freedom) > 0 && floats.Max(f.sums) > 0) {
			return nil
		}
		f.variance = w.runningMedian(f.smoothed())
	}
	return f
}

// fitSteady is fit for one level throughout.
func (w *view) fitSteady() *levelFit {
	f, level := &levelFit{view: w}, w.quartileLevel(slices.Clone(w.power))
	for range 4 {
		f.variance = slices.Repeat([]float64{level}, w.blocks())
		f.keepCells(f.variance)
		if level = floats.Sum(f.sums) / floats.Sum(f.freedom); !(level > 0) {
			return nil
		}
	}
	fill(f.variance, level)
	return f
}

// quartileLevel reorders cells. It is NaN if none can be used.
func (w *view) quartileLevel(cells []float64) float64 {
	if cells = slices.DeleteFunc(cells, math.IsNaN); len(cells) == 0 {
		return math.NaN()
	}
	return numeric.Quantile(cells, 0.25) / w.quartile
}

// keepCells sums, in each block, the cells that neither stand out of this variance nor lie beside one that does.
func (f *levelFit) keepCells(variance []float64) {
	dropped := make([]bool, len(f.power)+2*f.guard)
	for b, v := range variance {
		for i := f.starts[b]; i < f.starts[b+1]; i++ {
			if !(f.power[i] <= f.limit*v) {
				for j := range 2*f.guard + 1 {
					dropped[i+j] = true
				}
			}
		}
	}
	f.sums, f.freedom = make([]float64, len(variance)), make([]float64, len(variance))
	for b := range variance {
		var sum, count float64
		for i := f.starts[b]; i < f.starts[b+1]; i++ {
			if !dropped[i+f.guard] {
				sum, count = sum+f.power[i], count+1
			}
		}
		f.sums[b], f.freedom[b] = sum*f.worth/f.kept, count*f.worth
	}
}

// smoothed pools each block with ever farther ones, unless their variances differ beyond chance. So a
// step stays sharp, and a steady stretch gets one level. It is Polzehl and Spokoiny's adaptive
// weights (Probab. Theory Relat. Fields 135, 2006), on the holes of an undecimated transform.
func (f *levelFit) smoothed() []float64 {
	const tolerance = 8 // in the squared standard errors of a difference
	sums, freedom := slices.Clone(f.sums), slices.Clone(f.freedom)
	logs := make([]float64, len(sums))
	for step := 1; step < slices.Max(f.counts); step *= 2 {
		for axis := range f.counts {
			for b := range logs {
				logs[b] = math.Log(max(sums[b]/freedom[b], math.SmallestNonzeroFloat64))
			}
			nextSums, nextFreedom := slices.Clone(sums), slices.Clone(freedom)
			f.eachPair(axis, step, func(a, b int) {
				weight := 0.5
				if freedom[a] > 0 && freedom[b] > 0 {
					gap := logs[a] - logs[b]
					surprise := gap * gap / (2/freedom[a] + 2/freedom[b]) / tolerance
					weight *= max(0, min(1, 1.5-surprise))
				}
				nextSums[a], nextFreedom[a] = nextSums[a]+weight*sums[b], nextFreedom[a]+weight*freedom[b]
				nextSums[b], nextFreedom[b] = nextSums[b]+weight*sums[a], nextFreedom[b]+weight*freedom[a]
			})
			sums, freedom = nextSums, nextFreedom
		}
	}
	floats.Div(sums, freedom)
	return sums
}

// eachPair visits the blocks that lie so many apart along an axis.
func (g blockGrid) eachPair(axis, step int, visit func(a, b int)) {
	stride := 1
	for _, count := range g.counts[axis+1:] {
		stride *= count
	}
	for a := range g.blocks() {
		if a/stride%g.counts[axis]+step < g.counts[axis] {
			visit(a, a+step*stride)
		}
	}
}

// widened gives each block the greatest value beside it.
func (g blockGrid) widened(x []float64) []float64 {
	for axis := range g.counts {
		wider := slices.Clone(x)
		g.eachPair(axis, 1, func(a, b int) {
			if x[b] > wider[a] {
				wider[a] = x[b]
			}
			if x[a] > wider[b] {
				wider[b] = x[a]
			}
		})
		x = wider
	}
	return x
}

// runningMedian passes over NaN.
func (w *view) runningMedian(x []float64) []float64 {
	var near []float64
	stride := len(x)
	for _, count := range w.counts {
		stride /= count
		medians := slices.Clone(x)
		for b := range x {
			at := b / stride % count
			near = near[:0]
			for i := max(0, at-w.radius); i < min(count, at+w.radius+1); i++ {
				if v := x[b+(i-at)*stride]; !math.IsNaN(v) {
					near = append(near, v)
				}
			}
			if len(near) > 0 {
				medians[b] = numeric.Quantile(near, 0.5)
			}
		}
		x = medians
	}
	return x
}

// localExcess returns the ratio of the kept cells around each block to the fit, or 1 if that is more.
func (f *levelFit) localExcess() []float64 {
	sums, freedom := slices.Clone(f.sums), slices.Clone(f.freedom)
	for b, v := range f.variance {
		if sums[b] /= v; !(v > 0) {
			sums[b], freedom[b] = 0, 0
		}
	}
	for step := 1; step <= f.radius; step *= 2 {
		for axis := range f.counts {
			for _, x := range [][]float64{sums, freedom} {
				was := slices.Clone(x)
				f.eachPair(axis, step, func(a, b int) { x[a], x[b] = x[a]+was[b]/2, x[b]+was[a]/2 })
			}
		}
	}
	for b := range sums {
		sums[b] = max(1, sums[b]/max(freedom[b], 1))
	}
	return sums
}

// height is the mean logarithm of the variance, where there is any.
func (f *levelFit) height() float64 {
	var sum, count float64
	for _, v := range f.variance {
		if v > 0 {
			sum, count = sum+math.Log(v), count+1
		}
	}
	return sum / count
}

// lowest returns the fit of the view that holds least signal, or nil. A later view must be clearly lower.
func lowest(fits []*levelFit) (best *levelFit) {
	for _, f := range fits {
		if f != nil && (best == nil || f.height() < best.height()-0.05-2*math.Sqrt(2/floats.Sum(f.freedom))) {
			best = f
		}
	}
	return best
}
