package period

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/stat"
)

// EnvelopeSpectrum returns the amplitude spectrum of the envelope of y, which is
// the size of its analytic signal. Point i holds the largest amplitude within half
// a step of i·step cycles a sample.
func EnvelopeSpectrum(y []float64, step float64, points int) []float64 {
	size := padding << int(math.Ceil(math.Log2(float64(len(y)))))
	fft, z := fourier.NewCmplxFFT(size), make([]complex128, size)
	mean := stat.Mean(y, nil)
	for i, v := range y {
		z[i] = complex(v-mean, 0)
	}
	fft.Coefficients(z, z)
	clear(z[size/2:])
	fft.Sequence(z, z)
	envelope := make([]float64, len(y))
	for i := range envelope {
		envelope[i] = 2 * cmplx.Abs(z[i]) / float64(size)
	}
	clear(z)
	mean = stat.Mean(envelope, nil)
	for i, v := range envelope {
		z[i] = complex(v-mean, 0)
	}
	fft.Coefficients(z, z)
	spectrum := make([]float64, points)
	for i := range spectrum {
		bin := func(offset float64) int {
			return max(0, min(int(math.Round((float64(i)+offset)*step*float64(size))), size/2))
		}
		for _, c := range z[bin(-0.5) : max(bin(-0.5), bin(0.5)-1)+1] {
			spectrum[i] = max(spectrum[i], 2*cmplx.Abs(c)/float64(len(y)))
		}
	}
	return spectrum
}
