package noise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
)

// A signal that comes and goes also raises the floor of every view. What tells noise from it is
// that noise is as loud at every frequency, and lasts.

// varies reports whether the level changes by enough to matter, and beyond chance.
func (f *levelFit) varies() bool {
	// A rail weakens the noise of an image by up to a factor of 1.7, which is no change in its source.
	ratio, low := 1.4, 0.05
	if len(f.shape) > 1 {
		ratio, low = 1.8, 0.15
	}
	if quiet, loud := f.quantile(low), f.quantile(0.93); !(loud > ratio*ratio*quiet) {
		return false
	}
	const chance = 16 // in log likelihood; steady noise gains under half of it
	steady, gain := floats.Sum(f.sums)/floats.Sum(f.freedom), 0.0
	for b, v := range f.variance {
		if v > 0 {
			gain += (f.freedom[b]*math.Log(steady/v) + f.sums[b]/steady - f.sums[b]/v) / 2
		}
	}
	return gain > chance
}

// loud is the variance from which a place counts as loud.
func (f *levelFit) loud() float64 { return math.Sqrt(f.quantile(0.05) * f.quantile(0.93)) }

// quantile is that of the variance of the blocks that hold noise.
func (f *levelFit) quantile(q float64) float64 {
	var held []float64
	for b, v := range f.variance {
		if f.freedom[b] > 0 {
			held = append(held, v)
		}
	}
	return numeric.Quantile(held, q)
}

// startsAndDiesAway reports whether the level of a series is that of events: it leaps up, and then sinks back.
func (f *levelFit) startsAndDiesAway() bool {
	if len(f.shape) > 1 {
		return false
	}
	const leap = 6 // in variance
	var leaps, drops, sinking float64
	v, reach := f.variance, f.radius
	for b := 0; b+1 < len(v); b++ {
		change, around := math.Log(v[b+1]/v[b]), v[min(len(v)-1, b+1+reach)]/v[max(0, b-reach)]
		switch {
		case change > 0 && around > leap:
			leaps += change
		case change < 0 && around < 1.0/leap:
			drops -= change
		case change-change == 0:
			sinking -= change
		}
	}
	return leaps > math.Log(leap) && sinking > 0.6*leaps && drops < 0.4*leaps
}

// relativeTo returns the view with each cell over the variance that f gives its place. It leaves
// out the places where that is under least.
func (w *view) relativeTo(f *levelFit, least float64) *view {
	relative := *w
	relative.power = make([]float64, len(w.power))
	for b := range w.blocks() {
		v := f.variance[min(b, len(f.variance)-1)]
		if len(w.shape) == 1 {
			v = f.variance[f.blockOf(b*w.side[0]+w.side[0]/2)]
		}
		if v < least {
			v = math.NaN()
		}
		for i := w.starts[b]; i < w.starts[b+1]; i++ {
			relative.power[i] = w.power[i] / v
		}
	}
	return &relative
}

// isWhite reports whether other frequencies bear out f's level, at the places where it is least or more.
func (v viewer) isWhite(f *levelFit, views []func() *view, least float64) bool {
	// agrees is for a lower order of difference, which lets in lower frequencies.
	agrees := func(orders []int, within float64) bool {
		other := v.differences(orders).relativeTo(f, least).fitSteady()
		return other != nil && math.Abs(math.Log(other.variance[0])) < math.Log(within)+math.Sqrt(2/floats.Sum(other.freedom))
	}
	if len(v.Shape) > 1 {
		// The finest texture may pass the first test, but has far more power along one axis than across them all.
		passes := agrees(v.orders(1), 1.15)
		for axis, order := range v.orders(2) {
			along := make([]int, len(v.Shape))
			along[axis] = order
			passes = passes && (order == 0 || agrees(along, 1.4))
		}
		return passes
	}
	if f.bins == 0 && agrees(v.orders(1), 1.1) {
		return true
	}
	return len(views) > 1 && slices.ContainsFunc(views[1:], func(frames func() *view) bool { return frames().relativeTo(f, least).isFlatAtOne() })
}

// isFlatAtOne reports whether at least half of the bands of some frames have a floor near 1, and none lies far below.
func (w *view) isFlatAtOne() bool {
	const bands = 6
	var cells [bands][]float64
	for i, power := range w.power {
		if band := i % w.bins * bands / w.bins; !math.IsNaN(power) {
			cells[band] = append(cells[band], power)
		}
	}
	near := 0
	for _, band := range cells {
		if len(band) < 16 {
			return false
		}
		gap, chance := math.Log(w.quartileLevel(band)), 1.5*math.Sqrt(4/(w.worth*float64(len(band))))
		if gap < -0.35-2*chance {
			return false
		} else if math.Abs(gap) < 0.2+min(chance, 0.3) {
			near++
		}
	}
	return 2*near >= bands
}
