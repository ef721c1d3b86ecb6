// Package residual sets what denoising removed against the noise that was assumed.
//
// The residual is not the noise itself. A good filter leaves the noise in place
// where the signal is strong, so a good residual is a little weaker than the noise,
// most of all at the signal's times and frequencies, and a strict test would
// reject it on any long input. The checks therefore ask whether it holds more
// than the noise can explain, by a margin that matters and that chance cannot give.
package residual

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/internal/numeric"
)

// Noise is the noise that was assumed.
type Noise struct {
	Sigma    float64
	Spectrum []float64   // power over σ², from 0 to half the sample rate; empty if white
	Varies   bool        // over time
	Axes     [][]float64 // for an array, the Spectrum along each axis; nil if white
}

// Along returns the noise as one axis sees it.
func (n Noise) Along(axis int) Noise {
	if axis < len(n.Axes) {
		n.Spectrum = n.Axes[axis]
	}
	return n
}

// Statistics describe a residual, in units of σ. Each bool is a check that failed.
type Statistics struct {
	Noise Noise
	Count int // of live samples

	RMS       float64
	TooStrong bool

	// RMSUnderSignal is that of the tenth where the output is strongest, or nil.
	RMSUnderSignal       *float64
	TooStrongUnderSignal bool

	Spectra []Spectrum // for each axis
	// BandRange is the least and the greatest band, in dB above the noise, or nil.
	BandRange                         *[2]float64
	BandStandsOut, MostBandsUntouched bool

	// Standard holds the live values, real and imaginary parts apart, at unit variance.
	Standard   []float64
	Kurtosis   float64 // in excess of a Gaussian's
	HeavyTails bool

	block  Block
	values []complex128
	live   []bool // not part of a stretch that came out unchanged
}

// Slight is the rms, over σ, below which the filter has done little.
const Slight = 0.5

const (
	fewestToCheck = 32
	// chance is the number of standard errors that is put down to chance.
	chance = 3.5
	// The margins that matter.
	levelMargin    = 1.15 // in rms
	spectrumMargin = 1.6  // in power: 2 dB
	kurtosisMargin = 1.5
	untouched      = 0.1 // in power: −10 dB
)

// Measure returns nil if there is no noise, or too little data, to check.
func Measure(b Block, noise Noise) *Statistics {
	if noise.Sigma <= 0 {
		return nil
	}
	r := &Statistics{Noise: noise, block: b, values: make([]complex128, len(b.Before))}
	r.block.After = slices.Clone(b.After)
	for i, after := range b.After {
		if cmplx.IsNaN(after) { // a missing sample
			r.block.After[i] = b.Before[i]
		}
		r.values[i] = b.Before[i] - r.block.After[i]
	}
	r.live = liveSamples(r.values)
	for i, after := range b.After {
		r.live[i] = r.live[i] && !cmplx.IsNaN(after)
	}
	var sum float64
	for i, v := range r.values {
		r.values[i] = complex(real(v)/noise.Sigma, imag(v)/noise.Sigma)
		if r.live[i] {
			r.Count++
			sum += numeric.Power(v, noise.Sigma)
		}
	}
	if r.Count < fewestToCheck || sum == 0 || math.IsInf(sum, 0) {
		return nil
	}
	r.RMS = math.Sqrt(sum / float64(r.Count))
	r.TooStrong = !r.Drifts() && r.RMS > r.levelLimit(r.Count)
	r.checkLeak()
	r.checkSpectrum()
	r.checkDistribution()
	return r
}

// liveSamples marks all of a residual but its stretches of zeros, where the data hold no noise.
func liveSamples(values []complex128) []bool {
	const shortestSilence = 16
	live := make([]bool, len(values))
	for start := 0; start < len(values); {
		end := start
		for end < len(values) && values[end] == 0 {
			end++
		}
		for i := start; i <= min(end, len(values)-1); i++ {
			live[i] = i == end || end-start < shortestSilence
		}
		start = end + 1
	}
	return live
}

