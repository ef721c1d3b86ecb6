package mix

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ogstune/ogstune/internal/numeric"
)

// An event in one channel is spread thin over the components, or lies in those that are dropped.
// It then stands out in what was taken from that channel, and is put back from there.

// widestWindows is the greatest side of the windows in which events are sought, by rank. The sides double from 1.
var widestWindows = []int{256, 16, 8}

// eventReach is how far along a series the search for events looks.
const eventReach = 512

// An eventTest finds what noise of level 1 does not explain.
type eventTest struct {
	// sigmas is the threshold, which noise passes in about one file in ten.
	sigmas float64
	// spreads is, for each side, the level of a window's sum over that in white noise. It is nil for such noise.
	spreads []float64
}

func newEventTest(cells float64) eventTest {
	const least, falseAlarms = 4.5, 0.02 // for each side
	return eventTest{sigmas: max(least, -distuv.UnitNormal.Quantile(falseAlarms/2/cells))}
}

// windows holds the sum and the energy of the window that starts at each cell. Each is the sum of
// two narrower ones, so a loud cell spoils none after it, and a block gives what the whole does.
type windows struct {
	shape        []int
	side         int
	sums, energy []float64
}

func newWindows(values []float64, shape []int, side int) *windows {
	w := &windows{shape, 1, slices.Clone(values), floats.MulTo(make([]float64, len(values)), values, values)}
	for w.side < side {
		w.double()
	}
	return w
}

// double leaves windows that would pass an edge cut short.
func (w *windows) double() {
	stride := len(w.sums)
	for _, length := range w.shape {
		slab := stride
		stride /= length
		for at, shift := 0, w.side*stride; at < len(w.sums); at += slab {
			sums, energy := w.sums[at:][:slab], w.energy[at:][:slab]
			for i := range slab - shift {
				sums[i] += sums[i+shift]
				energy[i] += energy[i+shift]
			}
		}
	}
	w.side *= 2
}

func (w *windows) cells() (n float64) {
	n = 1
	for _, length := range w.shape {
		n *= float64(min(w.side, length))
	}
	return n
}

// cellsAt lists the cells of the window that starts at one.
func (w *windows) cellsAt(start int) []int {
	cells, stride := []int{start}, 1
	for _, length := range slices.Backward(w.shape) {
		first := cells
		for step := 1; step < min(w.side, length-start/stride%length); step++ {
			for _, cell := range first {
				cells = append(cells, cell+step*stride)
			}
		}
		stride *= length
	}
	return cells
}

// learn sets the spreads from what was taken from a channel in coloured noise.
func (e *eventTest) learn(taken []float64, shape []int) {
	for w := newWindows(taken, shape, 1); w.side <= widestWindows[len(shape)-1]; w.double() {
		sizes := make([]float64, len(taken))
		for i, v := range w.sums {
			sizes[i] = math.Abs(v)
		}
		const medianSize = 0.6745 // of a standard normal
		e.spreads = append(e.spreads, max(1, numeric.Quantile(sizes, 0.5)/medianSize/math.Sqrt(w.cells())))
	}
}

// remove takes the events out of what was taken from a channel, narrowest first. It reports whether there were any.
func (e eventTest) remove(taken []float64, shape []int) (hasEvents bool) {
	w := newWindows(taken, shape, 1)
	for scale := 0; w.side <= widestWindows[len(shape)-1]; scale++ {
		spread, cells, x := 1.0, w.cells(), e.sigmas*e.sigmas/2
		if e.spreads != nil {
			spread = e.spreads[scale]
		}
		// The bound on the energy is Laurent and Massart's (Ann. Statist. 28, 2000).
		mostSum, mostEnergy := spread*e.sigmas*math.Sqrt(cells), cells+2*spread*math.Sqrt(cells*x)+2*spread*spread*x
		var found, votes []float64
		for start, sum := range w.sums {
			isBurst := w.energy[start] > mostEnergy
			if !isBurst && !(math.Abs(sum) > mostSum) {
				continue
			} else if found == nil {
				found, votes = make([]float64, len(taken)), make([]float64, len(taken))
			}
			window := w.cellsAt(start)
			for _, i := range window {
				if votes[i]++; isBurst {
					found[i] += taken[i]
				} else {
					found[i] += sum / float64(len(window))
				}
			}
		}
		for i, n := range votes {
			taken[i] -= found[i] / max(1, n)
		}
		if found != nil {
			w, hasEvents = newWindows(taken, shape, w.side), true
		}
		w.double()
	}
	return hasEvents
}
