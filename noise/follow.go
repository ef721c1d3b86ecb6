package noise

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ogstune/ogstune/internal/silence"
)

// Follow is [EstimateProfile] for another stretch of the recording that p was measured
// on. For audio it is many times as fast, since it keeps what p has settled: the
// scale, the kind of drift and the frame. Silent marks the samples that hold no noise, and may
// be nil. It is safe for concurrent use.
func (p *Profile) Follow(y []float64, silent []bool, sampleRate float64) (*Profile, error) {
	if silent != nil && len(silent) != len(y) {
		return nil, fmt.Errorf("the mask has %d values, and the data %d", len(silent), len(y))
	}
	if p.origin != nil && len(y) >= fewestPatchRows*patchFrames*p.origin.frame/2 {
		if quick, err := p.origin.follow(y, silent); quick != nil || err != nil {
			return quick, err
		}
	}
	return EstimateProfile(y, sampleRate)
}

// An origin is what was settled in fitting a profile to audio.
type origin struct {
	unit      float64
	baselines []baseline
	frame     int
}

// follow tracks the noise on patches of the spectrogram. It returns nil if the
// result is not like Gaussian noise, as for tones or pulses, which patches hide.
func (o *origin) follow(y []float64, silent []bool) (*Profile, error) {
	r := &record{values: floats.ScaleTo(borrow(len(y)), 1/o.unit, y), shape: []int{len(y)}, parts: 1, silent: silent, unit: o.unit}
	defer giveBack(r.values)
	silence.Clear(r.values, silent)
	if sum := floats.Dot(r.values, r.values); !(sum < 1/tiny) {
		return nil, nil
	}
	for _, b := range o.baselines {
		if err := r.subtract(r.values, b); err != nil {
			return nil, err
		}
	}
	cells, err := r.spectrogramGrid(o.frame)
	if err != nil {
		return nil, err
	}
	defer cells.release()
	patches := cells.patches()
	defer patches.release()
	if patches.liveRows() < fewestPatchRows/2 {
		return nil, nil
	}
	t := track(newSteadyTracker(patches), trackingReach/patchFrames)
	defer t.release()
	detail := t.detail(cells)
	most := mostHoles
	if t.reach == 0 {
		most = negligible * holeDepth // steady noise is Gaussian, so more holes mean that notes have raised the fit
	}
	if holes := t.holesIn(cells, detail); !(holes > fewestHoles/2 && holes < most) {
		return nil, nil
	}
	return t.profile(r, detail), nil
}

// patchFreedom is how many independent powers a patch is worth. Under a sine window, the
// powers in neighbouring bins have the correlation 1/4, and those in neighbouring frames 1/π².
const patchFreedom = patchFrames * patchBins / (1 + 2*0.25*(patchBins-1)/patchBins) / (1 + 2/(math.Pi*math.Pi)*(patchFrames-1)/patchFrames)

var patchQuantile = sync.OnceValue(func() float64 { return distuv.Gamma{Alpha: patchFreedom, Beta: patchFreedom}.Quantile(lowQuantile) })

// patches returns the mean power of each patch of a spectrogram. The last few
// frames and bins, which fill none, are left out.
func (f *powerGrid) patches() *powerGrid {
	bins := f.shape[1]
	rows, bands := f.shape[0]/patchFrames, bins/patchBins
	g := &powerGrid{
		power: borrow(rows * bands), shape: []int{rows, bands}, patched: true, cellVariance: f.cellVariance / (patchFrames * patchBins),
		// The rings hold about as many cells as those of a spectrogram.
		guard: []int{0, 0}, near: [][]int{{2, 0}, {0, 2}},
	}
	for j := range rows {
		row, first, second := g.power[j*bands:][:bands], f.power[2*j*bins:][:bins], f.power[(2*j+1)*bins:][:bins]
		for band := range row {
			a, b := (*[patchBins]float64)(first[band*patchBins:]), (*[patchBins]float64)(second[band*patchBins:])
			row[band] = ((a[0] + a[1]) + (a[2] + a[3]) + ((b[0] + b[1]) + (b[2] + b[3]))) / (patchFrames * patchBins)
		}
	}
	for j := range rows {
		if !f.isLive(2*j*bins) || !f.isLive((2*j+1)*bins) {
			g.kill(j*bands, (j+1)*bands)
		}
	}
	return g
}

// bandOf returns the band of a fit on patches that holds a bin of their spectrogram.
func (t *tracker) bandOf(bin int) int { return min(bin/patchBins, t.bins-1) }

// detail returns the noise's power in each bin of the cells, over that of its band.
func (t *tracker) detail(cells *powerGrid) []float64 {
	bins := cells.shape[1]
	// As in fitSpectrum, a band with no empty patch keeps its own level.
	detail := slices.Repeat([]float64{1}, bins)
	for j := range t.frames {
		first, second := cells.power[2*j*bins:][:bins], cells.power[(2*j+1)*bins:][:bins]
		gain, weight := t.row(t.gain, j), 0.0
		for band, empty := range t.row(t.empty, j) {
			weight = empty / (gain[band] * t.spectrum[band])
			sums, a, b := (*[patchBins]float64)(detail[band*patchBins:]), (*[patchBins]float64)(first[band*patchBins:]), (*[patchBins]float64)(second[band*patchBins:])
			sums[0] += weight * (a[0] + b[0])
			sums[1] += weight * (a[1] + b[1])
			sums[2] += weight * (a[2] + b[2])
			sums[3] += weight * (a[3] + b[3])
		}
		for bin := t.bins * patchBins; bin < bins; bin++ {
			detail[bin] += weight * (first[bin] + second[bin])
		}
	}
	sums := slices.Clone(detail)
	for bin := range detail {
		detail[bin] /= floats.Sum(sums[t.bandOf(bin)*patchBins:][:patchBins]) / patchBins
	}
	return detail
}

// holesIn is the fit's holes, on some of the frames that its patches were made of.
func (t *tracker) holesIn(cells *powerGrid, detail []float64) float64 {
	const rowsApart = 8
	var holes, total float64
	for j := 0; j < t.frames; j += rowsApart {
		if !t.isLive(j * t.bins) {
			continue
		}
		gain := t.row(t.gain, j)
		for bin, power := range cells.power[j*patchFrames*len(detail):][:len(detail)] {
			fit := gain[t.bandOf(bin)] * t.spectrum[t.bandOf(bin)] * detail[bin]
			holes, total = holes+fit*isBelow(power, holeDepth*fit), total+fit
		}
	}
	return holes / total
}
