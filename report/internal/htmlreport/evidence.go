package htmlreport

import (
	"fmt"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/report/internal/chart"
	"github.com/ogstune/ogstune/report/internal/summary"
	"github.com/ogstune/ogstune/tune"
)

// evidence is what the search found, which needs the result alone.
type evidence struct {
	Curve         *plot
	HasTruth      bool
	Shapes        *shapeMap
	Sections      []section
	Curves        []*plot // of an exhaustive search
	CurvesOmitted string
	Notes         []string
}

type section struct {
	Heading, Help string
	Header        []tableCell
	Rows          [][]tableCell
}

type tableCell struct{ Text, Class string }

func newEvidence(r *tune.Result) evidence {
	e := evidence{HasTruth: summary.HasTruth(r) && !summary.IsDeblurred(r), Shapes: newShapeMap(r), Notes: sentences(r.Notes)}
	if len(r.Curve) > 0 {
		figure := chart.Risk(chart.Tuning{Result: r})
		figure.Title = ""
		e.Curve = newPlot(figure, tall)
		e.Notes = append(e.Notes, describeSearch(r))
	}
	for _, s := range summary.Sections(r, false) {
		if !s.IsPlot {
			header, rows := tableCells(s.Table)
			e.Sections = append(e.Sections, section{s.Heading, inType(s.Key + s.Help), header, rows})
		}
	}
	const mostPlots = 48 // which fit an entry's share of the page
	figures := chart.SmallCurves(r)
	for _, figure := range figures[:min(mostPlots, len(figures))] {
		e.Curves = append(e.Curves, newPlot(figure, medium))
	}
	if len(figures) > mostPlots {
		e.CurvesOmitted = fmt.Sprintf("These are the first %d of %d; CSV and JSON have them all.", mostPlots, len(figures))
	}
	return e
}

func tableCells(t *render.Table) (header []tableCell, rows [][]tableCell) {
	texts, isNumeric := t.Shown()
	for _, line := range texts {
		cells := make([]tableCell, len(line))
		for column, text := range line {
			cells[column].Text = inType(text)
			if isNumeric[column] {
				cells[column].Class = "number"
			}
		}
		rows = append(rows, cells)
	}
	return rows[0], rows[1:]
}

func describeSearch(r *tune.Result) string {
	return fmt.Sprintf("The search tried %s, with %s and %s.", count(r.Tried, "filter"), count(r.Iterations, "iteration"), count(r.Probes, "probe"))
}
