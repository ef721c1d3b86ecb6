package stft

import (
	"fmt"
	"math"
	"sync"

	"github.com/ogstune/ogstune/stft/internal/fft"
)

// MaxFrame is the longest frame.
const MaxFrame = 1 << 18

// tile is how many samples of each frame are moved to or from the FFT's lanes at
// a time, so that the lanes stay in cache from one frame to the next.
const tile = 128

// kernels is a variable so that tests can try each set.
var kernels = fft.Best()

// Transform is the STFT at one frame length. It is safe for concurrent use.
//
// Its methods write to dst, which is allocated if it is too small, and return it.
type Transform struct {
	frame            int
	window           []float64 // times the scale, which is the same both ways
	forward, inverse func() *fft.Plan
	scratch          sync.Pool
}

type scratch struct {
	data    []fft.Lanes
	overlap []float64 // the windowed second half of the last frame
}

// New returns the transform with the given frame length, which is even and from 4
// to MaxFrame. A length that SmoothLength would change is a few times slower.
func New(frame int) (*Transform, error) {
	if frame < 4 || frame%2 != 0 || frame > MaxFrame {
		return nil, fmt.Errorf("the frame length is %d; it must be even, and from 4 to %d", frame, MaxFrame)
	}
	t := &Transform{
		frame:   frame,
		window:  make([]float64, frame),
		forward: sync.OnceValue(func() *fft.Plan { return fft.Forward(frame) }),
		inverse: sync.OnceValue(func() *fft.Plan { return fft.Inverse(frame) }),
	}
	for i := range t.window {
		t.window[i] = imag(fft.Root(int64(2*i+1), int64(4*frame))) / math.Sqrt(float64(2*frame))
	}
	return t, nil
}

// SmoothLength returns the frame length nearest to n that the FFT does quickly:
// one that New accepts, with no prime factor above 5.
func SmoothLength(n int) int {
	n = min(max(n, 4), MaxFrame)
	for distance := 0; ; distance++ {
		for _, length := range [...]int{n + distance, n - distance} {
			if length%2 == 0 && fft.Smooth(length) {
				return length
			}
		}
	}
}

// Frame returns the number of samples in a frame.
func (t *Transform) Frame() int { return t.frame }

// Hop returns the number of samples from one frame to the next: half a frame.
func (t *Transform) Hop() int { return t.frame / 2 }

// Bins returns the number of coefficients of a frame, from 0 Hz to half the sample rate.
func (t *Transform) Bins() int { return t.frame/2 + 1 }

// Frames returns the number of frames of n samples. Each sample is in two.
func (t *Transform) Frames(n int) int { return (n+t.Hop()-1)/t.Hop() + 1 }

// borrow returns scratch memory that suits either plan.
func (t *Transform) borrow(plan *fft.Plan) *scratch {
	if s, ok := t.scratch.Get().(*scratch); ok {
		return s
	}
	return &scratch{plan.NewData(), make([]float64, t.Hop())}
}

// Forward returns the coefficients of x.
func (t *Transform) Forward(dst []complex128, x []float64) []complex128 {
	plan, frames, bins := t.forward(), t.Frames(len(x)), t.Bins()
	s := t.borrow(plan)
	defer t.scratch.Put(s)
	dst = resize(dst, frames*bins)
	for first := 0; first < frames; first += fft.Width {
		count := min(fft.Width, frames-first)
		if plan.Padded || first == 0 || (first+fft.Width)*t.Hop() > len(x) {
			clear(s.data)
		}
		for from := 0; from < t.frame; from += tile {
			for lane := range count {
				start := (first + lane - 1) * t.Hop()
				if lo, hi := max(from, -start), min(from+tile, t.frame, len(x)-start); lo < hi {
					putSamples(s.data[lo:hi], lane, t.window[lo:hi], x[start+lo:])
				}
			}
		}
		kernels.Run(plan, s.data)
		getBins(dst[first*bins:], bins, count, s.data, plan.Bins)
		for lane := range count {
			out := dst[(first+lane)*bins:][:bins]
			even, odd := real(out[0]), imag(out[0])
			out[0], out[bins-1] = complex(2*(even+odd), 0), complex(2*(even-odd), 0)
		}
	}
	return dst
}

// Inverse returns the n samples that coef stand for. It ignores the imaginary parts
// of each frame's first and last bins. It panics if coef has fewer than Frames(n) frames.
func (t *Transform) Inverse(dst []float64, coef []complex128, n int) []float64 {
	return t.InverseWithGain(dst, coef, nil, n)
}

// InverseWithGain returns the Inverse of gain[i]·coef[i], without storing that
// product. A nil gain is 1 everywhere.
func (t *Transform) InverseWithGain(dst []float64, coef []complex128, gain []float64, n int) []float64 {
	plan, frames, bins, hop := t.inverse(), t.Frames(n), t.Bins(), t.Hop()
	if len(coef) < frames*bins || gain != nil && len(gain) < frames*bins {
		panic(fmt.Sprintf("stft: %d samples need %d coefficients and gains, not %d and %d", n, frames*bins, len(coef), len(gain)))
	}
	s := t.borrow(plan)
	defer t.scratch.Put(s)
	dst = resize(dst, n)
	for first := 0; first < frames; first += fft.Width {
		count := min(fft.Width, frames-first)
		if plan.Padded || count < fft.Width {
			clear(s.data)
		}
		if batch := coef[first*bins : (first+count)*bins]; gain == nil {
			putBins(s.data, plan.Bins, batch, bins, count)
		} else {
			putScaledBins(s.data, plan.Bins, batch, gain[first*bins:], bins, count)
		}
		for lane := range count {
			at := (first + lane) * bins
			low, high := real(coef[at]), real(coef[at+hop])
			if gain != nil {
				low, high = float64(low*gain[at]), float64(high*gain[at+hop])
			}
			s.data[plan.Bins[0]][lane], s.data[plan.Bins[0]+1][lane] = low+high, low-high
		}
		kernels.Run(plan, s.data)
		for from := 0; from < hop; from += tile / 2 {
			overlap := s.overlap[from:min(from+tile/2, hop)]
			for lane := range count {
				// The first frame's first half lies before the signal, and its overlap is stale.
				if start := (first+lane-1)*hop + from; start >= 0 && start < n {
					addSamples(dst[start:min(start+len(overlap), n)], overlap, t.window[from:], s.data[from:], lane)
				}
				getSamples(overlap, t.window[hop+from:], s.data[hop+from:], lane)
			}
		}
	}
	return dst
}

// resize returns n elements of s, or new ones if s has no room.
func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}
