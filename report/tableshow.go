package report

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/tables"
)

// TableLayout is a way to lay out λ–α tables.
type TableLayout string

// The layouts.
const (
	// TablePoints gives every point with its error.
	TablePoints TableLayout = "points"
	// TablePaper is Chen and Selesnick's: for each K, five even steps of λ/σ from
	// α = 1e-2 to [PaperLastAlpha].
	TablePaper TableLayout = "paper"
	// TableList gives one line for each table.
	TableList TableLayout = "list"
	// TableGrid gives λ/σ at each decade of α. [WriteTableGrid] takes any α.
	TableGrid TableLayout = "grid"
)

// UnmarshalText reads a layout's name.
func (l *TableLayout) UnmarshalText(text []byte) error {
	name := TableLayout(strings.ToLower(string(text)))
	if !slices.Contains([]TableLayout{TablePoints, TableGrid, TablePaper, TableList}, name) {
		return errors.New("use points, grid, paper or list")
	}
	*l = name
	return nil
}

// WriteTables prints λ–α tables. [TablePoints] in JSON is the table file itself,
// and may be a shard.
func WriteTables(w io.Writer, format Format, file *tables.File, layout TableLayout) error {
	if err := checkTables(file); err != nil && layout != TablePoints {
		return err
	}
	switch layout {
	case TablePoints:
		return writeTablePoints(w, render.Format(format), file)
	case TablePaper:
		return writeTablePaper(w, render.Format(format), file)
	case TableGrid:
		return WriteTableGrid(w, format, file, nil)
	case TableList:
		return writeTableList(w, render.Format(format), file)
	}
	return fmt.Errorf("unknown layout %q: use points, grid, paper or list", layout)
}

func checkTables(file *tables.File) error {
	if len(file.Tables) == 0 || slices.ContainsFunc(file.Tables, func(t tables.Table) bool { return len(t.Points) == 0 }) {
		return errors.New("there is no table, or one has no points; shards must be merged first")
	}
	return nil
}

func writeTablePoints(w io.Writer, format render.Format, file *tables.File) error {
	switch format {
	case render.JSON:
		return file.Write(w)
	case render.CSV:
		return file.WriteCSV(w)
	case render.Markdown:
		return file.WriteMarkdown(w)
	}
	for i, t := range file.Tables {
		points := render.Table{Header: []string{"λ/σ", "α", "error of α"}}
		for _, p := range t.Points {
			points.Add(render.Number(p.Lambda, 5), render.NumberAs(p.Alpha, fmt.Sprintf("%.3e", p.Alpha)), stdErrorCell(p.RelativeStdError))
		}
		if err := writeTableSection(w, format, i, t.String(), points); err != nil {
			return err
		}
	}
	return nil
}

func writeTableSection(w io.Writer, format render.Format, index int, title string, body render.Table) error {
	if format == render.Markdown {
		title = "### " + render.EscapeMarkdown(title)
	}
	if index > 0 {
		title = "\n" + title
	}
	if _, err := fmt.Fprintf(w, "%s\n\n", title); err != nil {
		return err
	}
	return body.Write(w, format)
}

// PaperLastAlpha is the α that a table must reach for [TablePaper].
const PaperLastAlpha = 1e-4

const paperFirstAlpha, paperColumns = 1e-2, 5

// paperRow is a row of the paper's table.
type paperRow struct {
	specJSON
	Cells []tables.Estimate `json:"cells"`

	spec tables.Spec
}

func newPaperRow(t *tables.Table) (paperRow, error) {
	first, firstErr := t.Lambda(paperFirstAlpha)
	last, lastErr := t.Lambda(PaperLastAlpha)
	if firstErr != nil || lastErr != nil {
		return paperRow{}, fmt.Errorf("the paper's layout needs α from 1e-2 to 1e-4, and [%v] runs from %.2g to %.2g",
			t.Spec, t.Points[0].Alpha, t.Points[len(t.Points)-1].Alpha)
	}
	cells := []tables.Estimate{first}
	for i := 1; i < paperColumns-1; i++ {
		cell, err := t.Alpha(first.Lambda + (last.Lambda-first.Lambda)*float64(i)/(paperColumns-1))
		if err != nil {
			return paperRow{}, err
		}
		cells = append(cells, cell)
	}
	return paperRow{newSpecJSON(t.Spec), append(cells, last), t.Spec}, nil
}

func writeTablePaper(w io.Writer, format render.Format, file *tables.File) error {
	var rows []paperRow
	for i := range file.Tables {
		row, err := newPaperRow(&file.Tables[i])
		if err != nil {
			return err
		}
		rows = append(rows, row)
	}
	switch format {
	case render.JSON:
		return render.WriteJSON(w, struct {
			Schema int        `json:"schema"`
			Rows   []paperRow `json:"rows"`
		}{tableSchema, rows})
	case render.CSV:
		cells := render.Table{Header: append(specColumns(format), "lambda", "alpha", "relative_std_error")}
		for _, row := range rows {
			for _, c := range row.Cells {
				cells.Add(specCells(row.spec, render.Number(c.Lambda, 4), render.Number(c.Alpha, 3), stdErrorCell(c.RelativeStdError))...)
			}
		}
		return cells.Write(w, format)
	}
	// One section for each set of tables that differ only in K.
	var titles []string
	sections := map[string]*render.Table{}
	for _, row := range rows {
		words := specWords(row.spec)
		title := strings.Join(slices.DeleteFunc(words, func(s string) bool { return s == "" || strings.HasPrefix(s, "K = ") }), ", ")
		if sections[title] == nil {
			titles = append(titles, title)
			sections[title] = &render.Table{Header: append([]string{"K"}, slices.Repeat([]string{"λ/σ, α"}, paperColumns)...)}
		}
		cells := []render.Cell{render.String(row.spec.K.String())}
		for _, c := range row.Cells {
			alpha := strings.Replace(fmt.Sprintf("%.1e", c.Alpha), "e-0", "e-", 1)
			cells = append(cells, render.String(fmt.Sprintf("%.3f %s", c.Lambda, alpha)))
		}
		sections[title].Add(cells...)
	}
	for i, title := range titles {
		if err := writeTableSection(w, format, i, title, *sections[title]); err != nil {
			return err
		}
	}
	return nil
}
