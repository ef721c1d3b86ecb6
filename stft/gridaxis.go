package stft

import (
	"math"
	"sync"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/stft/internal/fft"
)

// A gridAxis transforms one axis of an array, from outer × length × inner samples
// to bins × outer × blocks × inner coefficients. Each lane of the FFT takes one line
// of one block, in the order of those last three axes.
type gridAxis struct {
	*lineDFT
	length, blocks, bins int
	oneSided             bool  // the samples are real
	lowest               int   // the first bin, in cycles per frame
	start                int   // of the first block
	mirrored             []int // the sample that stands at each place from start on
}

// A lineDFT is what all axes with one frame length share.
type lineDFT struct {
	frame, hop          int
	analysis, synthesis []float64 // the window, times each way's scale
	plan                *fft.Plan
	rows                []int32      // of each output
	leak                []complex128 // what a constant gives each bin
	data                sync.Pool
}

var sharedLines sync.Map

func lineDFTOf(frame int) *lineDFT {
	if known, ok := sharedLines.Load(frame); ok {
		return known.(*lineDFT)
	}
	d := &lineDFT{frame: frame, hop: BlockHop(frame)}
	d.plan, d.rows = fft.Complex(frame)
	d.data.New = func() any { return new(d.plan.NewData()) }
	for i := range frame {
		w := 1 / math.Sqrt(float64(d.hop))
		if frame%2 == 0 {
			w *= imag(fft.Root(int64(2*i+1), int64(4*frame)))
		}
		d.analysis, d.synthesis = append(d.analysis, w), append(d.synthesis, w/float64(frame/d.hop))
	}
	d.leak = d.windowLeak()
	if frame <= maxSharedFrame && fft.Smooth(frame) {
		sharedLines.Store(frame, d)
	}
	return d
}

func newGridAxis(length, frame, delay int, oneSided bool) gridAxis {
	a := gridAxis{lineDFT: lineDFTOf(frame), length: length, oneSided: oneSided, bins: frame, lowest: -(frame / 2)}
	if oneSided {
		a.bins, a.lowest = frame/2+1, 0
	}
	a.start = a.hop - frame - delay
	a.blocks = (length - a.start + a.hop - 1) / a.hop
	a.mirrored = make([]int, (a.blocks-1)*a.hop+frame)
	for i := range a.mirrored {
		at := a.start + i
		if at < 0 || at >= length {
			at = max(at, -1-at) % (2 * length)
			at = min(at, 2*length-1-at)
		}
		a.mirrored[i] = at
	}
	return a
}

// A line is the place of one lane's samples.
type line struct{ outer, block, inner int }

func (a *gridAxis) next(l line, inner int) line {
	if l.inner++; l.inner == inner {
		if l.inner, l.block = 0, l.block+1; l.block == a.blocks {
			l.block, l.outer = 0, l.outer+a.length*inner
		}
	}
	return l
}

// wrapped returns k mod the frame, for k from −frame on.
func (a *gridAxis) wrapped(k int) int {
	if k < 0 {
		return k + a.frame
	}
	return k
}

func (a *gridAxis) forward(dst []complex128, x []float64, inner int) {
	memory := a.data.Get().(*[]fft.Lanes)
	defer a.data.Put(memory)
	data, lines, at := *memory, len(dst)/a.bins, line{}
	for first := 0; first < lines; first += fft.Width {
		count := min(fft.Width, lines-first)
		if a.oneSided || a.plan.Padded() || count < fft.Width {
			clear(data)
		}
		for lane := range count {
			if places := a.mirrored[at.block*a.hop:]; a.oneSided {
				putReal(data, lane, a.analysis, x[at.outer:], places)
			} else {
				putComplex(data, lane, a.analysis, numeric.Complex(x)[at.outer+at.inner:], places, inner)
			}
			at = a.next(at, inner)
		}
		kernels.Run(a.plan, data)
		for bin := range a.bins {
			z, out := (*[2]fft.Lanes)(data[a.rows[a.wrapped(a.lowest+bin)]:]), dst[bin*lines+first:][:count]
			for lane := range out {
				out[lane] = complex(z[0][lane&laneMask], z[1][lane&laneMask])
			}
		}
	}
}

// inverse puts bin k in as sample −k, which makes the DFT its own inverse. The
// two blocks that hold a sample may add to it in either order.
func (a *gridAxis) inverse(dst []float64, coef []complex128, gain []float64, inner int) {
	memory := a.data.Get().(*[]fft.Lanes)
	defer a.data.Put(memory)
	data, lines, at := *memory, len(coef)/a.bins, line{}
	clear(dst)
	for first := 0; first < lines; first += fft.Width {
		count := min(fft.Width, lines-first)
		if a.oneSided || a.plan.Padded() || count < fft.Width {
			clear(data)
		}
		for bin := range a.bins {
			z, in := (*[2]fft.Lanes)(data[2*a.wrapped(-a.lowest-bin):]), coef[bin*lines+first:][:count]
			weight := 1.0
			if a.oneSided && bin > 0 && 2*bin < a.frame {
				weight = 2 // it stands for its conjugate too
			}
			if gain == nil {
				for lane, c := range in {
					z[0][lane&laneMask], z[1][lane&laneMask] = weight*real(c), weight*imag(c)
				}
				continue
			}
			for lane, g := range gain[bin*lines+first:][:count] {
				z[0][lane&laneMask], z[1][lane&laneMask] = weight*g*real(in[lane]), weight*g*imag(in[lane])
			}
		}
		kernels.Run(a.plan, data)
		for lane := range count {
			start := a.start + at.block*a.hop
			lo, hi := max(0, -start), min(a.frame, a.length-start)
			if from := at.outer + (start+lo)*inner + at.inner; a.oneSided {
				addReal(dst[from:], a.synthesis[lo:hi], data, a.rows[lo:], lane)
			} else {
				addComplex(numeric.Complex(dst)[from:], a.synthesis[lo:hi], data, a.rows[lo:], lane, inner)
			}
			at = a.next(at, inner)
		}
	}
}

// The loops below are not inlined, so that each keeps its variables in registers.
// Masking the lane removes a bounds check, and the conversions forbid a fused
// multiply-add, which only some CPUs would use.

const laneMask = fft.Width - 1

//go:noinline
func putReal(data []fft.Lanes, lane int, window, x []float64, places []int) {
	places, lane = places[:len(window)], lane&laneMask
	for i, w := range window {
		data[2*i][lane] = w * x[places[i]]
	}
}

//go:noinline
func putComplex(data []fft.Lanes, lane int, window []float64, x []complex128, places []int, stride int) {
	places, lane = places[:len(window)], lane&laneMask
	for i, w := range window {
		z := x[places[i]*stride]
		data[2*i+1][lane], data[2*i][lane] = w*imag(z), w*real(z)
	}
}

//go:noinline
func addReal(dst, window []float64, data []fft.Lanes, rows []int32, lane int) {
	dst, rows, lane = dst[:len(window)], rows[:len(window)], lane&laneMask
	for i, w := range window {
		dst[i] += float64(w * data[rows[i]][lane])
	}
}

//go:noinline
func addComplex(dst []complex128, window []float64, data []fft.Lanes, rows []int32, lane, stride int) {
	rows, lane = rows[:len(window)], lane&laneMask
	for i, w := range window {
		dst[i*stride] += complex(float64(w*data[rows[i]][lane]), float64(w*data[rows[i]+1][lane]))
	}
}
