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
	t.spectrum, t.gain = make([]float64, t.bins), borrowFilled(len(f.power), 1)
	return t
}

// release gives back the fit's memory, but not the grid's.
func (t *tracker) release() { giveBack(t.gain, t.empty) }

// row returns frame j of an array that has a value for each cell.
func (t *tracker) row(cells []float64, j int) []float64 { return cells[j*t.bins:][:t.bins] }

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
	limits := t.ringLimits()
	defer giveBack(limits[:]...)
	for range trackingRounds {
		t.findEmpty(limits)
		t.fitSpectrum(2 * t.cellShare())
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

// lowMean allows for patches, whose powers scatter less.
func (t *tracker) lowMean(values []float64) float64 {
	if t.patched {
		return max(tiny, numeric.Quantile(values, lowQuantile)/patchQuantile())
	}
	return lowMean(values)
}

// cellShare is the part of one of the grid's cells that one of a spectrogram makes.
func (t *tracker) cellShare() float64 {
	if t.patched {
		return 1.0 / (patchFrames * patchBins)
	}
	return 1
}

func (t *tracker) startSpectrum() {
	column := make([]float64, 0, t.frames)
	for bin := range t.bins {
		column = column[:0]
		for i := bin; i < len(t.power); i += t.bins {
			if t.isLive(i) {
				column = append(column, t.power[i]/t.gain[i])
			}
		}
		t.spectrum[bin] = t.lowMean(column)
	}
	if t.patched {
		return
	}
	// The end bins are real, so they are near zero more often.
	normal := math.Sqrt2 * math.Erfinv(lowQuantile)
	t.spectrum[0] *= -math.Log(1-lowQuantile) / (normal * normal)
	t.spectrum[t.bins-1] *= -math.Log(1-lowQuantile) / (normal * normal)
	smoothSpectrum(t.spectrum)
}

// capByPauses lowers the spectrum to at most allowance times that of the quietest
// frames. Where a signal is nearly always on, only they show the noise.
func (t *tracker) capByPauses(allowance float64) {
	whitened := t.whitened()
	defer giveBack(whitened)
	loudness := make([]float64, t.frames)
	var order []int
	for j := range loudness {
		if t.isLive(j * t.bins) {
			order = append(order, j)
			sum := 0.0
			for _, power := range t.row(whitened, j) {
				sum += math.Sqrt(power)
			}
			loudness[j] = sum
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(loudness[a], loudness[b]), a-b) })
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
func smoothSpectrum(spectrum []float64) {
	raw := slices.Clone(spectrum)
	for bin := 1; bin < len(raw)-1; bin++ {
		spectrum[bin] = min((raw[bin-1]+2*raw[bin]+raw[bin+1])/4, clearly*raw[bin])
	}
}

// startGain follows the level of each frame's quieter bins, by a sliding quantile
// that a signal must fill most of a second to move.
func (t *tracker) startGain() {
	levels := make([]float64, t.frames)
	row := make([]float64, t.bins)
	for j := range levels {
		levels[j] = t.lowMean(floats.DivTo(row, t.power[j*t.bins:][:t.bins], t.spectrum))
	}
	var window []float64 // the live levels within reach, in order
	reach := 2 * t.reach
	for j := -reach; j < t.frames; j++ {
		if k := j - reach - 1; k >= 0 && t.isLive(k*t.bins) {
			at, _ := slices.BinarySearch(window, levels[k])
			window = slices.Delete(window, at, at+1)
		}
		if k := j + reach; k < t.frames && t.isLive(k*t.bins) {
			at, _ := slices.BinarySearch(window, levels[k])
			window = slices.Insert(window, at, levels[k])
		}
		if j >= 0 && len(window) > 0 {
			level := window[0]
			if len(window) > 1 {
				level = interpolate(window, gainQuantile)
			}
			fill(t.row(t.gain, j), level)
		}
	}
}

// whitened returns the data over the fit. They are borrowed.
func (t *tracker) whitened() []float64 {
	whitened := borrow(len(t.power))
	for j := range t.frames {
		row := t.row(whitened, j)
		power, gain, spectrum := t.row(t.power, j)[:len(row)], t.row(t.gain, j)[:len(row)], t.spectrum[:len(row)]
		for bin := range row {
			row[bin] = power[bin] / (gain[bin] * spectrum[bin])
		}
	}
	return whitened
}

// ringLimits returns the most that each cell's two rings of neighbours may sum to, over the
// fit. Noise that changes is rough on a small scale too, and its own swells must count.
func (t *tracker) ringLimits() (limits [2][]float64) {
	slack := surely
	if t.reach > 0 && t.patched {
		slack = patchSlack
	} else if t.reach > 0 {
		slack = swellSlack
	}
	inner := t.liveCounts(t.guard)
	defer giveBack(inner)
	for ring := range limits {
		outer := t.liveCounts(t.near[ring])
		count, limit := 0.0, math.Inf(1)
		for i, n := range outer {
			if n -= inner[i]; n != count {
				if count, limit = n, math.Inf(1); n > 0 {
					limit = n + slack*math.Sqrt(n*t.cellVariance)
				}
			}
			if outer[i] = limit; !t.isLive(i) {
				outer[i] = -1
			}
		}
		limits[ring] = outer
	}
	return limits
}

// findEmpty marks the cells whose neighbours are not much above the fit.
func (t *tracker) findEmpty(limits [2][]float64) {
	giveBack(t.empty)
	cells := t.whitened()
	inner, first, second := boxSums(cells, t.shape, t.guard), boxSums(cells, t.shape, t.near[0]), boxSums(cells, t.shape, t.near[1])
	defer giveBack(inner, first, second)
	firstLimit, secondLimit, ceiling := limits[0][:len(cells)], limits[1][:len(cells)], swellCeiling
	if t.patched {
		ceiling = patchCeiling
	}
	for i, own := range cells {
		cells[i] = isBelow(own, ceiling) * isBelow(first[i]-inner[i], firstLimit[i]) * isBelow(second[i]-inner[i], secondLimit[i])
	}
	t.empty = cells
}

// fitSpectrum counts each bin's last value as so many cells, for bins that have
// few empty ones.
func (t *tracker) fitSpectrum(inertia float64) {
	sums, counts := floats.ScaleTo(make([]float64, t.bins), inertia, t.spectrum), slices.Repeat([]float64{inertia}, t.bins)
	for j := range t.frames {
		empty, power, gain, counts := t.row(t.empty, j)[:len(sums)], t.row(t.power, j)[:len(sums)], t.row(t.gain, j)[:len(sums)], counts[:len(sums)]
		for bin := range sums {
			sums[bin] += empty[bin] * power[bin] / gain[bin]
			counts[bin] += empty[bin]
		}
	}
	for bin := range t.spectrum {
		t.spectrum[bin] = max(tiny, sums[bin]/counts[bin])
	}
	if !t.patched {
		smoothSpectrum(t.spectrum)
	}
}

// fitGain takes the mean over all frequencies, then lets each band depart from it
// as far as it has empty cells to show for that.
func (t *tracker) fitGain() {
	ratios := borrow(len(t.power))
	defer giveBack(ratios)
	for j := range t.frames {
		row := t.row(ratios, j)
		empty, power, spectrum := t.row(t.empty, j)[:len(row)], t.row(t.power, j)[:len(row)], t.spectrum[:len(row)]
		for bin := range row {
			row[bin] = empty[bin] * power[bin] / spectrum[bin]
		}
	}
	half := (t.reach + 1) / 2
	// pull moves gains toward the mean of their surroundings; inertia is in cells.
	pull := func(gains, ratios, empty []float64, shape []int, bins int, inertia float64) {
		smooth := func(x []float64) []float64 { // a triangle over time
			once := boxSums(x, shape, []int{half, bins})
			defer giveBack(once)
			return boxSums(once, shape, []int{half, 0})
		}
		sums, counts := smooth(ratios), smooth(empty)
		defer giveBack(sums, counts)
		inertia *= float64(2*half) * t.cellShare()
		for i := range gains {
			gains[i] = larger(tiny, (sums[i]+inertia*gains[i])/(counts[i]+inertia))
		}
	}
	overall := t.frameSums(t.gain)
	floats.Scale(1/float64(t.bins), overall)
	pull(overall, t.frameSums(ratios), t.frameSums(t.empty), []int{t.frames, 1}, 0, gainInertia)
	for j, level := range overall {
		fill(t.row(t.gain, j), level)
	}
	pull(t.gain, ratios, t.empty, t.shape, t.bins/gainBands, 2*gainInertia)
}

func (t *tracker) frameSums(cells []float64) []float64 {
	sums := make([]float64, t.frames)
	for j := range sums {
		sums[j] = floats.Sum(t.row(cells, j))
	}
	return sums
}

// measureFit sets like, holes and spread.
func (t *tracker) measureFit() {
	var like, holes, spread float64
	patch := []int{2, 2}
	if t.patched {
		patch = []int{1, 0} // as many cells
	}
	whitened := t.whitened()
	sums, counts := boxSums(whitened, t.shape, patch), t.liveCounts(patch)
	defer giveBack(whitened, sums, counts)
	total, below := tiny, tiny
	for j := range t.frames {
		if !t.isLive(j * t.bins) {
			continue
		}
		whitened, gain, sums, counts := t.row(whitened, j), t.row(t.gain, j), t.row(sums, j), t.row(counts, j)
		for bin, power := range t.spectrum {
			weight, mean := gain[bin]*power, sums[bin]/counts[bin]
			total += weight
			holes += weight * isBelow(whitened[bin], holeDepth)
			like += weight * isBelow(denseSignal, mean) * isBelow(mean, clearly)
			// Patches overlap, so a quarter of them say as much as all, for fewer logarithms.
			if t.reach > 0 && (j|bin)&1 == 0 && mean < 1 {
				deviation, root := math.Log(mean+tiny), math.Sqrt(weight)
				spread, below = spread+root*deviation*deviation, below+root
			}
		}
	}
	t.like, t.holes, t.spread = like/total, holes/total, spread/below
}

// isBelow is 1 if a < b and otherwise 0, without a branch.
func isBelow(a, b float64) float64 {
	return math.Float64frombits(math.Float64bits(1) & uint64(int64(math.Float64bits(a-b))>>63))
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

// profile converts the fit to the record's units. A fit on patches needs its detail.
func (t *tracker) profile(r *record, detail []float64) *Profile {
	mean := t.meanSpectrum()
	meanGain := floats.DivTo(make([]float64, t.bins), mean, t.spectrum)
	p, framesInRow := &Profile{spectrum: mean}, 1
	if t.patched {
		p.spectrum, framesInRow = make([]float64, len(detail)), patchFrames
		for bin, share := range detail {
			p.spectrum[bin] = share * mean[t.bandOf(bin)]
		}
		smoothSpectrum(p.spectrum)
	}
	power := bandMean(p.spectrum)

	variance, counts := 0.0, slices.Repeat([]float64{t.cellShare()}, t.bins)
	for j := range t.frames {
		floats.Add(counts, t.row(t.empty, j))
	}
	for bin, count := range counts {
		variance += mean[bin] / power * (mean[bin] / power) * 2 * t.cellVariance / count
	}
	floats.Scale(1/power, p.spectrum)
	p.Level = r.level(floor{power: power, relativeError: math.Sqrt(variance) / float64(t.bins)})
	if t.reach == 0 {
		return p
	}
	// Swells with a log-variance of v hold exp(v) times the mean power, by their
	// own weight, and the fit leaves about as much again out of its mean.
	p.swell = min(mostSwell, math.Exp(2*(t.spread-gaussianSpread)))

	const rowsApart = 2
	p.step = rowsApart * framesInRow * (len(p.spectrum) - 1)
	p.gains = make([][gainBands + 1]float32, (t.frames+2*rowsApart)/rowsApart)
	row := make([]float64, t.bins)
	for moment := range p.gains {
		floats.DivTo(row, t.row(t.gain, max(0, min(moment*rowsApart-1, t.frames-1))), meanGain)
		for b := range p.gains[moment] {
			p.gains[moment][b] = float32(larger(1e-20, interpolate(row, float64(b)/gainBands)))
		}
	}
	return p
}