// standardize scales noise that changes over time block by block, since a mix
// of levels has heavy tails even if each is Gaussian.
func (r *Statistics) standardize() {
	r.Standard = make([]float64, 0, r.Count)
	for i, v := range r.values {
		if r.live[i] {
			r.Standard = append(r.Standard, real(v))
			if r.block.IsComplex {
				r.Standard = append(r.Standard, imag(v))
			}
		}
	}
	blocks := 1
	if r.Noise.Varies {
		blocks = max(1, len(r.Standard)/512)
	}
	for b := range blocks {
		block := r.Standard[b*len(r.Standard)/blocks : (b+1)*len(r.Standard)/blocks]
		mean, deviation := stat.MeanStdDev(block, nil)
		for i, v := range block {
			if block[i] = 0; deviation > 0 {
				block[i] = (v - mean) / deviation
			}
		}
	}
}

// independent returns how many independent samples n of the noise are worth.
func (r *Statistics) independent(n int) float64 {
	worth := float64(n)
	for axis := range max(1, len(r.Noise.Axes)) {
		var mean, square float64
		spectrum := r.Noise.Along(axis).Spectrum
		for _, p := range spectrum {
			mean, square = mean+p, square+p*p
		}
		if square > 0 {
			worth = max(1, worth*mean*mean/square/float64(len(spectrum)))
		}
	}
	return worth
}

// levelLimit is the greatest rms that n samples of noise explain.
func (r *Statistics) levelLimit(n int) float64 {
	return levelMargin * (1 + chance/math.Sqrt(2*r.independent(n)))
}

// Drifts says that σ, a mean over all the data, need not be the level of this part of them.
func (r *Statistics) Drifts() bool { return r.Noise.Varies && r.block.IsPart }

// checkLeak measures the residual in the tenth of the data where the output is strongest.
func (r *Statistics) checkLeak() {
	const length, share = 16, 10
	type block struct{ output, residual float64 }
	var blocks []block
	var mean complex128
	weight := complex(1/float64(len(r.block.After)), 0)
	for _, v := range r.block.After {
		mean += v * weight
	}
	unit := numeric.Peak(r.block.After)
	for start := 0; start+length <= len(r.values); start += length {
		if slices.Contains(r.live[start:start+length], false) {
			continue
		}
		var b block
		for i := start; i < start+length; i++ {
			b.output += numeric.Power(r.block.After[i]-mean, unit)
			b.residual += numeric.Power(r.values[i], 1)
		}
		blocks = append(blocks, b)
	}
	// Where the noise changes, its loud moments reach both the output and the residual.
	if len(blocks) < 2*share || r.Noise.Varies {
		return
	}
	slices.SortStableFunc(blocks, func(a, b block) int { return cmp.Compare(b.output, a.output) })
	blocks = blocks[:len(blocks)/share]
	var sum float64
	for _, b := range blocks {
		sum += b.residual
	}
	n := length * len(blocks)
	rms := math.Sqrt(sum / float64(n))
	r.RMSUnderSignal, r.TooStrongUnderSignal = &rms, rms > r.levelLimit(n)
}

func (r *Statistics) checkSpectrum() {
	var ratios []float64
	for axis := range r.block.Shape {
		s := newSpectrum(r.values, r.live, r.block.Shape, axis, r.block.IsComplex)
		if r.Spectra = append(r.Spectra, s); s.Power == nil {
			continue
		}
		bands, stdError := s.bandRatios(r.Noise.Along(axis))
		for _, ratio := range bands {
			if r.Drifts() {
				ratio /= r.RMS * r.RMS
			}
			ratios = append(ratios, min(max(ratio, 1e-10), math.MaxFloat64))
			r.BandStandsOut = r.BandStandsOut || ratio > spectrumMargin*(1+chance*stdError)
		}
	}
	if len(ratios) == 0 {
		return
	}
	slices.Sort(ratios)
	most := ratios[len(ratios)-1]
	r.BandRange = &[2]float64{10 * math.Log10(ratios[0]), 10 * math.Log10(most)}
	r.MostBandsUntouched = ratios[len(ratios)/2] < untouched && most > Slight
}

func (r *Statistics) checkDistribution() {
	r.standardize()
	var fourth float64
	for _, v := range r.Standard {
		fourth += v * v * v * v
	}
	r.Kurtosis = fourth/float64(len(r.Standard)) - 3
	// Gaussian noise that is removed from only a share of the samples has an
	// excess kurtosis of 3/share − 3.
	share := min(1, r.RMS*r.RMS)
	r.HeavyTails = r.Kurtosis > 3/share-3+kurtosisMargin+chance*math.Sqrt(24/r.independent(len(r.Standard)))
}
