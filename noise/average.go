package noise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/stft"
)

// AverageProfile measures steady noise in y, which holds nothing else: a tone in
// it is noise too. The profile is white if the spectrum is flat.
func AverageProfile(y []float64, sampleRate float64) (*Profile, error) {
	return measureProfile(y, sampleRate, func(r *series) (*Profile, error) {
		f := r.frames
		p := newAverage(f).profile(r.record, nil)
		// Each bin is a mean over the frames, so white noise scatters this much.
		chance := f.cellVariance / float64(f.liveRows())
		if sharp, err := r.withTones(p); sharp != nil || err != nil {
			return sharp, err
		}
		if stat.PopVariance(p.spectrum, nil) < (flatTolerance-1)*(flatTolerance-1)+chance {
			p.spectrum = nil
		}
		return p, nil
	})
}

// withTones returns the profile at the finest resolution that the record allows,
// or nil if it holds no tone. A long frame would find a smeared tone far louder
// than its level, and keep it.
func (r *record) withTones(smooth *Profile) (*Profile, error) {
	frame := longestFrame
	for frame > r.samples()/2 {
		frame /= 2
	}
	if frame < 4*(len(smooth.spectrum)-1) {
		return nil, nil
	}
	f, err := r.spectrogramGrid(stft.SmoothLength(frame))
	if err != nil || f.liveRows() == 0 {
		return nil, err
	}
	bins := f.shape[1]
	fine := make([]float64, bins)
	for j := range f.shape[0] {
		floats.AddScaled(fine, 1/float64(f.liveRows()), f.power[j*bins:][:bins])
	}
	// Noise passes this many times its mean in one record of a thousand.
	rare := math.Log(1000 * float64(bins))
	limit := 1 + (rare+math.Sqrt(2*rare*float64(f.liveRows())))/float64(f.liveRows())*f.cellVariance
	spectrum, reach, found := r.meanSpectrum(smooth, bins), max(16, 2*bins/len(smooth.spectrum)), false
	for bin := range fine {
		around := numeric.Quantile(slices.Clone(fine[max(0, bin-reach):min(bins, bin+reach+1)]), 0.5)
		found = found || bin > detrendedBins && fine[bin] > limit*around
		spectrum[bin] = min(spectrum[bin], medianCeiling*around)
		if slices.Max(fine[max(0, bin-1):min(bins, bin+2)]) > limit*around {
			spectrum[bin] = fine[bin]
		}
	}
	if !found {
		return nil, nil
	}
	floats.Scale(1/bandMean(spectrum), spectrum)
	return &Profile{Level: smooth.Level, spectrum: spectrum}, nil
}
