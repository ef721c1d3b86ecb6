package noise

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
)

// A tracker fits noise power = spectrum(frequency) × gain(time, frequency) to the
// empty cells of a spectrogram. The gain is smooth along both axes.
type tracker struct {
	*powerGrid
	frames, bins int
	spectrum     []float64
	gain         []float64 // for each cell
	empty        []float64 // 1 for a cell that looks like noise alone, else 0
	// reach is the half-width, in frames, of the stretch that the gain averages; 0 for steady noise.
	reach int
	// like is the share of the fitted power that lies where the data are like it.
	like float64
	// holes is the share that lies on cells far below the fit: a tenth for noise,
	// and none for a steady tone.
	holes float64
	// spread is the mean square of the log of the data over the fit, on patches
	// below the fit, which no signal reaches.
	spread float64
}

func blankTracker(f *powerGrid, reach int) *tracker {
	t := &tracker{powerGrid: f, frames: f.shape[0], bins: f.shape[1], reach: reach}
	t.spectrum, t.gain = make([]float64, t.bins), slices.Repeat([]float64{1}, len(f.power))
	return t
}

// newAverage takes every live cell for noise.
func newAverage(f *powerGrid) *tracker {
	t := blankTracker(f, 0)
	t.empty = f.liveCounts([]int{0, 0})
	t.fitSpectrum(0)
	return t
}

func newTracker(f *powerGrid, reach int) *tracker {
	t := blankTracker(f, reach)
	t.startSpectrum()
	if reach > 0 {
		t.startGain()
		t.startSpectrum()
	}
	t.capByPauses(medianCeiling)
	for range trackingRounds {
		t.findEmpty()
		t.fitSpectrum(2)
		if reach > 0 {
			t.fitGain()
		}
	}
	t.measureFit()
	return t
}

func newSteadyTracker(f *powerGrid) *tracker {
	t := newTracker(f, 0)
	if t.like < denseSignal {
		t.capByPauses(flatTolerance) // the fit has crept up into the signal
	}
	return t
}

// tiny keeps quotients finite where a band holds nothing.
const tiny = 1e-40

// lowMean is the mean of exponential values, judged from a low quantile, which a
// signal in some of them moves little. It reorders them.
func lowMean(values []float64) float64 {
	return max(tiny, numeric.Quantile(values, lowQuantile)/-math.Log(1-lowQuantile))
}

func (t *tracker) startSpectrum() {
	var column []float64
	for bin := range t.bins {
		column = column[:0]
		for i := bin; i < len(t.power); i += t.bins {
			if t.isLive(i) {
				column = append(column, t.power[i]/t.gain[i])
			}
		}
		t.spectrum[bin] = lowMean(column)
	}
	// The end bins are real, so they are near zero more often.
	normal := math.Sqrt2 * math.Erfinv(lowQuantile)
	t.spectrum[0] *= -math.Log(1-lowQuantile) / (normal * normal)
	t.spectrum[t.bins-1] *= -math.Log(1-lowQuantile) / (normal * normal)
	t.smoothSpectrum()
}

// capByPauses lowers the spectrum to at most allowance times that of the quietest
// frames. Where a signal is nearly always on, only they show the noise.
func (t *tracker) capByPauses(allowance float64) {
	whitened := t.whitened()
	loudness := make([]float64, t.frames)
	var order []int
	for j := range loudness {
		if t.isLive(j * t.bins) {
			order = append(order, j)
			for _, power := range whitened[j*t.bins:][:t.bins] {
				loudness[j] += math.Sqrt(power)
			}
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(loudness[a], loudness[b]) })
	order = order[:min(len(order), max(fewestPauses, int(pauseShare*float64(len(order)))))]
	mean := make([]float64, t.bins)
	for _, j := range order {
		floats.AddScaled(mean, 1/float64(len(order)), whitened[j*t.bins:][:t.bins])
	}
	shape, half := []int{t.bins}, []int{1}
	floats.DivTo(mean, boxSums(mean, shape, half), boxSizes(shape, half))
	for bin, ratio := range mean {
		t.spectrum[bin] = max(tiny, t.spectrum[bin]*min(1, allowance*ratio))
	}
}

// smoothSpectrum averages neighbouring bins, without spreading a peak or an edge.
func (t *tracker) smoothSpectrum() {
	raw := slices.Clone(t.spectrum)
	for bin := 1; bin < t.bins-1; bin++ {
		t.spectrum[bin] = min((raw[bin-1]+2*raw[bin]+raw[bin+1])/4, clearly*raw[bin])
	}
}

// startGain follows the level of each frame's quieter bins, by a sliding quantile
// that a signal must fill most of a second to move.
func (t *tracker) startGain() {
	levels := make([]float64, t.frames)
	row := make([]float64, t.bins)
	for j := range levels {
		levels[j] = lowMean(floats.DivTo(row, t.power[j*t.bins:][:t.bins], t.spectrum))
	}
	var window []float64
	reach := 2 * t.reach
	for j := range levels {
		window = window[:0]
		for k := max(0, j-reach); k < min(t.frames, j+reach+1); k++ {
			if t.isLive(k * t.bins) {
				window = append(window, levels[k])
			}
		}
		if len(window) > 0 {
			level := numeric.Quantile(window, gainQuantile)
			for bin := range t.bins {
				t.gain[j*t.bins+bin] = level
			}
		}
	}
}

func (t *tracker) whitened() []float64 {
	whitened := floats.DivTo(make([]float64, len(t.power)), t.power, t.gain)
	for j := range t.frames {
		floats.Div(whitened[j*t.bins:][:t.bins], t.spectrum)
	}
	return whitened
}

