package noise

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// A view is the power of some high-passed values of the data, its cells. White noise gives each
// the local variance on average, and a signal can only add to that. Each signal leaves most cells
// of some view alone: a smooth or brief one those of differences, and a tone those of frames.
type view struct {
	blockGrid
	power  []float64 // block by block; NaN where a sample is not to be used
	starts []int     // of each block's cells, and then their end
	cellLaw
	// worth is the degrees of freedom that a cell adds to those of its neighbours.
	worth float64
	// guard is how many cells on either side are dropped with one that holds signal.
	guard int
	// bins is the number of cells in a frame; 0 for differences.
	bins int
	// radius, in blocks, is that of the widest rise that is taken for signal.
	radius int
}

// A cellLaw is how the power of a cell of noise is spread about a mean of 1.
type cellLaw struct {
	quartile    float64 // the lower
	limit, kept float64 // above limit a cell is taken for signal; kept is the mean of the others
}

var (
	realCells    = cellLaw{quartile: 0.1015, limit: 9, kept: 0.965}
	complexCells = cellLaw{quartile: 0.2877, limit: 6, kept: 0.975}
)

// A blockGrid divides an array into blocks.
type blockGrid struct{ shape, side, counts []int }

func newBlockGrid(shape []int, leastSide int) blockGrid {
	g, most := blockGrid{shape: shape}, []int{1024, 64, 20}[len(shape)-1]
	for _, n := range shape {
		side := min(n, max(leastSide, (n+most-1)/most))
		g.side, g.counts = append(g.side, side), append(g.counts, n/side)
	}
	return g
}

// blockOf returns the block that holds a sample. The last along an axis takes what is left over.
func (g blockGrid) blockOf(sample int) (block int) {
	for axis, stride := len(g.shape)-1, 1; axis >= 0; axis-- {
		block += min(sample%g.shape[axis]/g.side[axis], g.counts[axis]-1) * stride
		sample, stride = sample/g.shape[axis], stride*g.counts[axis]
	}
	return block
}

func (g blockGrid) blocks() int {
	n := 1
	for _, count := range g.counts {
		n *= count
	}
	return n
}

// A viewer makes views of some data.
type viewer struct {
	Uneven
	parts int
	scale float64 // keeps squares in range
	// errors, if not nil, are the levels that the cells are to be measured against.
	errors []float64
}

func newViewer(u Uneven, errors []float64) viewer {
	v := viewer{Uneven: u, parts: 1, scale: 1, errors: errors}
	if u.Complex {
		v.parts = 2
	}
	peak := 0.0
	for _, y := range u.Values {
		if size := math.Abs(y); size > peak {
			peak = size
		}
	}
	if peak > 0 {
		_, exponent := math.Frexp(peak)
		v.scale = math.Ldexp(1, max(-1000, min(-exponent, 1000)))
	}
	return v
}

func (v viewer) value(sample, part int) float64 {
	i := sample*v.parts + part
	if v.Skip != nil && v.Skip[i] {
		return math.NaN()
	}
	return v.Values[i] * v.scale
}

// expected is the variance of one part of a sample, at a level of 1.
func (v viewer) expected(sample int) float64 {
	if v.errors == nil {
		return 1 / float64(v.parts)
	}
	e := v.errors[sample] * v.scale
	return e * e / float64(v.parts)
}

// A stencil is a weighted sum of the samples at some offsets from its first.
type stencil struct {
	offsets []int
	weights []float64
}

// differenceStencil takes a difference of the given order along each axis.
func differenceStencil(shape, orders []int) stencil {
	s, stride := stencil{[]int{0}, []float64{1}}, 1
	for axis, order := range slices.Backward(orders) {
		var wider stencil
		for k, binomial := 0, 1.0; k <= order; k, binomial = k+1, -binomial*float64(order-k)/float64(k+1) {
			for i, offset := range s.offsets {
				wider.offsets, wider.weights = append(wider.offsets, offset+k*stride), append(wider.weights, binomial*s.weights[i])
			}
		}
		s, stride = wider, stride*shape[axis]
	}
	return s
}

// divideByTimes makes weights those of a divided difference, unless two of the times are the same.
func divideByTimes(weights, even, times []float64) {
	span := times[len(weights)-1] - times[0]
	for j := range weights {
		weights[j] = 1
		for k := range weights {
			if k != j {
				weights[j] *= span / (times[j] - times[k])
			}
		}
		if !(math.Abs(weights[j]) < 1e50) {
			copy(weights, even)
			return
		}
	}
}

