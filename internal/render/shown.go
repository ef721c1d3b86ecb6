package render

import "github.com/olekukonko/tablewriter/tw"

// Shown returns the header and then the rows as people see them, unescaped, and which columns hold numbers.
func (t *Table) Shown() (lines [][]string, isNumeric []bool) {
	for _, align := range t.alignments() {
		isNumeric = append(isNumeric, align == tw.AlignRight)
	}
	return t.strings(func(s string) string { return s }, func(c Cell) string { return c.shown }), isNumeric
}
