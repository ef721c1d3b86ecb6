package stft

import (
	"fmt"
	"math"
	"sync"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/stft/internal/fft"
)

// MaxFrame is the longest frame.
const MaxFrame = 1 << 18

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
	overlap []float64    // the windowed second half of the last frame
	coef    []complex128 // of one batch
}

// New returns the transform with the given frame length, which is even and from 4
// to MaxFrame. A length that SmoothLength would change is a few times slower.
func New(frame int) (*Transform, error) {
	if frame < 4 || frame%2 != 0 || frame > MaxFrame {
		return nil, fmt.Errorf("the frame length is %d; it must be even, and from 4 to %d", frame, MaxFrame)
	}
	if frame > maxSharedFrame || !fft.Smooth(frame) {
		return newTransform(frame), nil
	}
	t, ok := shared.Load(frame)
	if !ok {
		t, _ = shared.LoadOrStore(frame, newTransform(frame))
	}
	return t.(*Transform), nil
}

// shared holds the transform of each ordinary frame length in use, since a search
// asks for the same few many times. There are under 200 such lengths.
var shared sync.Map

const maxSharedFrame = 8192

func newTransform(frame int) *Transform {
	t := &Transform{
		frame:   frame,
		window:  make([]float64, frame),
		forward: sync.OnceValue(func() *fft.Plan { return fft.Forward(frame) }),
		inverse: sync.OnceValue(func() *fft.Plan { return fft.Inverse(frame) }),
	}
	for i := range t.window {
		t.window[i] = imag(fft.Root(int64(2*i+1), int64(4*frame))) / math.Sqrt(float64(2*frame))
	}
	return t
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
	return &scratch{data: plan.NewData(), overlap: make([]float64, t.Hop())}
}

// Forward returns the coefficients of x.
func (t *Transform) Forward(dst []complex128, x []float64) []complex128 {
	plan, frames, bins := t.forward(), t.Frames(len(x)), t.Bins()
	s := t.borrow(plan)
	defer t.scratch.Put(s)
	dst = numeric.Reuse(dst, frames*bins)
	for first := 0; first < frames; first += fft.Width {
		kernels.PutSamples(plan, s.data, t.window, x, (first-1)*t.Hop())
		kernels.Run(plan, s.data)
		kernels.GetBins(plan, dst[first*bins:min(first+fft.Width, frames)*bins], s.data)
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
	dst = numeric.Reuse(dst, n)
	for first := 0; first < frames; first += fft.Width {
		var gains []float64
		if gain != nil {
			gains = gain[first*bins:]
		}
		kernels.PutBins(plan, s.data, coef[first*bins:min(first+fft.Width, frames)*bins], gains)
		kernels.Run(plan, s.data)
		kernels.OverlapAdd(dst, (first-1)*hop, s.overlap, t.window, s.data)
	}
	return dst
}
