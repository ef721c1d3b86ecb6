package noise

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
)

// Profile is noise whose power depends on frequency, and perhaps on time, in
// real data of rank 1. Its Level is the overall rms.
type Profile struct {
	Level

	spectrum []float64 // mean power over σ²; nil for white noise
	// gains multiplies the spectrum. Each row holds a few bands at one moment,
	// and the moments are step samples apart. Nil for steady noise.
	gains     [][gainBands + 1]float32
	step      int
	swell     float64
	capped    bool
	uncounted float64
	origin    *origin // nil unless it is a full fit to audio, in the usual frames
	// resampled holds the spectrum at each number of frequencies that was asked for.
	resampled sync.Map
}

// NewProfile returns steady noise of level sigma. The spectrum is its relative
// power at evenly spaced frequencies, from 0 to half the sample rate.
func NewProfile(sigma float64, spectrum []float64) (*Profile, error) {
	if !(sigma > 0) || math.IsInf(sigma, 0) {
		return nil, fmt.Errorf("σ must be positive and finite, not %g", sigma)
	}
	for i, power := range spectrum {
		if !(power >= 0) || math.IsInf(power, 0) {
			return nil, fmt.Errorf("the noise spectrum has %g at index %d", power, i)
		}
	}
	if len(spectrum) < 2 || slices.Max(spectrum) == 0 {
		return nil, errors.New("a noise spectrum needs two values or more, not all zero")
	}
	p := &Profile{Level: Level{Sigma: sigma}, spectrum: slices.Clone(spectrum)}
	// One that came from Spectrum is kept bit for bit.
	if mean := bandMean(spectrum); math.Abs(mean-1) > 1e-9 {
		for i := range p.spectrum {
			p.spectrum[i] /= mean
		}
	}
	return p, nil
}

// IsWhite reports whether the noise has one level at all frequencies and times.
func (p *Profile) IsWhite() bool { return p.spectrum == nil }

// IsCapped reports whether the profile is that of [CappedProfile].
func (p *Profile) IsCapped() bool { return p.capped }

// Uncounted returns the power, over σ², of further noise that the signal may hide.
// A filter keeps it, so the true error may be larger by that much.
func (p *Profile) Uncounted() float64 { return p.uncounted }

// Varies reports whether the noise changes over time.
func (p *Profile) Varies() bool { return p.gains != nil }

// Swell returns how much louder than the profile the noise is in the swells that
// are too brief for it to follow, as a ratio of powers. It is about 1 for
// Gaussian noise, and more for noise such as babble.
func (p *Profile) Swell() float64 { return max(1, p.swell) }

// Spectrum returns the noise's mean power over σ², at evenly spaced frequencies
// from 0 to half the sample rate.
func (p *Profile) Spectrum() []float64 {
	if p.IsWhite() {
		return []float64{1, 1}
	}
	return slices.Clone(p.spectrum)
}

// PowerAt fills dst with the noise power over σ² around one sample, at evenly
// spaced frequencies from 0 to half the sample rate. dst must hold two or more.
func (p *Profile) PowerAt(dst []float64, sample int) {
	spectrum := p.spectrumAt(len(dst))
	if !p.Varies() {
		copy(dst, spectrum)
		return
	}
	place := max(0, min(float64(sample)/float64(p.step), float64(len(p.gains)-1)))
	before, after, share := &p.gains[int(place)], &p.gains[min(int(place)+1, len(p.gains)-1)], place-math.Floor(place)
	gainOf := func(band int) float64 { return float64(before[band]) + share*float64(after[band]-before[band]) }
	last := len(dst) - 1
	from, low, step := 0, gainOf(0), gainBands/float64(last)
	for band := range gainBands {
		to, high := (band+1)*last/gainBands+1, gainOf(band+1)
		along, part := max(0, float64(from)*step-float64(band)), dst[from:to]
		for i, power := range spectrum[from:to] {
			part[i], along = power*(low+along*(high-low)), along+step
		}
		from, low = to, high
	}
}

// spectrumAt returns the spectrum at so many frequencies. It must not be changed.
func (p *Profile) spectrumAt(bins int) []float64 {
	if bins == len(p.spectrum) {
		return p.spectrum
	}
	known, ok := p.resampled.Load(bins)
	if !ok {
		spectrum := make([]float64, bins)
		resample(spectrum, p.Spectrum())
		known, _ = p.resampled.LoadOrStore(bins, spectrum)
	}
	return known.([]float64)
}

// interpolate reads evenly spaced values at a place from 0 to 1.
func interpolate(values []float64, place float64) float64 {
	place *= float64(len(values) - 1)
	i := min(int(place), len(values)-2)
	return values[i] + (place-float64(i))*(values[i+1]-values[i])
}

// resample changes the number of frequencies of a spectrum. Where there are
// fewer, each averages over about the main lobe of a frame that short.
func resample(dst, spectrum []float64) {
	last := len(spectrum) - 1
	ratio := float64(last) / float64(len(dst)-1)
	for i := range dst {
		if ratio == 1 {
			dst[i] = spectrum[i]
			continue
		}
		if ratio < 1 {
			dst[i] = interpolate(spectrum, float64(i)/float64(len(dst)-1))
			continue
		}
		centre, reach := float64(i)*ratio, 1.25*ratio
		var sum, total float64
		for j := int(math.Ceil(centre - reach)); float64(j) <= centre+reach; j++ {
			weight := reach - math.Abs(float64(j)-centre)
			sum += weight * spectrum[max(0, last-abs(last-abs(j)))] // mirrored at both ends
			total += weight
		}
		dst[i] = sum / total
	}
}

func abs(i int) int { return max(i, -i) }

// bandMean is the mean of a one-sided spectrum, whose end bins are half as wide.
func bandMean(spectrum []float64) float64 {
	last := len(spectrum) - 1
	sum := (spectrum[0] + spectrum[last]) / 2
	for _, power := range spectrum[1:last] {
		sum += power
	}
	return sum / float64(last)
}
