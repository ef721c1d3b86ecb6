package noise

import (
	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/stft"
)

// EstimateProfile measures coloured noise in y, and follows it over time if it
// changes. Whatever is steady counts as noise, unless the data are mostly steady
// tones. The sample rate is in Hz, or 0 if unknown. Data too short to show a
// spectrum get a white profile.
func EstimateProfile(y []float64, sampleRate float64) (*Profile, error) {
	return measureProfile(y, sampleRate, (*series).fullProfile)
}

// measureProfile calls fit if y is long enough to have a spectrogram.
func measureProfile(y []float64, sampleRate float64, fit func(*series) (*Profile, error)) (*Profile, error) {
	r, err := newSeries(y, sampleRate)
	switch {
	case err != nil || r.unit == 0:
		return &Profile{}, err
	case r.frames == nil:
		return r.whiteProfile()
	}
	return fit(r)
}

func (r *record) whiteProfile() (*Profile, error) {
	white, err := r.whiteFloor()
	return &Profile{Level: r.level(white.floor)}, err
}

// A series is a record of real data of rank 1, whose noise may have a spectrum.
type series struct {
	*record
	audio bool
	// frames is nil if the data are too short for a spectrogram, or hold no noise.
	frames *powerGrid
	// variance is that of the data with their drift.
	variance float64
}

func newSeries(y []float64, sampleRate float64) (s *series, err error) {
	s = &series{audio: sampleRate >= numeric.AudioRate}
	frame := usualFrame
	if s.audio {
		frame = stft.SmoothLength(int(min(numeric.AudioFrame*sampleRate, longestFrame)))
	}
	fits := func() bool { return len(y) >= (fewestFrames+1)*frame/2 }
	for frame >= 2*shortestFrame && !fits() {
		frame = stft.SmoothLength(frame / 2)
	}
	if s.record, err = newRecord(y, nil, 1); err != nil || s.unit == 0 || !fits() {
		return s, err
	}
	var sum, squares, live float64
	for i, v := range y {
		if !s.isSilent(i) {
			v = v/s.unit - y[0]/s.unit
			sum, squares, live = sum+v, squares+v*v, live+1
		}
	}
	s.variance = (squares - sum*sum/live) / live
	if s.frames, err = s.spectrogramGrid(frame); err == nil && s.frames.liveRows() < fewestFrames/2 {
		s.frames = nil
	}
	return s, err
}

func (s *series) fullProfile() (*Profile, error) {
	r, steady := s.record, newSteadyTracker(s.frames)
	if steady.dropTones(r) {
		return steady.profile(r, nil), nil
	}
	t, err := track(steady, trackingReach).betweenPulses(r)
	if err != nil {
		return nil, err
	}
	defer t.release()
	p := t.profile(r, nil)
	if s.audio && t.powerGrid == s.frames && t.bins > patchBins*gainBands {
		p.origin = &origin{r.unit, r.baselines, 2 * (t.bins - 1)}
	}
	return p, nil
}
