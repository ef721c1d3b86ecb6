package text

import (
	"context"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/internal/heap"
)

// A Cell is one of a spreadsheet's. Rows and columns count from 0.
type Cell struct {
	Row, Column int
	Text        string // a number has a decimal point, and is NaN if missing
	IsNumber    bool
}

// ReadSheet finds a table among cells as it would in the text that they would be saved as, where
// each row is a line. The cells come row by row. That text may take up to maxBytes.
func ReadSheet(ctx context.Context, cells []Cell, o Options, maxBytes int) (*Table, error) {
	s, err := parseOptions(o)
	if err != nil {
		return nil, err
	}
	// Where all fractions are stored as text, the mark is found as in any text.
	s.delimiter = '\t'
	var doubtful []Cell
	if s.decimal == 0 && slices.ContainsFunc(cells, func(c Cell) bool { return c.IsNumber && strings.Contains(c.Text, ".") }) {
		s.decimal, doubtful = markOfText(cells)
	}
	doc, err := sheetDocument(cells, s.decimal, min(maxBytes, MaxBytes))
	if err != nil {
		return nil, err
	}
	t, err := readFrom(ctx, doc, s)
	if err != nil {
		return nil, err
	}
	for _, c := range doubtful {
		if t.IsSignal(c.Row, c.Column) {
			return nil, t.errThousands(c.Row, c.Text)
		}
	}
	return t, nil
}

// markOfText returns the decimal mark of the numbers that are stored as text.
// If nothing shows it, those such as 1,234 are doubtful.
func markOfText(cells []Cell) (mark byte, doubtful []Cell) {
	points, commas := 0, 0
	for _, c := range cells {
		if c.IsNumber || !strings.ContainsAny(c.Text, ".,") {
			continue
		}
		_, byPoint := dialect{'\t', '.', true}.parse(clean(c.Text))
		_, byComma := dialect{'\t', ',', true}.parse(clean(c.Text))
		switch {
		case byPoint && !byComma:
			points++
		case byComma && !byPoint:
			commas++
		case byComma && strings.Contains(c.Text, ","):
			doubtful = append(doubtful, c)
		}
	}
	if commas > points {
		return ',', nil
	} else if points > 0 {
		return '.', nil
	}
	return '.', doubtful
}

var oneLine = strings.NewReplacer("\r\n", " ", "\r", " ", "\n", " ")

func sheetDocument(cells []Cell, mark byte, maxBytes int) (*document, error) {
	if len(cells) == 0 {
		return &document{starts: []uint32{0}, isSheet: true}, nil
	}
	width, rows, size := 0, 0, 0.0
	for i, c := range cells {
		if i == 0 || c.Row != cells[i-1].Row {
			rows++
		}
		width, size = max(width, c.Column+1), size+float64(len(c.Text)+strings.Count(c.Text, `"`)+2)
	}
	if size += float64(rows) * float64(width+1); size > float64(maxBytes) {
		return nil, fmt.Errorf("%d rows of %d columns would take more than the limit of %d MiB as text; clear any stray cells far from the table", rows, width, maxBytes>>20)
	}
	// An empty row is one of empty cells, unless a stray cell far below makes those too many.
	emptyRow := ""
	if empty := float64(cells[len(cells)-1].Row + 1 - rows); size+empty*float64(width) <= float64(maxBytes) {
		emptyRow, size = strings.Repeat("\t", width-1), size+empty*float64(width)
	}
	if err := heap.CheckRoom(int64(size)); err != nil {
		return nil, err
	}
	var b strings.Builder
	b.Grow(int(size))
	d := &document{starts: []uint32{0}, isSheet: true, hasNumberCells: make([]bool, cells[len(cells)-1].Row+1)}
	for firstRow := cells[0].Row; len(cells) > 0; {
		column, row := 0, d.lineCount()
		if firstRow < row && row < cells[0].Row {
			b.WriteString(emptyRow)
		}
		for ; len(cells) > 0 && cells[0].Row == row; cells = cells[1:] {
			d.hasNumberCells[row] = d.hasNumberCells[row] || cells[0].IsNumber
			c := cells[0]
			b.WriteString(strings.Repeat("\t", c.Column-column))
			column = c.Column
			switch {
			case c.IsNumber && mark == ',':
				c.Text = strings.Replace(c.Text, ".", ",", 1)
			case !c.IsNumber && (strings.ContainsAny(c.Text, "\t\"") || strings.Contains(c.Text, " # ")):
				c.Text = `"` + strings.ReplaceAll(c.Text, `"`, `""`) + `"`
			}
			b.WriteString(oneLine.Replace(c.Text))
			if len(cells) == 1 || cells[1].Row != row {
				b.WriteString(strings.Repeat("\t", width-1-column))
			}
		}
		b.WriteByte('\n')
		d.starts = append(d.starts, uint32(b.Len()))
	}
	d.text = b.String()
	return d, nil
}

