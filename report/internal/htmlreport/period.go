package htmlreport

import (
	"slices"

	"github.com/ogstune/ogstune/report/internal/chart"
	"github.com/ogstune/ogstune/tune"
)

// envelopePlot shows a fault's lines before and after. It is nil without a period.
func envelopePlot(e *tune.Envelope, rate float64) *plot {
	if e == nil {
		return nil
	}
	unit := "Hz"
	if rate == 0 {
		unit, rate = "cycles per sample", 1
	}
	frequency := make([]float64, len(e.Before))
	for i := range frequency {
		frequency[i] = float64(i) * e.Step * rate
	}
	return newPlot(chart.Figure{
		Title: "Envelope spectrum", X: chart.Linear("Frequency", unit, frequency),
		Y: chart.Linear("Amplitude", "", slices.Concat([]float64{0}, e.Before, e.After)).Padded(0.05),
		Series: []chart.Series{
			{Name: "Before", X: frequency, Y: e.Before, Style: chart.Style{Color: chart.Grey, Width: 1.2}},
			{Name: "After", X: frequency, Y: e.After, Style: chart.Style{Color: chart.Blue, Width: 0.6}},
		},
	}, medium)
}
