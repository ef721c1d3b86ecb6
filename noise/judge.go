package noise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/internal/quantile"
)

// denseSignal is the share of a fit below which the signal hides most of the noise.
const denseSignal = 0.3

// trackingReach is in frames: a quarter of a second of audio.
const trackingReach = 15

// track returns a fit that changes over time only if that explains much more of
// the spectrogram. A loud signal also moves the gain, but does not look like
// noise once it is divided out.
func track(steady *tracker, reach int) *tracker {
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

// dropTones takes steady tones out of the fit if they hold most of the data's
// power, since they are then the signal. It reports whether they do.
func (t *tracker) dropTones(r *record) bool {
	const fewestDips = 0.08
	if t.dips >= fewestDips || bandMean(t.spectrum) <= r.meanPower()/2 {
		return false
	}
	t.spectrum = withoutPeaks(t.spectrum)
	return true
}

// looksWhite reports whether what a steady fit has above a white floor is
// negligible, or is more likely signal than noise.
func (t *tracker) looksWhite(r *record, white floor, audio bool) bool {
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

// betweenPulses fits shorter frames. If they find much less, t has taken a train of
// pulses, such as heartbeats or knocks, for noise, and it returns their fit and
// its power over t's. Otherwise it returns nil.
func (t *tracker) betweenPulses(r *record) (short *tracker, ratio float64, err error) {
	const shortFrame, muchLess = 64, 0.7
	if t.bins <= shortFrame {
		return nil, 1, nil
	}
	f, err := r.spectrogramField(shortFrame)
	if err != nil {
		return nil, 0, err
	}
	// The lowest bins of a short frame cannot tell noise from drift.
	upper := func(spectrum []float64) float64 { return bandMean(spectrum[4*(len(spectrum)-1)/shortFrame:]) }
	finer := t.bins / f.shape[1]
	if ratio = upper(newTracker(f, t.reach*finer).meanSpectrum()) / upper(t.meanSpectrum()); ratio >= muchLess {
		return nil, ratio, nil
	}
	return track(newSteadyTracker(f), trackingReach*finer), ratio, nil
}

// fitsClosely holds for noise between pulses, and not for the pulses' own tails.
func (t *tracker) fitsClosely() bool { return t != nil && t.like > 0.5 && t.holes < 0.03 }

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
