package stft

import (
	"fmt"
	"math"
	"math/cmplx"
	"unsafe"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/stft/internal/fft"
)

// Cyclic is the Fourier transform of one long real signal, for cyclic convolution:
// the product of two spectra is that of the convolution. The bins lie in an order
// of their own, from 0 Hz, and a few come twice. It is for one goroutine at a time.
type Cyclic struct {
	// Each lane transforms every eighth sample, and a butterfly joins them.
	forward, inverse *fft.Plan
	data             []fft.Lanes
	samples          []float64 // the same memory
	twiddles         [][fft.Width]complex128
}

// CyclicLength returns the first length from n on that [NewCyclic] accepts: a
// multiple of 16, from 32, with no prime factor above 5.
func CyclicLength(n int) int {
	const step = 2 * fft.Width
	n = max(2, (n+step-1)/step)
	for !fft.Smooth(n) {
		n++
	}
	return n * step
}

// NewCyclic returns the transform of n samples.
func NewCyclic(n int) (*Cyclic, error) {
	if n != CyclicLength(n) {
		return nil, fmt.Errorf("a cyclic transform cannot have %d samples; the next length is %d", n, CyclicLength(n))
	}
	m := n / fft.Width
	c := &Cyclic{forward: fft.Forward(m), inverse: fft.Inverse(m), twiddles: make([][fft.Width]complex128, m/2+1)}
	c.data = c.forward.NewData()
	c.samples = unsafe.Slice(&c.data[0][0], n)
	for k := range c.twiddles {
		root, power := fft.Root(int64(k), int64(n)), complex(1, 0)
		for lane := range fft.Width {
			c.twiddles[k][lane], power = cmplx.Conj(power), power*root
		}
	}
	return c, nil
}

// Forward returns the spectrum of x, in dst if that is large enough.
func (c *Cyclic) Forward(dst []complex128, x []float64) []complex128 {
	bins := len(c.twiddles)
	dst = numeric.Reuse(dst, fft.Width*bins)
	for i, v := range x[:len(c.samples)] {
		c.samples[i] = v / 2 // GetBins doubles
	}
	kernels.Run(c.forward, c.data)
	kernels.GetBins(c.forward, dst, c.data)
	var z [fft.Width]complex128
	for k := range c.twiddles {
		for lane, twiddle := range &c.twiddles[k] {
			z[lane] = dst[lane*bins+k] * twiddle
		}
		butterfly(&z)
		for lane, v := range &z {
			dst[lane*bins+k] = v
		}
	}
	return dst
}

// Inverse sets dst to the signal that has this spectrum, which it overwrites.
func (c *Cyclic) Inverse(dst []float64, spectrum []complex128) {
	bins := len(c.twiddles)
	var z [fft.Width]complex128
	for k := range c.twiddles {
		for lane := range z {
			z[lane] = cmplx.Conj(spectrum[lane*bins+k])
		}
		butterfly(&z)
		for lane, twiddle := range &c.twiddles[k] {
			spectrum[lane*bins+k] = cmplx.Conj(z[lane] * twiddle)
		}
	}
	kernels.PutBins(c.inverse, c.data, spectrum, nil)
	kernels.Run(c.inverse, c.data)
	scale := 1 / float64(len(c.samples))
	for i, v := range c.samples {
		dst[i] = v * scale
	}
}

// butterfly replaces eight values by their DFT.
func butterfly(z *[fft.Width]complex128) {
	quarter := func(v complex128) complex128 { return complex(imag(v), -real(v)) }
	eighth := func(v complex128) complex128 {
		return complex((real(v)+imag(v))*(math.Sqrt2/2), (imag(v)-real(v))*(math.Sqrt2/2))
	}
	a0, a1, a2, a3 := z[0]+z[4], z[0]-z[4], z[2]+z[6], quarter(z[2]-z[6])
	b0, b1, b2, b3 := z[1]+z[5], z[1]-z[5], z[3]+z[7], quarter(z[3]-z[7])
	a0, a1, a2, a3 = a0+a2, a1+a3, a0-a2, a1-a3
	b0, b1, b2, b3 = b0+b2, eighth(b1+b3), quarter(b0-b2), quarter(eighth(b1-b3))
	z[0], z[1], z[2], z[3] = a0+b0, a1+b1, a2+b2, a3+b3
	z[4], z[5], z[6], z[7] = a0-b0, a1-b1, a2-b2, a3-b3
}
