package noise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// track returns a fit that changes over time only if that explains much more of
// the spectrogram. A loud signal also moves the gain, but does not look like
// noise once it is divided out. It releases the other fit.
func track(steady *tracker, reach int) *tracker {
	if steady.like+leastGain > likeInNoise {
		return steady
	}
	moving := newTracker(steady.powerGrid, reach)
	if moving.like < max(denseSignal/2, steady.like+leastGain) || moving.variation() < leastVariation {
		moving.release()
		return steady
	}
	steady.release()
	return moving
}

// dropTones takes steady tones out of the fit if they hold most of the data's
// power, since they are then the signal. It reports whether they do.
func (t *tracker) dropTones(r *record) bool {
	if t.holes >= fewestHoles/2 || bandMean(t.spectrum) <= r.meanPower()/2 {
		return false
	}
	t.spectrum = withoutPeaks(t.spectrum)
	return true
}

// betweenPulses returns t, unless shorter frames find clearly less noise and fit it
// well. Then t has taken a train of pulses, such as heartbeats or knocks, for noise,
// and it returns their fit.
func (t *tracker) betweenPulses(r *record) (*tracker, error) {
	const shortFrame = 2 * shortestFrame
	if t.bins <= shortFrame {
		return t, nil
	}
	f, err := r.spectrogramGrid(shortFrame)
	if err != nil {
		return nil, err
	}
	// The lowest bins of a short frame cannot tell noise from drift.
	upper := func(spectrum []float64) float64 { return bandMean(spectrum[len(spectrum)/gainBands:]) }
	finer := t.bins / f.shape[1]
	rough := newTracker(f, t.reach*finer)
	level := upper(rough.meanSpectrum())
	if rough.release(); clearly*level > upper(t.meanSpectrum()) {
		f.release()
		return t, nil
	}
	if short := track(newSteadyTracker(f), trackingReach*finer); short.like > 1.0/2 && short.holes < mostHoles {
		return short, nil
	}
	return t, nil
}

// withoutPeaks levels the narrow peaks of a spectrum, but for one at zero frequency.
func withoutPeaks(spectrum []float64) []float64 {
	const half = peakBins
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
	for bin := 0; bin < t.bins; bin += t.bins/gainBands + 1 {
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
