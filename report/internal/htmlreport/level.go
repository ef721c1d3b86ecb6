package htmlreport

import (
	"github.com/ogstune/ogstune/internal/residual"
	"github.com/ogstune/ogstune/report/internal/chart"
)

const levelTitle = "Noise level"

// levels returns the level of the noise in each sample of the excerpt.
func (x excerpt) levels() []float64 {
	levels := make([]float64, len(x.before))
	if len(x.whole) > 1 {
		_, indices := residual.Centre(x.whole, mostSamples)
		for i, at := range indices {
			levels[i] = x.levelAt(at)
		}
		return levels
	}
	for i := range levels {
		levels[i] = x.levelAt(x.start + i)
	}
	return levels
}

// levelStrip goes among the waveforms of a series.
func levelStrip(x excerpt) *plot {
	e := envelopeOf(x.levels())
	return newPlot(chart.Figure{
		Title: levelTitle, X: x.timeAxis(x.start, e.samples), Y: chart.Linear("σ", "", []float64{0}, e.high).Padded(0.04),
		Series: []chart.Series{trace(x, e, x.start, chart.Orange)},
	}, strip)
}

// levels returns the level of the noise in each cell of the plane.
func (p plane) levels(levelAt func(sample int) float64) []float64 {
	levels := make([]float64, len(p.places))
	for i, at := range p.places {
		levels[i] = levelAt(at)
	}
	return levels
}
