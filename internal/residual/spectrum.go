package residual

import (
	"math"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/ogstune/ogstune/internal/numeric"
)

// Spectrum is mean power along one axis of an array, by Welch's method. White
// noise of level 1 has power 1 everywhere. It is empty if the axis is too short.
type Spectrum struct {
	Frequency []float64 // in cycles per sample, increasing
	Power     []float64
	segments  int
}

// shortestSegment is the least length on which a spectrum is worth taking.
const shortestSegment = 8

// segmentLength returns a power of two that gives enough segments to average,
// or 0 if the axis is too short.
func segmentLength(shape []int, axis int) int {
	const longest, fewestSegments = 512, 16
	for n := longest; n >= shortestSegment; n /= 2 {
		if n <= shape[axis] && (n*fewestSegments <= size(shape) || n == shortestSegment) {
			return n
		}
	}
	return 0
}

// newSpectrum leaves out segments with a sample that is not live. For real
// data it keeps the frequencies from 0 up.
func newSpectrum(values []complex128, live []bool, shape []int, axis int, isComplex bool) Spectrum {
	n := segmentLength(shape, axis)
	if n == 0 {
		return Spectrum{}
	}
	window := make([]float64, n)
	for i := range window {
		window[i] = (1 - math.Cos(2*math.Pi*float64(i)/float64(n))) / math.Sqrt(1.5*float64(n))
	}
	stride := 1
	for _, length := range shape[axis+1:] {
		stride *= length
	}
	var s Spectrum
	fft, segment, sums := fourier.NewCmplxFFT(n), make([]complex128, n), make([]float64, n)
	// Two real segments share a transform, as its real and imaginary parts.
	packed, turns := make([]complex128, n), []complex128{1, 1i}
	if isComplex {
		turns = turns[:1]
	}
	flush := func() {
		for k, c := range fft.Coefficients(packed, packed) {
			sums[k] += numeric.Power(c, 1)
		}
		clear(packed)
	}
	for line := range len(values) / shape[axis] {
		origin := line/stride*stride*shape[axis] + line%stride
	segments:
		for start := 0; start+n <= shape[axis]; start += n / 2 {
			for i := range segment {
				at := origin + (start+i)*stride
				if !live[at] {
					continue segments
				}
				segment[i] = values[at] * complex(window[i], 0)
			}
			cmplxs.AddScaled(packed, turns[s.segments%len(turns)], segment)
			if s.segments++; s.segments%len(turns) == 0 {
				flush()
			}
		}
	}
	flush()
	for k := 1; k < n/2 && !isComplex; k++ {
		sums[k] = (sums[k] + sums[n-k]) / 2 // which cancels the products of the two
	}
	if s.segments == 0 {
		return Spectrum{}
	}
	first := 0
	if isComplex {
		first = -n / 2
	}
	for k := first; k <= n/2; k++ {
		s.Frequency = append(s.Frequency, float64(k)/float64(n))
		s.Power = append(s.Power, sums[(k+n)%n]/float64(s.segments))
	}
	return s
}

// Power returns that of the noise over σ², at a frequency in cycles per sample.
func (n Noise) Power(frequency float64) float64 {
	last := len(n.Spectrum) - 1
	if last < 1 {
		return 1
	}
	at := 2 * math.Abs(frequency) * float64(last)
	i := min(int(at), last-1)
	return n.Spectrum[i] + (at-float64(i))*(n.Spectrum[i+1]-n.Spectrum[i])
}

// bandRatios returns the spectrum's power over the model's in a few equal
// bands, and the relative standard error of each for Gaussian noise. Bands in
// which the model has next to no noise are measured against a floor, and left
// out if they are below it.
func (s Spectrum) bandRatios(noise Noise) (ratios []float64, stdError float64) {
	const mostBands, binsPerBand, floor = 16, 2, 1e-3
	bands := min(mostBands, len(s.Power)/binsPerBand)
	for b := range bands {
		var measured, model, least float64
		for k := b * len(s.Power) / bands; k < (b+1)*len(s.Power)/bands; k++ {
			measured += s.Power[k]
			model += noise.Power(s.Frequency[k])
			least += floor
		}
		if max(measured, model) > least {
			ratios = append(ratios, measured/max(model, least))
		}
	}
	// The window makes neighbouring bins so alike that two count as about one.
	independent := float64(s.segments*len(s.Power)) / float64(2*bands)
	return ratios, 1 / math.Sqrt(independent)
}

// InputSpectrum is that of a block of rank 1 before denoising, less its mean.
func (r *Statistics) InputSpectrum() Spectrum {
	values := make([]complex128, len(r.block.Before))
	var mean complex128
	for i, v := range r.block.Before {
		values[i] = complex(real(v)/r.Noise.Sigma, imag(v)/r.Noise.Sigma)
		mean += values[i] / complex(float64(r.Count), 0)
	}
	for i := range values {
		values[i] -= mean
	}
	return newSpectrum(values, r.live, r.block.Shape, 0, r.block.IsComplex)
}
