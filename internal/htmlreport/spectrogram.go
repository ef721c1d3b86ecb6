package htmlreport

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/chart"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tune"
	"gonum.org/v1/gonum/floats"
)

const spectrogramColumns, spectrogramRows = 720, 260

// newSpectrograms returns nil unless the data are sound, or were denoised in the STFT.
func newSpectrograms(x excerpt, r *tune.Result) *pictures {
	frame := r.Frame
	if r.Domain != tune.STFT {
		frame = 512
	}
	const fewestFrames = 8
	frame = min(frame, 2*len(x.before)/fewestFrames) &^ 1
	if x.isComplex || (r.Domain != tune.STFT && !x.isAudio()) || frame < 8 {
		return nil
	}
	transform, err := stft.New(stft.SmoothLength(frame))
	if err != nil {
		return nil
	}
	unit, unitName := r.Sigma, "dB above σ²"
	if top := peak(x.before); unit < 1e-6*top {
		unit, unitName = 1e-3*top, "dB"
	}
	var levels [3][]float64
	var columns int
	for i, values := range x.stages() {
		levels[i], columns = spectrogram(transform, reals(values, false), unit)
	}
	// The scale starts a little below the noise, at its quietest frequencies.
	floor := -15.0
	if len(r.NoiseSpectrum) > 0 {
		sorted := slices.Sorted(slices.Values(r.NoiseSpectrum))
		floor += max(-40, min(0, 10*math.Log10(sorted[len(sorted)/4])))
	}
	scale := newColorScale(chart.Linear("Power", unitName, []float64{floor, max(15, slices.Max(levels[0])-3)}), heat)
	set := &pictures{Keys: []colorKey{scale.key()}, Stacked: true}
	for i := range levels {
		p := newPlot(chart.Figure{Title: stageNames[i], X: x.timeAxis(x.start, len(x.before)), Y: x.frequencyAxis()}, medium)
		p.Picture = &picture{Source: scale.paint(levels[i], columns)}
		set.Plots = append(set.Plots, p)
	}
	stack(set.Plots)
	return set
}

// spectrogram returns mean power in dB above unit², in rows from the highest
// frequency down. It overwrites samples.
func spectrogram(t *stft.Transform, samples []float64, unit float64) (levels []float64, columns int) {
	// An offset would swamp the lowest bins and the colour scale.
	floats.AddConst(-floats.Sum(samples)/float64(len(samples)), samples)
	frames, bins := t.Frames(len(samples)), t.Bins()
	columns, rows := min(frames, spectrogramColumns), min(bins, spectrogramRows)
	levels = make([]float64, rows*columns)
	counts := make([]float64, rows*columns)
	for i, c := range t.Forward(nil, samples) {
		cell := (rows-1-i%bins*rows/bins)*columns + i/bins*columns/frames
		levels[cell] += power(c, unit)
		counts[cell]++
	}
	for i := range levels {
		levels[i] = 10 * math.Log10(levels[i]/counts[i])
	}
	return levels, columns
}

// frequencyScale returns the sample rate in the unit that suits it.
func (x excerpt) frequencyScale() (rate float64, unit string) {
	switch {
	case x.rate >= leastAudioRate:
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
