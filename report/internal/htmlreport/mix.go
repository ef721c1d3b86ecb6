package htmlreport

import (
	"slices"

	"github.com/ogstune/ogstune/report/internal/chart"
	"github.com/ogstune/ogstune/report/internal/summary"
	"github.com/ogstune/ogstune/tune"
)

// A mixView shows the components of channels that went together.
type mixView struct {
	section
	Eigenvalues *plot
}

func newMixView(file *tune.FileResult[*tune.Result]) *mixView {
	s := summary.Components(file, false)
	header, rows := tableCells(s.Table)
	return &mixView{section{s.Heading, inType(s.Help), header, rows}, eigenvaluePlot(file.Mix)}
}

// eigenvaluePlot sets the principal components against the edge of the noise. It is nil for another mix.
func eigenvaluePlot(m *tune.Mix) *plot {
	if len(m.Eigenvalues) == 0 {
		return nil
	}
	const least = 0.01 // a channel that is a sum of others leaves a component with nothing
	all := chart.Series{Name: "Eigenvalues", Style: chart.Style{Color: chart.Grey, Width: 1}}
	kept := chart.Series{Name: "Kept", Kind: chart.Dots, Style: chart.Style{Color: chart.Blue}}
	for place, value := range m.Eigenvalues {
		all.X, all.Y = append(all.X, float64(place+1)), append(all.Y, max(least, value))
		if slices.Contains(m.Kept, place) {
			kept.X, kept.Y = append(kept.X, all.X[place]), append(kept.Y, all.Y[place])
		}
	}
	ends := []float64{0, float64(len(all.X) + 1)}
	edge := chart.Series{Name: "Edge of the noise", X: ends, Y: []float64{m.Edge, m.Edge}, Style: chart.Style{Color: chart.Orange, Width: 1}}
	return newPlot(chart.Figure{
		X: chart.Linear("Component", "", ends), Y: chart.Log("Power over that of the noise", "", edge.Y, all.Y).Padded(0.05),
		Series: []chart.Series{all, edge, kept},
	}, medium)
}
