package htmlreport

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/report/internal/chart"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tune"
	"gonum.org/v1/gonum/floats"
)

const spectrogramColumns, spectrogramRows = 720, 260

// newSpectrograms returns nil unless the data are sound, or were denoised in a spectrogram.
func newSpectrograms(x excerpt, r *tune.Result) *pictures {
	n := len(x.before)
	if x.isComplex || (!r.Describe().Spectral && !x.isAudio()) || n < 256 {
		return nil
	}
	// The frame suits the eye, and need not be the filter's: the usual one for sound,
	// and otherwise some four times as many frames as bins.
	frame := min(math.Sqrt(float64(n)), 512)
	if x.isAudio() {
		frame = min(numeric.AudioFrame*x.rate, float64(n)/8)
	}
	transform, err := stft.New(stft.SmoothLength(int(frame)))
	if err != nil {
		return nil
	}
	unit, unitName := powerUnit(r.Sigma, numeric.Peak(x.before))
	hop := transform.Hop()
	frames := n/hop - 1
	var levels [3][]float64
	var columns int
	for i, values := range x.stages(false) {
		levels[i], columns = spectrogram(transform, values, frames, unit)
	}
	floor := quietest
	if len(r.NoiseSpectrum) > 0 {
		sorted := slices.Sorted(slices.Values(r.NoiseSpectrum))
		floor += max(-40, min(0, 10*math.Log10(sorted[len(sorted)/4])))
	}
	scale := powerScale(unitName, floor, slices.Max(levels[0])-3)
	set := &pictures{Keys: []colorKey{scale.key()}, Stacked: true}
	for i := range levels {
		p := newPlot(chart.Figure{Title: stageNames[i], X: x.timeAxis(x.start+hop/2, frames*hop), Y: x.frequencyAxis()}, medium)
		p.Picture = &picture{Source: scale.paint(levels[i], columns)}
		set.Plots = append(set.Plots, p)
	}
	stack(set.Plots)
	return set
}

// spectrogram returns mean power in dB above unit², in rows from the highest
// frequency down, for the frames that lie wholly within samples. It overwrites samples.
func spectrogram(t *stft.Transform, samples []float64, frames int, unit float64) (levels []float64, columns int) {
	// An offset would swamp the lowest bins and the colour scale.
	floats.AddConst(-floats.Sum(samples)/float64(len(samples)), samples)
	bins := t.Bins()
	columns, rows := min(frames, spectrogramColumns), min(bins, spectrogramRows)
	levels = make([]float64, rows*columns)
	counts := make([]float64, rows*columns)
	for i, c := range t.Forward(nil, samples)[bins : (frames+1)*bins] {
		cell := (rows-1-i%bins*rows/bins)*columns + i/bins*columns/frames
		levels[cell] += numeric.Power(c, unit)
		counts[cell]++
	}
	floats.Div(levels, counts)
	return inDecibels(levels), columns
}

// frequencyScale returns the sample rate in the unit that suits it.
func (x excerpt) frequencyScale() (rate float64, unit string) {
	switch {
	case x.rate >= numeric.AudioRate:
		return x.rate / 1000, "kHz"
	case x.rate > 0:
		return x.rate, "Hz"
	}
	return 1, "cycles/sample"
}

func (x excerpt) frequencyAxis() chart.Axis {
	rate, unit := x.frequencyScale()
	if x.isComplex {
		return chart.Linear("Frequency", unit, []float64{-rate / 2, rate / 2})
	}
	return chart.Linear("Frequency", unit, []float64{0, rate / 2})
}
