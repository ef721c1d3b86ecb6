// Package stft is the short-time Fourier transform.
package stft

import (
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"
)

// MaxFrame is the longest frame.
const MaxFrame = 1 << 20

// Transform is the STFT at one frame length. It is safe for concurrent use.
type Transform struct {
	frame  int
	window []float64
	pool   sync.Pool
}

type scratch struct {
	fft     *fourier.FFT
	samples []float64
	bins    []complex128
}

// New returns the transform with the given frame length, which is even and at least 4.
func New(frame int) (*Transform, error) {
	if frame < 4 || frame%2 != 0 || frame > MaxFrame {
		return nil, fmt.Errorf("the frame length is %d; it must be even, and from 4 to %d", frame, MaxFrame)
	}
	t := &Transform{frame: frame, window: make([]float64, frame)}
	for i := range t.window {
		t.window[i] = math.Sin(math.Pi*(float64(i)+0.5)/float64(frame)) / math.Sqrt(float64(frame/2))
	}
	t.pool.New = func() any {
		return &scratch{fourier.NewFFT(frame), make([]float64, frame), make([]complex128, t.Bins())}
	}
	return t, nil
}

// Frame returns the frame length.
func (t *Transform) Frame() int { return t.frame }

// Hop returns half the frame length.
func (t *Transform) Hop() int { return t.frame / 2 }

// Bins returns the number of coefficients of a frame.
func (t *Transform) Bins() int { return t.frame/2 + 1 }

// Frames returns the number of frames of n samples.
func (t *Transform) Frames(n int) int { return (n+t.Hop()-1)/t.Hop() + 1 }

func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}

// Forward returns the coefficients of x.
func (t *Transform) Forward(dst []complex128, x []float64) []complex128 {
	s := t.pool.Get().(*scratch)
	defer t.pool.Put(s)
	dst = resize(dst, t.Frames(len(x))*t.Bins())
	for j := range t.Frames(len(x)) {
		for i, w := range t.window {
			s.samples[i] = 0
			if at := (j-1)*t.Hop() + i; at >= 0 && at < len(x) {
				s.samples[i] = w * x[at]
			}
		}
		s.fft.Coefficients(dst[j*t.Bins():(j+1)*t.Bins()], s.samples)
	}
	return dst
}

// Inverse returns the n samples that coef stand for.
func (t *Transform) Inverse(dst []float64, coef []complex128, n int) []float64 {
	return t.InverseWithGain(dst, coef, nil, n)
}

// InverseWithGain returns the inverse of gain·coef.
func (t *Transform) InverseWithGain(dst []float64, coef []complex128, gain []float64, n int) []float64 {
	s := t.pool.Get().(*scratch)
	defer t.pool.Put(s)
	dst = resize(dst, n)
	clear(dst)
	for j := range t.Frames(n) {
		copy(s.bins, coef[j*t.Bins():])
		if gain != nil {
			for k, c := range s.bins {
				g := gain[j*t.Bins()+k]
				s.bins[k] = complex(g*real(c), g*imag(c))
			}
		}
		s.fft.Sequence(s.samples, s.bins)
		for i, w := range t.window {
			if at := (j-1)*t.Hop() + i; at >= 0 && at < n {
				dst[at] += w / 2 * s.samples[i]
			}
		}
	}
	return dst
}

// WienerGain returns g²p/(g²p + noisePower).
func WienerGain(dst, gain, power []float64, noisePower float64) []float64 {
	dst = resize(dst, len(gain))
	for i, g := range gain {
		signal := float64(g * g * power[i])
		dst[i] = 1
		if noisePower > 0 {
			dst[i] = signal / (signal + noisePower)
		}
	}
	return dst
}

// SmoothLength returns the nearest even length that the FFT does quickly.
func SmoothLength(n int) int {
	n = min(max(n, 4), MaxFrame)
	for d := 0; ; d++ {
		for _, m := range [...]int{n + d, n - d} {
			rest := m
			for _, p := range [...]int{2, 3, 5} {
				for rest%p == 0 {
					rest /= p
				}
			}
			if rest == 1 && m%2 == 0 {
				return m
			}
		}
	}
}
