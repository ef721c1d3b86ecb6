package stft

import (
	"fmt"
	"slices"
	"sync"

	"github.com/ogstune/ogstune/internal/numeric"
)

// MaxBlock is the most samples in one block of a [Grid].
const MaxBlock = MaxFrame

// Grid is the windowed Fourier transform of real or complex arrays of one shape.
// It is safe for concurrent use.
//
// It cuts an array into blocks, and takes the DFT of each. Along an axis where the
// frame is even, blocks have a sine window and overlap by half, and block j starts
// at (j−1)·frame/2 − delay. Where it is odd, they lie side by side with no window,
// and block j starts at j·frame − delay: so 1 leaves an axis alone, and 3 suits
// colour planes. The array is mirrored past its edges, as by NumPy's "symmetric".
//
// Coefficients are a row-major array whose axes are Bins and then Blocks.
// Frequencies rise along each axis of bins, as after NumPy's fftshift, but the last
// axis of real data starts at zero, as in rfftn. White noise of level σ gives
// E|Y|² = σ². The bits of a block's coefficients depend only on its samples, and
// those of an output sample only on its blocks.
//
// Methods write to dst, which is allocated if it is too small, and return it.
type Grid struct {
	axes    []gridAxis
	samples int
	parts   int // real values in a sample
}

// NewGrid returns the transform of real arrays. delay may be nil; otherwise each is
// from 0 to less than the [BlockHop] of its axis.
func NewGrid(shape, frame, delay []int) (*Grid, error) { return newGrid(shape, frame, delay, 1) }

// NewComplexGrid is [NewGrid] for complex arrays, whose real and imaginary parts alternate.
func NewComplexGrid(shape, frame, delay []int) (*Grid, error) { return newGrid(shape, frame, delay, 2) }

func newGrid(shape, frame, delay []int, parts int) (*Grid, error) {
	if delay == nil {
		delay = make([]int, len(shape))
	}
	if len(shape) == 0 || len(frame) != len(shape) || len(delay) != len(shape) {
		return nil, fmt.Errorf("the shape %v, the frame %v and the delay %v must have the same number of axes", shape, frame, delay)
	}
	g, block := &Grid{samples: 1, parts: parts}, 1
	for i, n := range shape {
		if frame[i] < 1 || frame[i] > MaxBlock/block {
			return nil, fmt.Errorf("the frame is %v; it must hold from 1 to %d samples", frame, MaxBlock)
		}
		if n < 1 || delay[i] < 0 || delay[i] >= BlockHop(frame[i]) {
			return nil, fmt.Errorf("the shape %v must be positive, and the delay %v less than a hop of the frame %v", shape, delay, frame)
		}
		g.axes = append(g.axes, newGridAxis(n, frame[i], delay[i], parts == 1 && i == len(shape)-1))
		g.samples, block = g.samples*n, block*frame[i]
	}
	return g, nil
}

// BlockHop returns the number of samples from one block to the next, along an axis with this frame.
func BlockHop(frame int) int {
	if frame%2 == 0 {
		return frame / 2
	}
	return frame
}

// Bins returns the number of frequencies along each axis.
func (g *Grid) Bins() []int { return g.along(func(a *gridAxis) int { return a.bins }) }

// Blocks returns the number of blocks along each axis.
func (g *Grid) Blocks() []int { return g.along(func(a *gridAxis) int { return a.blocks }) }

func (g *Grid) along(count func(*gridAxis) int) []int {
	counts := make([]int, len(g.axes))
	for i := range counts {
		counts[i] = count(&g.axes[i])
	}
	return counts
}

// Frequency returns that of a bin along an axis, in cycles per sample.
func (g *Grid) Frequency(axis, bin int) float64 {
	a := &g.axes[axis]
	return float64(a.lowest+bin) / float64(a.frame)
}

// Len returns the number of coefficients.
func (g *Grid) Len() int {
	n := 1
	for _, a := range g.axes {
		n *= a.bins * a.blocks
	}
	return n
}

// stages holds an array while some of its axes are transformed and others not.
var stages = sync.Pool{New: func() any { return new([2][]complex128) }}

// Forward returns the coefficients of x. It panics if x does not have the grid's shape.
func (g *Grid) Forward(dst []complex128, x []float64) []complex128 {
	if len(x) != g.samples*g.parts {
		panic(fmt.Sprintf("stft: the grid takes %d values, not %d", g.samples*g.parts, len(x)))
	}
	memory := stages.Get().(*[2][]complex128)
	defer stages.Put(memory)
	// From the last axis to the first, each leaves blocks in its place and puts its bins in front.
	size, inner := g.samples, 1
	for i, a := range slices.Backward(g.axes) {
		out := &memory[i%2]
		if i == 0 {
			out = &dst
		}
		size = size / a.length * a.bins * a.blocks
		*out = numeric.Reuse(*out, size)
		a.forward(*out, x, inner)
		x, inner = numeric.Floats(*out), inner*a.blocks
	}
	return dst
}

// Inverse returns the array that gain[i]·coef[i] stand for. A nil gain is 1
// everywhere. It panics if there are not Len of each.
func (g *Grid) Inverse(dst []float64, coef []complex128, gain []float64) []float64 {
	if len(coef) != g.Len() || gain != nil && len(gain) != len(coef) {
		panic(fmt.Sprintf("stft: the grid has %d coefficients and gains, not %d and %d", g.Len(), len(coef), len(gain)))
	}
	memory := stages.Get().(*[2][]complex128)
	defer stages.Put(memory)
	dst = numeric.Reuse(dst, g.samples*g.parts)
	inner := 1
	for _, a := range g.axes {
		inner *= a.blocks
	}
	for i, a := range g.axes {
		out := dst
		if i < len(g.axes)-1 {
			memory[i%2] = numeric.Reuse(memory[i%2], len(coef)/(a.bins*a.blocks)*a.length)
			out = numeric.Floats(memory[i%2])
		}
		inner /= a.blocks
		a.inverse(out, coef, gain, inner)
		coef, gain = memory[i%2], nil
	}
	return dst
}
