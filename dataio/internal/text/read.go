// Package text reads and writes tables of numbers as people save them.
//
// Reading goes in steps: decode the bytes (document.go); choose the delimiter and
// decimal mark on a sample of lines (dialect.go); find the columns, the header and
// the rows (layout.go, heading.go); parse every row (grid.go); drop totals (footer.go); set time and index columns
// aside (axis.go). Whatever is guessed is noted, and what cannot be told is an
// error that names the flag to settle it.
package text

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/role"
)

// A Table is the signals in a text file, and what Rewrite needs of the rest.
type Table struct {
	Values array.Array // [rows] for one column or a single row, else [rows, columns]
	Names  []string    // one for each channel
	Rate   float64     // in Hz, from an evenly spaced time column; else 0
	Notes  []string    // what was assumed
	Kept   []int       // the columns of Values that Rewrite leaves as they are spelt

	layout
	described []role.Column
	beside    []role.Column
	times     []float64
	noData    []float64
	columns   []int       // the file's column for each of those in Values
	places    map[int]int // and the other way round
	unit      byte        // the letter of the imaginary unit
}

// A Source is the Header of a file that was read as a table of text, as a workbook is too.
type Source interface {
	// Keeping returns the table, with these columns as Kept.
	Keeping(columns []int) *Table
}

// Keeping makes a Table a Source.
func (t Table) Keeping(columns []int) *Table {
	t.Kept = columns
	return &t
}

// Contents returns the table as what a file holds.
func (t *Table) Contents() codec.Contents {
	return codec.Contents{
		Kind: codec.Table, Values: t.Values, Names: t.Names, Rate: t.Rate, Notes: t.Notes,
		Columns: t.described, Beside: t.beside, Times: t.times, NoData: t.noData, HasTimebase: true, Picked: true, Header: t,
	}
}

// A layout says where in a document the table is.
type layout struct {
	*document
	dialect     dialect
	headerLines map[int][]string // the cells of each line of the header that is not a comment
	kinds       []kind           // by column
	first, end  int              // the lines that hold the rows
	// countsEmptyRows says that a row of empty cells is a sample that is missing in every column.
	countsEmptyRows bool
}

// rows yields the index of each line that is a row of data.
func (l layout) rows() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := l.first; i < l.end; i++ {
			if l.isRow(i) && !yield(i) {
				return
			}
		}
	}
}

type parser struct {
	layout
	settings      settings
	top           int        // the first line after --skip-rows
	headers       [][]string // the row of names, and then any of units or groups
	rate          float64
	notes         []string
	times         []float64
	errorColumns  []int    // those that the user names
	mayHoldErrors []bool   // by column
	cells         []string // scratch
}

// Read reads a table. A missing value gives NaN; any other cell that should hold a finite number and does not is an error.
func Read(ctx context.Context, file *io.SectionReader, o Options) (*Table, error) {
	s, err := parseOptions(o)
	if err != nil {
		return nil, err
	}
	doc, err := readDocument(file, s.encoding)
	if err != nil {
		return nil, err
	}
	return readFrom(ctx, doc, s)
}

func readFrom(ctx context.Context, doc *document, s settings) (*Table, error) {
	p := &parser{layout: layout{document: doc}, settings: s, top: min(s.skipRows, doc.lineCount())}
	if err := p.findLayout(); err != nil {
		return nil, err
	}
	return p.readTable(ctx)
}

func (p *parser) findLayout() error {
	sample := p.sample()
	if len(sample) == 0 && p.top > 0 {
		return fmt.Errorf("there are no numbers after the %d lines that --skip-rows passes over", p.top)
	} else if len(sample) == 0 {
		return errors.New("the file holds no numbers")
	}
	if err := p.detectDialect(sample); err != nil {
		return err
	}
	if err := p.checkThousands(sample); err != nil {
		return err
	}
	p.classifyColumns(sample)
	if len(sample) == 1 && !slices.Contains(p.kinds, numeric) && !strings.ContainsAny(p.content(sample[0]), "0123456789") {
		return fmt.Errorf("the file holds no numbers, only text such as %s", p.quote(p.content(sample[0])))
	} else if last := sample[len(sample)-1]; !slices.Contains(p.kinds, numeric) {
		return fmt.Errorf("the file holds no column of numbers: line %d is %s; if a delimiter was missed, name it with --delimiter",
			p.lineNumber(last), p.quote(p.content(last)))
	}
	if err := p.findData(sample); err != nil {
		return err
	}
	p.takeNumbersAsHeading(sample)
	return p.findHeader()
}