// findEmpty marks the cells whose neighbours are not much above the fit. Noise
// that changes is rough on a small scale too, and its own swells must count.
func (t *tracker) findEmpty() {
	slack := surely
	if t.reach > 0 {
		slack = swellSlack
	}
	whitened := t.whitened()
	scores, unused := floats.ScaleTo(make([]float64, len(whitened)), 1/swellCeiling, whitened), make([]float64, len(whitened))
	s := t.newScorer(whitened)
	for _, ring := range t.near {
		s.raise(scores, unused, ring, slack)
	}
	for i, score := range scores {
		scores[i] = 0
		if score <= 1 && t.isLive(i) {
			scores[i] = 1
		}
	}
	t.empty = scores
}

// fitSpectrum counts each bin's last value as so many cells, for bins that have
// few empty ones.
func (t *tracker) fitSpectrum(inertia float64) {
	sums, counts := floats.ScaleTo(make([]float64, t.bins), inertia, t.spectrum), slices.Repeat([]float64{inertia}, t.bins)
	for j := range t.frames {
		for bin := range t.bins {
			i := j*t.bins + bin
			sums[bin] += t.empty[i] * t.power[i] / t.gain[i]
			counts[bin] += t.empty[i]
		}
	}
	for bin := range t.spectrum {
		t.spectrum[bin] = max(tiny, sums[bin]/counts[bin])
	}
	t.smoothSpectrum()
}

// fitGain takes the mean over all frequencies, then lets each band depart from it
// as far as it has empty cells to show for that.
func (t *tracker) fitGain() {
	ratios := floats.MulTo(make([]float64, len(t.power)), t.power, t.empty)
	for j := range t.frames {
		floats.Div(ratios[j*t.bins:][:t.bins], t.spectrum)
	}
	half := (t.reach + 1) / 2
	// pull moves gains toward the mean of their surroundings; inertia is in cells.
	pull := func(gains, ratios, empty []float64, shape []int, bins int, inertia float64) {
		smooth := func(x []float64) []float64 { // a triangle over time
			return boxSums(boxSums(x, shape, []int{half, bins}), shape, []int{half, 0})
		}
		sums, counts := smooth(ratios), smooth(empty)
		inertia *= float64(2 * half)
		for i := range gains {
			gains[i] = max(tiny, (sums[i]+inertia*gains[i])/(counts[i]+inertia))
		}
	}
	overall := t.frameSums(t.gain)
	floats.Scale(1/float64(t.bins), overall)
	pull(overall, t.frameSums(ratios), t.frameSums(t.empty), []int{t.frames, 1}, 0, gainInertia)
	for i := range t.gain {
		t.gain[i] = overall[i/t.bins]
	}
	pull(t.gain, ratios, t.empty, t.shape, t.bins/gainBands, 2*gainInertia)
}

func (t *tracker) frameSums(cells []float64) []float64 {
	sums := make([]float64, t.frames)
	for j := range sums {
		for _, v := range cells[j*t.bins:][:t.bins] {
			sums[j] += v
		}
	}
	return sums
}

// measureFit sets like, holes and spread.
func (t *tracker) measureFit() {
	var like, holes, spread float64
	patch := []int{2, 2}
	whitened := t.whitened()
	sums, counts := boxSums(whitened, t.shape, patch), t.liveCounts(patch)
	total, below := tiny, tiny
	for i, sum := range sums {
		if !t.isLive(i) {
			continue
		}
		weight := t.gain[i] * t.spectrum[i%t.bins]
		total += weight
		if whitened[i] < holeDepth {
			holes += weight
		}
		mean := sum / counts[i]
		if mean < 1 && t.reach > 0 {
			deviation := math.Log(mean + tiny)
			spread += math.Sqrt(weight) * deviation * deviation
			below += math.Sqrt(weight)
		}
		if mean > denseSignal && mean < clearly {
			like += weight
		}
	}
	t.like, t.holes, t.spread = like/total, holes/total, spread/below
}

func (t *tracker) meanSpectrum() []float64 {
	mean := make([]float64, t.bins)
	for j := range t.frames {
		if t.isLive(j * t.bins) {
			floats.Add(mean, t.gain[j*t.bins:][:t.bins])
		}
	}
	floats.Scale(1/float64(t.liveRows()), mean)
	floats.Mul(mean, t.spectrum)
	return mean
}

// profile converts the fit to the record's units.
func (t *tracker) profile(r *record) *Profile {
	p := &Profile{spectrum: t.meanSpectrum()}
	meanGain := floats.DivTo(make([]float64, t.bins), p.spectrum, t.spectrum)
	power := bandMean(p.spectrum)
	floats.Scale(1/power, p.spectrum)

	variance := 0.0
	for bin, share := range p.spectrum {
		count := 1.0
		for i := bin; i < len(t.empty); i += t.bins {
			count += t.empty[i]
		}
		variance += share * share * 2 * t.cellVariance / count
	}
	p.Level = r.level(floor{power: power, relativeError: math.Sqrt(variance) / float64(t.bins)})
	if t.reach == 0 {
		return p
	}
	// Swells with a log-variance of v hold exp(v) times the mean power, by their
	// own weight, and the fit leaves about as much again out of its mean.
	p.swell = min(mostSwell, math.Exp(2*(t.spread-gaussianSpread)))

	const bands, framesApart = gainBands + 1, 2
	p.step = framesApart * (t.bins - 1)
	row := make([]float64, t.bins)
	for centre := 0; centre < t.frames+1+framesApart; centre += framesApart {
		j := max(0, min(centre-1, t.frames-1))
		floats.DivTo(row, t.gain[j*t.bins:][:t.bins], meanGain)
		gains := make([]float32, bands)
		for b := range gains {
			gains[b] = float32(max(1e-20, interpolate(row, float64(b)/(bands-1))))
		}
		p.gains = append(p.gains, gains)
	}
	return p
}
