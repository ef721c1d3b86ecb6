package render

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"
)

// A Cell is one entry of a table. The zero value is empty.
type Cell struct {
	shown string
	exact string // a number in full, for CSV; empty for text
}

// String returns a cell of text.
func String(s string) Cell { return Cell{shown: s} }

// Int returns a cell that holds a whole number.
func Int(n int) Cell { return Cell{strconv.Itoa(n), strconv.Itoa(n)} }

// Number returns a cell that people see to so many significant digits, and CSV holds in full.
func Number(v float64, digits int) Cell { return NumberAs(v, Digits(v, digits)) }

// NumberAs returns a cell that people see as shown, and CSV holds as v in full.
func NumberAs(v float64, shown string) Cell { return Cell{shown, Exact(v)} }

// A Table is rows of cells under a header. Columns that hold numbers are aligned right.
type Table struct {
	Header []string
	Rows   [][]Cell
}

// Add appends a row. One that is shorter than the header ends in empty cells.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, cells) }

// Write writes the table as Text, Markdown or CSV.
func (t *Table) Write(w io.Writer, format Format) error {
	switch format {
	case Text:
		return t.draw(w, Plain, renderer.NewBlueprint(tw.Rendition{
			Borders: tw.BorderNone,
			Symbols: tw.NewSymbols(tw.StyleLight),
			Settings: tw.Settings{
				Separators: tw.Separators{BetweenColumns: tw.Off, BetweenRows: tw.Off},
				Lines:      tw.Lines{ShowHeaderLine: tw.On},
			},
		}))
	case Markdown:
		return t.draw(w, EscapeMarkdown, renderer.NewMarkdown())
	case CSV:
		rows := t.strings(escapeCSV, func(c Cell) string { return c.exact })
		return csv.NewWriter(w).WriteAll(rows)
	}
	return fmt.Errorf("a table cannot be written in format %d", format)
}

// strings returns the header and the rows, all of one length.
func (t *Table) strings(escape func(string) string, number func(Cell) string) [][]string {
	rows := make([][]string, 1+len(t.Rows))
	for _, name := range t.Header {
		rows[0] = append(rows[0], escape(name))
	}
	for i, cells := range t.Rows {
		row := make([]string, len(t.Header))
		for j, c := range cells {
			if c.exact != "" {
				row[j] = number(c)
			} else {
				row[j] = escape(c.shown)
			}
		}
		rows[1+i] = row
	}
	return rows
}

func (t *Table) alignments() []tw.Align {
	aligns := tw.MakeAlign(len(t.Header), tw.AlignLeft)
	for _, cells := range t.Rows {
		for j, c := range cells {
			if c.exact != "" {
				aligns[j] = tw.AlignRight
			}
		}
	}
	return aligns
}

func (t *Table) draw(w io.Writer, escape func(string) string, style tw.Renderer) error {
	// Auto-format is off because it would print λ as Λ.
	cells := tw.CellConfig{
		Formatting: tw.CellFormatting{AutoFormat: tw.Off, AutoWrap: tw.WrapNone},
		Alignment:  tw.CellAlignment{PerColumn: t.alignments()},
		Padding:    tw.CellPadding{Global: tw.PaddingDefault},
	}
	var drawn bytes.Buffer
	table := tablewriter.NewTable(&drawn, tablewriter.WithRenderer(style),
		tablewriter.WithHeaderConfig(cells), tablewriter.WithRowConfig(cells))
	rows := t.strings(escape, func(c Cell) string { return escape(c.shown) })
	table.Header(rows[0])
	if err := table.Bulk(rows[1:]); err != nil {
		return err
	}
	if err := table.Render(); err != nil {
		return err
	}
	var trimmed strings.Builder
	for line := range strings.Lines(drawn.String()) {
		trimmed.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	_, err := io.WriteString(w, trimmed.String())
	return err
}