func (p *parser) readTable(ctx context.Context) (*Table, error) {
	picked, err := p.findColumns()
	if err != nil {
		return nil, err
	}
	timeColumn := -1
	if p.settings.timeColumn != "" {
		if timeColumn, err = p.findColumn("--time-column", p.settings.timeColumn); err != nil {
			return nil, err
		} else if slices.Contains(picked, timeColumn) {
			return nil, fmt.Errorf("--column and --time-column both name %s", p.describe(timeColumn))
		}
	}
	if err := p.findErrorColumns(); err != nil {
		return nil, err
	}
	read := func() (*grid, error) { return p.readGrid(ctx, picked, timeColumn) }
	g, err := read()
	if err != nil {
		return nil, err
	}
	p.dropTotals(g)
	isRow := g.rows == 1 && len(p.headers) == 0 && picked == nil && timeColumn < 0
	var axes []int
	if !isRow {
		axes = p.chooseAxes(g, picked, timeColumn)
	}
	if g, err = p.withEmptyRows(g, axes, read); err != nil {
		return nil, err
	}
	p.noteBlankLines(g)
	for _, c := range axes[:min(len(axes), maxListed)] {
		p.carryAxis(c, p.axisValues(g, c), timeColumn >= 0)
	}
	t := &Table{layout: p.layout, columns: picked, unit: g.unit}
	if picked == nil {
		slices.Sort(axes)
		t.columns = slices.DeleteFunc(slices.Clone(g.columns), func(c int) bool {
			_, isAxis := slices.BinarySearch(axes, c)
			return isAxis
		})
		if err := p.checkRest(g, t.columns, isRow); err != nil {
			return nil, err
		}
	}
	if t.times = p.times; slices.Contains(p.mayHoldErrors, true) {
		t.beside = p.besideColumns(g, t.columns, axes)
	}
	t.Values, t.places = g.take(t.columns), make(map[int]int, len(t.columns))
	for k, c := range t.columns {
		t.places[c] = k
	}
	if isRow {
		t.Values.Shape, t.Names = []int{len(t.columns)}, []string{"row 1"}
	} else {
		for _, c := range t.columns {
			name := p.name(c)
			if name == "" {
				name = "column " + strconv.Itoa(c+1)
			}
			t.Names = append(t.Names, name)
			t.described = append(t.described, p.column(c))
		}
	}
	p.takeStatedRate()
	t.Rate, t.Notes, t.noData = p.rate, p.notes, p.statedNoData()
	return t, nil
}

// chooseAxes returns the time and index columns.
func (p *parser) chooseAxes(g *grid, picked []int, timeColumn int) []int {
	if p.settings.noTimeColumn {
		return nil
	} else if timeColumn >= 0 {
		return []int{timeColumn}
	}
	axes := slices.DeleteFunc(p.findAxes(g), func(c int) bool { return slices.Contains(picked, c) || slices.Contains(p.errorColumns, c) })
	for c, k := range p.kinds {
		if k == stamp && len(axes) < maxListed {
			axes = append(axes, c)
		}
	}
	return axes
}

// axisValues gives time stamps in seconds. It returns nil for what cannot be read.
func (p *parser) axisValues(g *grid, c int) []float64 {
	if j, found := slices.BinarySearch(g.columns, c); found {
		return g.column(j)
	} else if p.kinds[c] == stamp {
		return p.stampSeconds(c)
	}
	return nil
}

// maxListed keeps the notes on a wide table short.
const maxListed = 8

// checkRest looks at what is not among the signals, when the user did not pick those.
func (p *parser) checkRest(g *grid, signals []int, isRow bool) error {
	if len(signals) == 0 {
		return errors.New("the time column is the only column of numbers")
	}
	first := slices.Clone(p.row(p.first))
	if isRow {
		for c := signals[0]; c < filled(first); c++ {
			if p.kinds[c] != numeric && first[c] != "" {
				return p.badCell(p.first, 0, c, first[c])
			}
		}
	}
	// pandas heads nameless columns with 0, 1, 2…
	if len(p.headers) == 0 && !p.settings.noHeader && len(signals) == len(first) && len(first) > 1 && g.rows > 1 &&
		first[0] == "0" && isCount(first) && !slices.ContainsFunc(g.real[len(first):2*len(first)], isWhole) {
		return fmt.Errorf("line %d: %s could be column numbers or data; say which with --header yes or --header no",
			p.lineNumber(p.first), p.quote(p.content(p.first)))
	}
	var left []string
	for c, k := range p.kinds {
		if len(left) < maxListed && (k == words || k == empty && (p.name(c) != "" || g.used[c])) {
			left = append(left, p.describe(c))
		}
	}
	if len(left) > 0 {
		p.note("not denoised, for holding text or few values: %s", strings.Join(left, ", "))
	}
	return nil
}

func isWhole(v float64) bool { return v == float64(int64(v)) }

func (p *parser) note(format string, args ...any) {
	p.notes = append(p.notes, fmt.Sprintf(format, args...))
}

// quote shows some of the file's text in a message, safely for a terminal.
func (d *document) quote(s string) string { return quoted(d.readable(s)) }

func quoted(s string) string {
	const longest = 40
	if runes := []rune(s[:min(len(s), 4*longest+4)]); len(runes) > longest {
		s = string(runes[:longest]) + "…"
	}
	return strconv.Quote(s)
}
