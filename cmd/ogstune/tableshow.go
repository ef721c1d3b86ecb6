package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/tables"
)

type tableShowCommand struct {
	tableSource
	layout   string
	embedded bool
}

var tableLayouts = []string{"points", "paper", "list"}

func newTableShowCommand(a *app) *cobra.Command {
	s := &tableShowCommand{}
	s.app = a
	cmd := &cobra.Command{
		Use:   "show [TABLE.json]",
		Short: "Print tables",
		Long: `Show prints the tables of a file, or those that the flags name. The layout
"points" gives every point with its error. "paper" is that of Chen and
Selesnick: for each K, five even steps of λ/σ from α = 1e-2 to α = 1e-4. "list"
gives one line for each table.`,
		Example: `  ogstune table show                    the paper's table, corrected
  ogstune table show --k 8x2 --noise stft
  ogstune table show --embedded         what is built in
  ogstune table show mine.json --format csv`,
		Args: s.takeArgument,
		RunE: s.run,
	}
	cmd.Flags().Var(newValue(&s.layout, parseTableLayout), "layout", "the `LAYOUT`: points, paper or list (default points; paper with neither a file nor --k; list with --embedded)")
	cmd.Flags().BoolVar(&s.embedded, "embedded", false, "show all the built-in tables that fit the flags")
	completeWith(cmd, "layout", tableLayouts...)
	s.addTo(cmd, tablePaperShapesHelp)
	s.addDepthTo(cmd)
	return cmd
}

func parseTableLayout(text string) (string, error) {
	if text = strings.ToLower(text); !slices.Contains(tableLayouts, text) {
		return "", errors.New("use points, paper or list")
	}
	return text, nil
}

func (s *tableShowCommand) run(cmd *cobra.Command, _ []string) (err error) {
	layout := s.layout
	switch {
	case s.embedded && (s.path != "" || s.fresh):
		return usagef("--embedded goes with neither a table file nor --fresh")
	case layout != "":
	case s.embedded:
		layout = "list"
	case s.path == "" && s.shapes == nil:
		layout = "paper"
	default:
		layout = "points"
	}
	if layout == "paper" && s.settings.MinAlpha == 0 {
		s.settings.MinAlpha = tablePaperLast
	}
	var file *tables.File
	if !s.embedded {
		file, err = s.load(cmd.Context())
	} else if file, err = tables.AllEmbedded(); err == nil {
		file, err = s.pick(cmd.Context(), file, "the built-in set")
	}
	if err != nil {
		return err
	}
	s.progress.Clear()
	warnOfTables(s.app, file)
	switch layout {
	case "list":
		return writeTableList(s.stdout, render.Format(s.format), file)
	case "paper":
		return writeTablePaper(s.stdout, render.Format(s.format), file)
	}
	return writeTablePoints(s.stdout, render.Format(s.format), file)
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
			points.Add(render.Number(p.Lambda, 5), render.NumberAs(p.Alpha, fmt.Sprintf("%.3e", p.Alpha)), tableErrorCell(p.RelativeStdError))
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

const (
	tablePaperFirst, tablePaperLast = 1e-2, 1e-4
	tablePaperColumns               = 5
)

// tablePaperRow is a row of the paper's table.
type tablePaperRow struct {
	tableSpecJSON
	Cells []tables.Estimate `json:"cells"`

	spec tables.Spec
}

func newTablePaperRow(t *tables.Table) (tablePaperRow, error) {
	first, firstErr := t.Lambda(tablePaperFirst)
	last, lastErr := t.Lambda(tablePaperLast)
	if firstErr != nil || lastErr != nil {
		return tablePaperRow{}, fmt.Errorf("the paper's layout needs α from 1e-2 to 1e-4, and [%v] runs from %.2g to %.2g",
			t.Spec, t.Points[0].Alpha, t.Points[len(t.Points)-1].Alpha)
	}
	cells := []tables.Estimate{first}
	for i := 1; i < tablePaperColumns-1; i++ {
		cell, err := t.Alpha(first.Lambda + (last.Lambda-first.Lambda)*float64(i)/(tablePaperColumns-1))
		if err != nil {
			return tablePaperRow{}, err
		}
		cells = append(cells, cell)
	}
	return tablePaperRow{newTableSpecJSON(t.Spec), append(cells, last), t.Spec}, nil
}

func writeTablePaper(w io.Writer, format render.Format, file *tables.File) error {
	var rows []tablePaperRow
	for i := range file.Tables {
		row, err := newTablePaperRow(&file.Tables[i])
		if err != nil {
			return err
		}
		rows = append(rows, row)
	}
	switch format {
	case render.JSON:
		return render.WriteJSON(w, struct {
			Schema int             `json:"schema"`
			Rows   []tablePaperRow `json:"rows"`
		}{tableSchema, rows})
	case render.CSV:
		cells := render.Table{Header: append(tableSpecColumns(format), "lambda", "alpha", "relative_std_error")}
		for _, row := range rows {
			for _, c := range row.Cells {
				cells.Add(tableSpecCells(row.spec, render.Number(c.Lambda, 4), render.Number(c.Alpha, 3), tableErrorCell(c.RelativeStdError))...)
			}
		}
		return cells.Write(w, format)
	}
	// One section for each set of tables that differ only in K.
	var titles []string
	sections := map[string]*render.Table{}
	for _, row := range rows {
		words := tableWords(row.spec)
		title := strings.Join(slices.DeleteFunc(words, func(s string) bool { return s == "" || strings.HasPrefix(s, "K = ") }), ", ")
		if sections[title] == nil {
			titles = append(titles, title)
			sections[title] = &render.Table{Header: append([]string{"K"}, slices.Repeat([]string{"λ/σ, α"}, tablePaperColumns)...)}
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
