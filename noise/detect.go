package noise

import (
	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/stft"
)

// audioRate is the least sample rate of data that are taken for audio.
const audioRate = 4000

// negligible is the ratio of a fit to a white floor below which colour gains nothing.
const negligible = 1.25

// EstimateProfile measures coloured noise in y, and follows it over time if it
// changes. Whatever is steady counts as noise, unless the data are mostly steady
// tones. The sample rate is in Hz, or 0 if unknown. Data too short to show a
// spectrum get a white profile.
func EstimateProfile(y []float64, sampleRate float64) (*Profile, error) {
	return measureProfile(y, sampleRate, func(r *record, f *field) (*Profile, error) {
		steady := newSteadyTracker(f)
		if steady.dropTones(r) {
			return steady.profile(r), nil
		}
		t := track(steady, trackingReach)
		short, _, err := t.betweenPulses(r)
		if err != nil {
			return nil, err
		}
		if short.fitsClosely() {
			t = short
		}
		return t.profile(r), nil
	})
}

// DetectProfile is [EstimateProfile] for noise that may be white, and then gives
// the level of [EstimateLevel]. It leans toward white where a steady signal and
// coloured noise look alike, since noise left in does less harm than signal
// taken out.
func DetectProfile(y []float64, sampleRate float64) (*Profile, error) {
	return measureProfile(y, sampleRate, func(r *record, f *field) (*Profile, error) {
		white, err := r.whiteFloor()
		var t *tracker
		if err == nil && !white.onlyInSamples {
			t, err = coloredFit(r, f, white.floor, sampleRate >= audioRate)
		}
		if t == nil {
			return &Profile{Level: r.level(white.floor)}, err
		}
		return t.profile(r), nil
	})
}

// coloredFit returns the fit that EstimateProfile makes, or nil if the noise is
// more likely white.
func coloredFit(r *record, f *field, white floor, audio bool) (*tracker, error) {
	steady := newSteadyTracker(f)
	if steady.dropTones(r) {
		if bandMean(steady.spectrum) < negligible*white.bound() {
			return nil, nil
		}
		return steady, nil
	}
	t := track(steady, trackingReach)
	if t == steady && bandMean(t.spectrum) < negligible*white.bound() {
		return nil, nil
	}
	short, ratio, err := t.betweenPulses(r)
	if err != nil {
		return nil, err
	}
	const leastLike, mostHoles, allPulses = 0.1, 0.12, 0.4
	switch {
	case short != nil && bandMean(short.meanSpectrum()) < 1.5*white.power:
		return nil, nil // pulses on a white floor
	case short.fitsClosely():
		t = short
	case ratio < allPulses || t.like < leastLike || steady.holes > mostHoles:
		return nil, nil
	}
	if t.reach == 0 && t.looksWhite(r, white, audio) {
		return nil, nil
	}
	return t, nil
}

// AverageProfile measures steady noise in y, which holds nothing else. The profile
// is white if the spectrum is flat.
func AverageProfile(y []float64, sampleRate float64) (*Profile, error) {
	return measureProfile(y, sampleRate, func(r *record, f *field) (*Profile, error) {
		t := newAverage(f)
		p := t.profile(r)
		// Each bin is a mean over the frames, so white noise scatters this much.
		chance := f.cellVariance / float64(f.liveRows())
		if stat.PopVariance(p.spectrum, nil) < 0.02+chance {
			p.spectrum = nil
		}
		return p, nil
	})
}

// measureProfile hands fit the spectrogram of y, if y is long enough to have one.
func measureProfile(y []float64, sampleRate float64, fit func(*record, *field) (*Profile, error)) (*Profile, error) {
	const fewestFrames, shortestFrame = 20, 32
	frame := 256
	if sampleRate >= audioRate {
		frame = stft.SmoothLength(int(min(0.032*sampleRate, 8192)))
	}
	for frame >= 2*shortestFrame && len(y) < (fewestFrames+1)*frame/2 {
		frame = stft.SmoothLength(frame / 2)
	}
	r, err := newRecord(y, nil, 1)
	if err != nil || r.unit == 0 {
		return &Profile{}, err
	}
	if len(y) >= (fewestFrames+1)*frame/2 {
		f, err := r.spectrogramField(frame)
		if err != nil {
			return nil, err
		}
		if f.liveRows() >= fewestFrames/2 {
			return fit(r, f)
		}
	}
	white, err := r.whiteFloor()
	return &Profile{Level: r.level(white.floor)}, err
}
