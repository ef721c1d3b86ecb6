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
	Curve    *plot
	HasTruth bool
	Shapes   *shapeMap
	Sections []section
	Notes    []string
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
		header, rows := tableCells(s.Table)
		e.Sections = append(e.Sections, section{s.Heading, inType(s.Help), header, rows})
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
