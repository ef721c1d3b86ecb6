package noise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/internal/quantile"
	"github.com/ogstune/ogstune/stft"
)

// audioRate is the least sample rate of data that are taken for audio.
const audioRate = 4000

// EstimateProfile measures coloured noise in y, and follows it over time if it
// changes. Whatever is steady counts as noise. The sample rate is in Hz, or 0 if
// unknown. Data too short to show a spectrum get a white profile.
func EstimateProfile(y []float64, sampleRate float64) (*Profile, error) {
	return measureProfile(y, sampleRate, func(r *record, f *field) (*Profile, error) {
		return track(newSteadyTracker(f)).profile(r), nil
	})
}

// DetectProfile is [EstimateProfile] for noise that may be white, and then gives
// the level of [EstimateLevel]. It leans toward white where a steady signal and
// coloured noise look alike, since noise left in does less harm than signal
// taken out.
func DetectProfile(y []float64, sampleRate float64) (*Profile, error) {
	return measureProfile(y, sampleRate, func(r *record, f *field) (*Profile, error) {
		white, err := r.whiteFloor()
		plain := &Profile{Level: r.level(white.floor)}
		if err != nil || white.onlyInSamples {
			return plain, err
		}
		const mostHoles, leastLike, fewestDips = 0.12, 0.1, 0.08
		steady := newSteadyTracker(f)
		if steady.dips < fewestDips && bandMean(steady.spectrum) > r.meanPower()/2 {
			// The data are mostly steady tones, so those are the signal.
			steady.spectrum = withoutPeaks(steady.spectrum)
			if bandMean(steady.spectrum) < 1.25*white.bound() {
				return plain, nil
			}
			return steady.profile(r), nil
		}
		t := track(steady)
		if steady.holes > mostHoles || t.like < leastLike {
			return plain, nil
		}
		if t == steady && t.looksWhite(r, white.floor, sampleRate >= audioRate) {
			return plain, nil
		}
		if pulses, err := t.isPulses(r, white.floor); pulses || err != nil {
			return plain, err
		}
		return t.profile(r), nil
	})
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

// denseSignal is the share of a fit below which the signal hides most of the noise.
const denseSignal = 0.3

// track returns a fit that changes over time only if that explains much more of
// the spectrogram. A loud signal also moves the gain, but does not look like
// noise once it is divided out.
func track(steady *tracker) *tracker {
	const reach = 15 // frames: a quarter of a second of audio
	const leastVariation, leastGain = 0.12, 0.06
	if steady.like+leastGain > 0.95 { // as good as a fit to pure noise
		return steady
	}
	moving := newTracker(steady.field, reach)
	if moving.like < max(denseSignal, steady.like+leastGain) || moving.variation() < leastVariation {
		return steady
	}
	return moving
}

// looksWhite reports whether what a steady fit has above a white floor is
// negligible, or is more likely signal than noise.
func (t *tracker) looksWhite(r *record, white floor, audio bool) bool {
	const negligible = 1.25
	limit, fitted := negligible*white.bound(), bandMean(t.spectrum)
	// What is left of a drift lies in the lowest bins.
	if fitted < limit || r.drifts && bandMean(t.spectrum[2:]) < limit {
		return true
	}
	if !t.hasFlatFloor() {
		return false
	}
	// There is a white floor, with something steady on it. In audio that is
	// usually rumble or hum, unless it is all there is, or is notes that come and
	// go. In other fields a steady signal is the rule.
	share := (fitted - white.power) / max(r.meanPower()-white.power, tiny)
	if !audio {
		return share > 0.1
	}
	return share > 0.6 || t.like < 0.6 && bandMean(withoutPeaks(t.spectrum)) < limit
}

// isPulses reports whether what the fit takes for noise is a train of pulses
// too quick for its frames, like heartbeats: shorter frames then find much less.
func (t *tracker) isPulses(r *record, white floor) (bool, error) {
	const shortFrame = 64
	if t.bins <= shortFrame {
		return false, nil
	}
	f, err := r.spectrogramField(shortFrame)
	if err != nil {
		return false, err
	}
	// The lowest bins of a short frame cannot tell noise from drift.
	upper := func(spectrum []float64) float64 { return bandMean(spectrum[4*(len(spectrum)-1)/shortFrame:]) }
	short := newTracker(f, t.reach*t.bins/f.shape[1])
	between, fitted := upper(short.meanSpectrum()), upper(t.meanSpectrum())
	return between < 0.4*fitted || between < 0.7*fitted && between < 1.5*white.power, nil
}

// hasFlatFloor reports whether the quietest half of the band has one level.
func (t *tracker) hasFlatFloor() bool {
	const bands, tolerance = 8, 1.15
	var levels []float64
	for b := range bands {
		levels = append(levels, quantile.Of(slices.Clone(t.spectrum[b*t.bins/bands:(b+1)*t.bins/bands]), 0.5))
	}
	slices.Sort(levels)
	chance := 2 * math.Sqrt(t.cellVariance*bands/float64(t.liveRows()*t.bins))
	return levels[bands/2-1] < levels[0]*(tolerance+chance)
}

// withoutPeaks levels the narrow peaks of a spectrum, but for one at zero frequency.
func withoutPeaks(spectrum []float64) []float64 {
	const half = 8
	slide := func(x []float64, pick func([]float64) float64) []float64 {
		picked := make([]float64, len(x))
		for i := range x {
			picked[i] = pick(x[max(0, i-half):min(len(x), i+half+1)])
		}
		return picked
	}
	opened := slide(slide(spectrum, slices.Min), slices.Max)
	for i := range min(len(opened), 2*half) {
		opened[i] = max(opened[i], slices.Min(spectrum[:i+1]))
	}
	return opened
}

// variation is the standard deviation of the gain's logarithm about each bin's mean.
func (t *tracker) variation() float64 {
	var variance float64
	var bands float64
	var logs []float64
	for bin := 0; bin < t.bins; bin += t.bins/16 + 1 {
		logs = logs[:0]
		for i := bin; i < len(t.gain); i += t.bins {
			if t.isLive(i) {
				logs = append(logs, math.Log(t.gain[i]))
			}
		}
		variance += stat.PopVariance(logs, nil)
		bands++
	}
	return math.Sqrt(variance / bands)
}
