package report

import (
	"fmt"
	"io"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/tables"
)

// tableSchema is the version of the JSON that describes λ–α tables.
const tableSchema = 1

// specJSON names a table as the flags do.
type specJSON struct {
	Penalty    string  `json:"penalty"`
	Beta       float64 `json:"beta"`
	K          []int   `json:"k"`
	Iterations int     `json:"iterations"`
	Noise      string  `json:"noise"`
}

func newSpecJSON(s tables.Spec) specJSON {
	s = s.WithDefaults()
	return specJSON{s.Penalty.String(), *s.Beta, s.K, s.Iterations, s.Noise.String()}
}

// specColumns heads the cells of specCells. CSV gets the names of the JSON fields.
func specColumns(format render.Format) []string {
	if format == render.CSV {
		return []string{"penalty", "beta", "k", "iterations", "noise"}
	}
	return []string{"penalty", "β", "K", "iters", "noise"}
}

func specCells(s tables.Spec, more ...render.Cell) []render.Cell {
	s = s.WithDefaults()
	return append([]render.Cell{
		render.String(s.Penalty.String()), render.NumberAs(*s.Beta, render.Exact(*s.Beta)),
		render.String(s.K.String()), render.Int(s.Iterations), render.String(s.Noise.String()),
	}, more...)
}

// stdErrorCell shows a relative standard error to people in per cent.
func stdErrorCell(relative float64) render.Cell {
	if relative == 0 {
		return render.NumberAs(0, "exact")
	}
	return render.NumberAs(relative, fmt.Sprintf("%.2f %%", max(100*relative, 0.01)))
}

// writeTableList prints one line for each table.
func writeTableList(w io.Writer, format render.Format, file *tables.File) error {
	type summary struct {
		specJSON
		Points     int     `json:"points"`
		LeastAlpha float64 `json:"least_alpha"`
		WorstError float64 `json:"largest_relative_std_error"`
	}
	var summaries []summary
	list := render.Table{Header: append(specColumns(format), "points", "least α", "worst error")}
	if format == render.CSV {
		list.Header = append(specColumns(format), "points", "least_alpha", "largest_relative_std_error")
	}
	for _, t := range file.Tables {
		s := summary{newSpecJSON(t.Spec), len(t.Points), t.Points[len(t.Points)-1].Alpha, 0}
		for _, p := range t.Points {
			s.WorstError = max(s.WorstError, p.RelativeStdError)
		}
		summaries = append(summaries, s)
		list.Add(specCells(t.Spec, render.Int(s.Points), render.Number(s.LeastAlpha, 2), stdErrorCell(s.WorstError))...)
	}
	if format == render.JSON {
		return render.WriteJSON(w, struct {
			Schema int       `json:"schema"`
			Tables []summary `json:"tables"`
		}{tableSchema, summaries})
	}
	return list.Write(w, format)
}
