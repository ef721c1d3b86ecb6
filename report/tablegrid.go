package report

import (
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/tables"
)

// WriteTableGrid prints λ/σ with a row for each table and a column for each α, or
// with none for each of [tables.File.Decades]. A cell is empty where its table does not reach.
func WriteTableGrid(w io.Writer, format Format, file *tables.File, alphas []float64) error {
	if err := checkTables(file); err != nil {
		return err
	}
	if len(alphas) == 0 {
		alphas = file.Decades()
	}
	rows := file.Grid(alphas)
	if format == JSON {
		return writeGridJSON(w, file, alphas, rows)
	}
	grid := render.Table{Header: specColumns(render.Format(format))}
	for _, alpha := range alphas {
		heading := strconv.FormatFloat(alpha, 'g', 3, 64)
		if format == CSV {
			heading = render.Exact(alpha)
		}
		grid.Header = append(grid.Header, heading)
	}
	worst := 0.0
	for i, row := range rows {
		cells := make([]render.Cell, len(row))
		for j, e := range row {
			if !math.IsNaN(e.Lambda) {
				cells[j], worst = render.Number(e.Lambda, 4), max(worst, e.LambdaStdError/e.Lambda)
			}
		}
		grid.Add(specCells(file.Tables[i].Spec, cells...)...)
	}
	if format == CSV {
		return grid.Write(w, render.CSV)
	}
	title := "λ/σ for each α"
	if worst > 0 {
		title += ", with standard errors of at most " + render.Digits(100*worst, 2) + " % of λ"
	}
	return writeTableSection(w, render.Format(format), 0, title, grid)
}

func writeGridJSON(w io.Writer, file *tables.File, alphas []float64, rows [][]tables.Estimate) error {
	type rowJSON struct {
		specJSON
		LambdaOverSigma  []*float64 `json:"lambda_over_sigma"`
		RelativeStdError []*float64 `json:"relative_std_error"`
		LambdaStdError   []*float64 `json:"lambda_std_error"`
	}
	var all []rowJSON
	for i, row := range rows {
		nulls := make([]*float64, len(row))
		r := rowJSON{newSpecJSON(file.Tables[i].Spec), nulls, slices.Clone(nulls), slices.Clone(nulls)}
		for j, e := range row {
			if !math.IsNaN(e.Lambda) {
				r.LambdaOverSigma[j], r.RelativeStdError[j], r.LambdaStdError[j] = &e.Lambda, &e.RelativeStdError, &e.LambdaStdError
			}
		}
		all = append(all, r)
	}
	return render.WriteJSON(w, struct {
		Schema int       `json:"schema"`
		Alpha  []float64 `json:"alpha"`
		Rows   []rowJSON `json:"rows"`
	}{tableSchema, alphas, all})
}
