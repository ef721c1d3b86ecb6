// Package period finds the period of a train of knocks from the lines that it puts
// in the spectrum of the envelope.
package period

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/stft"
)

const (
	// fewestRepeats is the least number of periods that the data must hold.
	fewestRepeats = 8
	harmonics     = 8
	// chance is the score, in standard deviations, that noise does not reach in the
	// million or so combinations of band, period and harmonics that are tried.
	chance = 6.5
	// padding is the number of bins of an envelope's spectrum that are worth one.
	padding = 2
)

// wanders are how far, as a share, the period may stray.
var wanders = []float64{0.002, 0.01}

// Find returns the period of y in samples, or 0 if none stands out. Knocks ring in
// a band that is not known, so it tries the envelopes of many.
func Find(y []float64) float64 {
	best, bestScore := 0.0, chance
	for _, frame := range []int{8, 32, 256} {
		if len(y) < 2*frame*fewestRepeats {
			break
		}
		transform, _ := stft.New(frame) // these frames are valid
		power, bins := whitenedPower(transform, y), transform.Bins()
		fft := fourier.NewFFT(padding << int(math.Ceil(math.Log2(float64(len(power)/bins)))))
		for width := bins - 1; width >= max(2, bins/8); width /= 2 {
			for lo := 0; lo+width < bins; lo += width / 2 {
				lines := newLines(fft, bandEnvelope(power, bins, lo, lo+width+1))
				if cycles, score := lines.strongestSeries(); score > bestScore {
					best, bestScore = float64(transform.Hop())/cycles, score
				}
			}
		}
	}
	return best
}

// whitenedPower is the spectrogram of y less its outer frames, each bin over its median.
func whitenedPower(transform *stft.Transform, y []float64) []float64 {
	bins := transform.Bins()
	coef := transform.Forward(nil, y)
	coef = coef[bins : len(coef)-2*bins]
	power, column := make([]float64, len(coef)), make([]float64, len(coef)/bins)
	for bin := range bins {
		for j := range column {
			c := coef[j*bins+bin]
			column[j] = real(c)*real(c) + imag(c)*imag(c)
		}
		if median := numeric.Quantile(slices.Clone(column), 0.5); median > 0 {
			for j, v := range column {
				power[j*bins+bin] = v / median
			}
		}
	}
	return power
}

func bandEnvelope(power []float64, bins, lo, hi int) []float64 {
	envelope := make([]float64, len(power)/bins)
	for j := range envelope {
		envelope[j] = math.Sqrt(floats.SumCompensated(power[j*bins+lo : j*bins+hi]))
	}
	floats.AddConst(-stat.Mean(envelope, nil), envelope)
	return envelope
}

// lines is the spectrum of an envelope over its own floor: 1 on average for noise.
type lines struct {
	power, below []float64 // below[i] sums power[:i]
	frames       int
	// perCell is the number of bins that are worth one independent value.
	perCell float64
}

func newLines(fft *fourier.FFT, envelope []float64) lines {
	padded := make([]float64, fft.Len())
	copy(padded, envelope)
	l := lines{frames: len(envelope), perCell: float64(len(padded)) / float64(len(envelope)), below: []float64{0}}
	for _, c := range fft.Coefficients(nil, padded) {
		l.power = append(l.power, real(c)*real(c)+imag(c)*imag(c))
	}
	raw := slices.Clone(l.power)
	// Each stretch has the floor of those around it, which are wider at higher frequencies.
	for lo := 0; lo < len(raw); {
		width := max(int(8*l.perCell), lo/8)
		hi := min(len(raw), lo+width)
		floor := numeric.Quantile(slices.Clone(raw[max(0, lo-2*width):min(len(raw), hi+2*width)]), 0.5) / math.Ln2
		for ; lo < hi; lo++ {
			l.power[lo] /= floor + math.SmallestNonzeroFloat64
			l.below = append(l.below, l.below[lo]+l.power[lo])
		}
	}
	return l
}

// around returns the bins within a share of a place, and at least one cell's.
func (l lines) around(place, share float64) (lo, hi int) {
	reach := max(l.perCell/2, share*place)
	return int(math.Ceil(place - reach)), int(place+reach) + 1
}

// strongestSeries returns the frequency, in cycles a frame, whose first harmonics
// stand out most, and by how many standard deviations.
func (l lines) strongestSeries() (cycles, score float64) {
	var fundamental, wander float64
	count, last := 0, float64(len(l.power)-1)
	for place := fewestRepeats * l.perCell; place < last/2; place *= 1 + wanders[0] {
		for _, share := range wanders {
			sum := 0.0
			for h := 1; h <= harmonics; h++ {
				lo, hi := l.around(place*float64(h), share)
				if hi > len(l.power) {
					break
				}
				// The signed root of the likelihood ratio of a mean of exponential values.
				mean := (l.below[hi] - l.below[lo]) / float64(hi-lo)
				z := math.Copysign(math.Sqrt(2*max(1, float64(hi-lo)/l.perCell)*max(0, mean-1-math.Log(mean))), mean-1)
				if h == 1 && !(z > 1) { // or a fraction of the true frequency would do
					break
				}
				if sum += z; sum/math.Sqrt(float64(h)) > score {
					score, fundamental, wander, count = sum/math.Sqrt(float64(h)), place, share, h
				}
			}
		}
	}
	var moment, weight float64
	for h := 1; h <= count; h++ {
		lo, hi := l.around(fundamental*float64(h), wander)
		for bin := max(0, lo-1); bin < min(len(l.power), hi+1); bin++ {
			moment, weight = moment+l.power[bin]*float64(bin)/float64(h), weight+l.power[bin]
		}
	}
	return moment / weight / (2 * last), score
}
