package htmlreport

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
	"gonum.org/v1/gonum/dsp/fourier"
)

// spectrum is mean power along one axis of an array, by Welch's method. White
// noise of level 1 has power 1 everywhere.
type spectrum struct {
	frequency []float64 // in cycles per sample, increasing
	power     []float64
	segments  int
}

// shortestSegment is the least length on which a spectrum is worth taking.
const shortestSegment = 8

// segmentLength returns a power of two that gives enough segments to average,
// or 0 if the axis is too short.
func segmentLength(shape ogs.Shape, axis int) int {
	const longest, fewestSegments = 512, 16
	for n := longest; n >= shortestSegment; n /= 2 {
		if n <= shape[axis] && (n*fewestSegments <= shape.Size() || n == shortestSegment) {
			return n
		}
	}
	return 0
}

// newSpectrum leaves out segments with a sample that is not live. For real
// data it keeps the frequencies from 0 up.
func newSpectrum(values []complex128, live []bool, shape ogs.Shape, axis int, isComplex bool) spectrum {
	n := segmentLength(shape, axis)
	if n == 0 {
		return spectrum{}
	}
	window := make([]float64, n)
	for i := range window {
		window[i] = (1 - math.Cos(2*math.Pi*float64(i)/float64(n))) / math.Sqrt(1.5*float64(n))
	}
	stride := 1
	for _, length := range shape[axis+1:] {
		stride *= length
	}
	var s spectrum
	fft, segment, sums := fourier.NewCmplxFFT(n), make([]complex128, n), make([]float64, n)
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
			for k, c := range fft.Coefficients(segment, segment) {
				sums[k] += power(c, 1)
			}
			s.segments++
		}
	}
	if s.segments == 0 {
		return spectrum{}
	}
	first := 0
	if isComplex {
		first = -n / 2
	}
	for k := first; k <= n/2; k++ {
		s.frequency = append(s.frequency, float64(k)/float64(n))
		s.power = append(s.power, sums[(k+n)%n]/float64(s.segments))
	}
	return s
}

// modelPower returns the power of the result's noise over σ², at a frequency in cycles per sample.
func modelPower(r *tune.Result, frequency float64) float64 {
	last := len(r.NoiseSpectrum) - 1
	if last < 1 {
		return 1
	}
	at := 2 * math.Abs(frequency) * float64(last)
	i := min(int(at), last-1)
	return r.NoiseSpectrum[i] + (at-float64(i))*(r.NoiseSpectrum[i+1]-r.NoiseSpectrum[i])
}

// bandRatios returns the spectrum's power over the model's in a few equal
// bands, and the relative standard error of each for Gaussian noise. Bands in
// which the model has next to no noise are measured against a floor, and left
// out if they are below it.
func (s spectrum) bandRatios(r *tune.Result) (ratios []float64, stdError float64) {
	const mostBands, binsPerBand, floor = 16, 2, 1e-3
	bands := min(mostBands, len(s.power)/binsPerBand)
	for b := range bands {
		var measured, model, least float64
		for k := b * len(s.power) / bands; k < (b+1)*len(s.power)/bands; k++ {
			measured += s.power[k]
			model += modelPower(r, s.frequency[k])
			least += floor
		}
		if max(measured, model) > least {
			ratios = append(ratios, measured/max(model, least))
		}
	}
	// The window makes neighbouring bins so alike that two count as about one.
	independent := float64(s.segments*len(s.power)) / float64(2*bands)
	return ratios, 1 / math.Sqrt(independent)
}

func inDecibels(powers []float64) []float64 {
	levels := slices.Clone(powers)
	for i, p := range levels {
		levels[i] = 10 * math.Log10(p)
	}
	return levels
}