// NumberCell returns the cell for value i of a. Spreadsheets keep complex numbers as text.
func NumberCell(row, column int, a array.Array, i int) Cell {
	return Cell{row, column, string(numberWriter{'.', 'i'}.append(nil, a, i)), !a.IsComplex() || isGap(a, i)}
}

// Changes yields, row by row, the cells in which a differs from what was read.
func (t *Table) Changes(a array.Array) iter.Seq[Cell] {
	return func(yield func(Cell) bool) {
		t.eachCell(a, func(c Cell, changed bool) bool { return !changed || yield(c) })
	}
}

// Cells yields, row by row, the whole file as a sheet, with a in place of Values.
func (t *Table) Cells(a array.Array) iter.Seq[Cell] {
	return func(yield func(Cell) bool) {
		t.eachCell(a, func(c Cell, _ bool) bool { return c.Text == "" || yield(c) })
	}
}

// IsSignal reports whether a cell is among Values.
func (t *Table) IsSignal(row, column int) bool {
	_, isSignal := t.places[column]
	return isSignal && t.isRow(row)
}

// Extent returns how many rows and columns the table takes in a sheet.
func (t *Table) Extent() (rows, columns int) { return t.lineCount(), len(t.kinds) }

// A code has a leading zero, or more digits than a spreadsheet's numbers keep.
var code = codec.LazyRegexp(`^(0\d+|\d{16,})$`)

func (t *Table) eachCell(a array.Array, visit func(c Cell, changed bool) bool) {
	changeable := t.changeable()
	var cells []string
	row := 0
	for i := range t.lineCount() {
		line, tail := t.line(i)
		isRow := t.isRow(i)
		if names, ok := t.headerLines[i]; ok {
			cells = append(cells[:0], names...)
		} else if !isRow && (isComment(line) || t.dialect.delimiter == ' ') {
			cells = append(cells[:0], line)
		} else {
			cells = t.dialect.split(cells[:0], line)
		}
		for c, cell := range append(cells, tail) {
			out, changed := Cell{Row: i, Column: c, Text: t.readable(clean(cell))}, false
			if k, isSignal := t.places[c]; isRow && (isSignal || c < len(t.kinds) && t.kinds[c] == numeric) {
				old, ok := t.dialect.value(clean(cell))
				_, isChangeable := changeable[c]
				at := row*len(t.columns) + k
				changed = isSignal && !holds(a, at, old.value)
				if changed || isSignal && isGap(a, at) && (out.Text != "" || isBlank(line)) {
					out = NumberCell(i, c, a, at)
				} else if v := real(old.value); ok && old.unit == 0 && !math.IsNaN(v) && (!code().MatchString(out.Text) || isChangeable) {
					out.Text, out.IsNumber = strconv.FormatFloat(v, 'g', -1, 64), true
				}
			}
			if !visit(out, changed) {
				return
			}
		}
		if isRow {
			row++
		}
	}
}

// holds reports whether value i of a is v, or both are missing.
func holds(a array.Array, i int, v complex128) bool {
	if isGap(a, i) {
		return math.IsNaN(real(v))
	} else if a.IsComplex() {
		return a.Complex[i] == v
	}
	return complex(a.Real[i], 0) == v
}

// inert puts an apostrophe before a sheet's text that, in a text file, would be opened as a formula.
func (d dialect) inert(cell string) string {
	s := clean(cell)
	if len(s) < 2 || !strings.ContainsRune("=+-@", rune(s[0])) || gapMark().MatchString(s) {
		return cell
	} else if _, isNumber := d.parse(s); isNumber {
		return cell
	}
	return `"'` + strings.ReplaceAll(s, `"`, `""`) + `"`
}