// differences is the view through a difference of some order along each axis. Of the large
// blocks of an array it takes only the middle, so that its size is bounded.
func (v viewer) differences(orders []int) *view {
	rank := len(v.Shape)
	w := &view{blockGrid: newBlockGrid(v.Shape, []int{8, 8, 4}[rank-1]), cellLaw: realCells, worth: 1, guard: 1, radius: []int{4, 2, 2}[rank-1]}
	for _, order := range orders {
		w.worth *= []float64{1, 0.67, 0.51, 0.43, 0.38}[order] // 1 over the sum of the squared correlations
		w.guard = max(w.guard, order/2)
	}
	s := differenceStencil(v.Shape, orders)
	weights := slices.Clone(s.weights)
	var corners []int
	for block := range w.blocks() {
		w.starts, corners = append(w.starts, len(w.power)), w.corners(corners, block, orders)
		for part := range v.parts {
			for _, corner := range corners {
				if v.Times != nil {
					divideByTimes(weights, s.weights, v.Times[corner:])
				}
				var sum, expected float64
				for k, weight := range weights {
					sum += weight * v.value(corner+s.offsets[k], part)
					expected += weight * weight * v.expected(corner+s.offsets[k])
				}
				w.power = append(w.power, sum*sum/expected)
			}
		}
	}
	w.starts = append(w.starts, len(w.power))
	return w
}

// corners lists, in the memory of dst, where the stencils of a block start.
func (g blockGrid) corners(dst []int, block int, orders []int) []int {
	most := []int{math.MaxInt, 8, 4}[len(g.shape)-1]
	dst = append(dst[:0], 0)
	for axis, stride := len(g.shape)-1, 1; axis >= 0; axis-- {
		taken := min(g.side[axis], most)
		first := block%g.counts[axis]*g.side[axis] + (g.side[axis]-taken)/2 - orders[axis]/2
		from, to, row := max(0, first), min(first+taken, g.shape[axis]-orders[axis]), len(dst)
		for i := from + 1; i < to; i++ {
			for _, corner := range dst[:row] {
				dst = append(dst, corner+(i-from)*stride)
			}
		}
		for i := range dst {
			dst[i] += from * stride
		}
		block, stride = block/g.counts[axis], stride*g.shape[axis]
	}
	return dst
}

// frames is the view of a series through short spectra. Their window is sin⁴, whose leakage
// falls by 30 dB an octave, so that a loud tone spoils few bins.
func (v viewer) frames(frame int) *view {
	const slowBins = 3 // those that the frame's own mean leaks into
	n := v.Shape[0]
	w := &view{blockGrid: newBlockGrid(v.Shape, frame/4), cellLaw: complexCells, guard: 1, bins: frame/2 - slowBins, radius: max(2, 128/frame)}
	each := max(1, 2*w.side[0]/frame) // frames in a block
	w.worth = min(1, 1.6*float64(w.side[0])/float64(each*frame))
	window, wave, fft := make([]float64, frame), make([]float64, frame), fourier.NewFFT(frame)
	for i := range window {
		window[i] = math.Pow(math.Sin(math.Pi*(float64(i)+0.5)/float64(frame)), 4)
	}
	var spectrum []complex128
	w.power = make([]float64, 0, w.counts[0]*each*v.parts*w.bins)
	for k := range w.counts[0] * each {
		if k%each == 0 {
			w.starts = append(w.starts, len(w.power))
		}
		first := max(0, min((2*k+1)*w.side[0]/(2*each)-frame/2, n-frame))
		for part := range v.parts {
			expected := 0.0
			for i, weight := range window {
				wave[i], expected = v.value(first+i, part), expected+weight*weight*v.expected(first+i)
			}
			floats.Mul(wave, window)
			spectrum = fft.Coefficients(spectrum, wave)
			for _, c := range spectrum[slowBins:][:w.bins] {
				w.power = append(w.power, (real(c)*real(c)+imag(c)*imag(c))/expected)
			}
		}
	}
	w.starts = append(w.starts, len(w.power))
	return w
}

// orders returns this order for each axis that is long enough to take a difference along.
func (v viewer) orders(order int) []int {
	orders := make([]int, len(v.Shape))
	for axis, n := range v.Shape {
		if n >= shortestAxis {
			orders[axis] = order
		}
	}
	return orders
}

const shortestAxis = 8

// views lists what makes those that suit the data, from the one that places a change most sharply.
func (v viewer) views() (views []func() *view) {
	if slices.Max(v.Shape) < shortestAxis {
		return nil
	} else if len(v.Shape) > 1 {
		return append(views, func() *view { return v.differences(v.orders(2)) })
	}
	views = append(views, func() *view { return v.differences(v.orders(4)) })
	for _, frame := range []int{32, 128, 512} {
		if 4*frame <= v.Shape[0] {
			views = append(views, sync.OnceValue(func() *view { return v.frames(frame) }))
		}
	}
	return views
}
