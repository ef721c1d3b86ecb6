package render

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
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
		return t.layOut(Plain).writeText(w)
	case Markdown:
		return t.layOut(EscapeMarkdown).writeMarkdown(w)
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

// A grid is a table whose cells are padded to the widths of their columns.
type grid struct {
	rows   [][]string // the header first
	widths []int
	right  []bool
}

func (t *Table) layOut(escape func(string) string) grid {
	g := grid{t.strings(escape, func(c Cell) string { return escape(c.shown) }), make([]int, len(t.Header)), make([]bool, len(t.Header))}
	for _, cells := range t.Rows {
		for j, c := range cells {
			g.right[j] = g.right[j] || c.exact != ""
		}
	}
	for _, row := range g.rows {
		for j := range row {
			row[j] = strings.TrimSpace(row[j])
			g.widths[j] = max(g.widths[j], Columns(row[j]), 1)
		}
	}
	for _, row := range g.rows {
		for j, text := range row {
			if padding := strings.Repeat(" ", g.widths[j]-Columns(text)); g.right[j] {
				row[j] = " " + padding + text + " "
			} else {
				row[j] = " " + text + padding + " "
			}
		}
	}
	return g
}

func (g grid) writeText(w io.Writer) error {
	var b strings.Builder
	for i, row := range g.rows {
		line := strings.Join(row, "")
		if b.WriteString(strings.TrimRight(line, " ") + "\n"); i == 0 {
			b.WriteString(strings.Repeat("─", Columns(line)) + "\n")
		}
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func (g grid) writeMarkdown(w io.Writer) error {
	rule := make([]string, len(g.widths))
	for j, width := range g.widths {
		if dashes := strings.Repeat("-", width+1); g.right[j] {
			rule[j] = dashes + ":"
		} else {
			rule[j] = ":" + dashes
		}
	}
	var b strings.Builder
	for _, row := range slices.Insert(g.rows, 1, rule) {
		b.WriteString("|" + strings.Join(row, "|") + "|\n")
	}
	_, err := io.WriteString(w, b.String())
	return err
}
