package text

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/role"
	"github.com/ogstune/ogstune/internal/heap"
)

// A grid holds the numbers of some columns, row by row.
type grid struct {
	columns []int // the file's, in order
	rows    int
	real    []float64
	imag    []float64 // nil until a cell is complex
	unit    byte
	complex []bool // by place in columns: some cell was written as complex
	used    []bool // by the file's column: some cell is not empty
}

// readGrid parses the picked columns, or else all the numeric ones. Of the
// columns that were not picked it keeps the few that may give the time.
func (p *parser) readGrid(ctx context.Context, picked []int, timeColumn int) (*grid, error) {
	g := &grid{used: make([]bool, len(p.kinds))}
	required := make([]bool, len(p.kinds))
	for _, c := range picked {
		required[c] = true
	}
	for c, k := range p.kinds {
		required[c] = required[c] || picked == nil && k == numeric && c != timeColumn
		if required[c] || k == numeric && (c < 2 || c == timeColumn || p.mayHoldErrors[c] || p.isNamed(c, role.MayNameTime)) {
			g.columns = append(g.columns, c)
		}
	}
	g.complex = make([]bool, len(g.columns))
	g.real = heap.Make[float64](int(min(int64(p.end-p.first)*int64(len(g.columns)), int64(len(p.text)/2+1))))[:0]
	width := len(p.kinds)
	if len(p.headers) > 0 {
		width = max(width, filled(p.headers[0]))
	}
	for i := range p.rows() {
		if g.rows%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		cells := p.row(i)
		for c, cell := range cells {
			if c < len(g.used) {
				g.used[c] = g.used[c] || cell != ""
			} else if _, ok := p.dialect.parse(cell); ok && (c >= width || picked == nil) {
				return nil, p.raggedRow(i, len(cells))
			}
		}
		for j, c := range g.columns {
			if n, ok := p.dialect.value(cellAt(cells, c)); ok && c < len(cells) {
				g.add(j, n)
			} else if !required[c] || p.isInfiniteError(c, n) {
				g.add(j, number{value: complex(math.NaN(), 0)})
			} else if c >= len(cells) {
				return nil, p.raggedRow(i, len(cells))
			} else {
				return nil, p.badCell(i, g.rows, c, cells[c])
			}
		}
		g.rows++
	}
	return g, nil
}

// noteBlankLines is for a single column, where a blank line may have been meant as a missing value.
func (p *parser) noteBlankLines(g *grid) {
	// A blank after every row is just a doubled line end.
	last := p.above(p.end)
	if len(p.kinds) > 1 || p.countsEmptyRows || last-p.first+1 == 2*g.rows-1 {
		return
	}
	for i := p.first; i < last; i++ {
		if isBlank(p.content(i)) {
			p.note("blank lines among the values, as at line %d, are skipped and not counted as samples", p.lineNumber(i))
			return
		}
	}
}

func (g *grid) add(j int, n number) {
	if n.unit != 0 {
		if g.unit, g.complex[j] = n.unit, true; g.imag == nil {
			g.imag = heap.Make[float64](cap(g.real))[:len(g.real)]
		}
	}
	g.real = append(heap.Grow(g.real, 1), real(n.value))
	if g.imag != nil {
		g.imag = append(g.imag, imag(n.value))
	}
}

// column returns the real parts of the j-th of the grid's columns.
func (g *grid) column(j int) []float64 {
	x := heap.Make[float64](g.rows)
	for i := range x {
		x[i] = g.real[i*len(g.columns)+j]
	}
	return x
}

// take returns the given columns of the file as an array. It uses up the grid.
func (g *grid) take(columns []int) array.Array {
	a := array.Array{Shape: []int{g.rows, len(columns)}}
	if len(columns) == 1 {
		a.Shape = a.Shape[:1]
	}
	places, isComplex := make([]int, len(columns)), false
	for k, c := range columns {
		places[k], _ = slices.BinarySearch(g.columns, c)
		isComplex = isComplex || g.complex[places[k]]
	}
	if isComplex {
		a.Complex = heap.Make[complex128](g.rows * len(columns))[:0]
		for start := 0; start < len(g.real); start += len(g.columns) {
			for _, j := range places {
				a.Complex = append(a.Complex, complex(g.real[start+j], g.imag[start+j]))
			}
		}
		return a
	}
	if a.Real = g.real; slices.Equal(columns, g.columns) {
		return a
	}
	a.Real = g.real[:0]
	row := make([]float64, len(columns))
	for from := range slices.Chunk(g.real, len(g.columns)) {
		for k, j := range places {
			row[k] = from[j]
		}
		a.Real = append(a.Real, row...)
	}
	return a
}

func (p *parser) raggedRow(i, cells int) error {
	advice := ""
	if i == p.first {
		advice = fmt.Sprintf("; if it is not data, pass over it with --skip-rows %d", i+1)
	} else if _, tail := p.line(i); tail == "" && cells < len(p.kinds) {
		advice = "; the file may be cut off"
	}
	noun := "cells"
	if cells == 1 {
		noun = "cell"
	}
	return fmt.Errorf("line %d has %d %s, where most rows have %d%s", p.lineNumber(i), cells, noun, len(p.kinds), advice)
}

// badCell explains why the cell on line i, in the given row of data and column, cannot be used.
func (p *parser) badCell(i, row, c int, cell string) error {
	place := fmt.Sprintf("row %d, %s", row+1, p.describe(c))
	if n := p.lineNumber(i); n != row+1 {
		place = fmt.Sprintf("line %d, data %s", n, place)
	}
	other := p.dialect
	other.decimal = '.' + ',' - other.decimal
	var problem string
	var advice []string
	if _, ok := p.dialect.parse(cell); ok || isMissing(cell) {
		problem, advice = p.quote(cell)+" is not a finite number", []string{"correct it, or write NaN if the value is missing"}
	} else if _, ok := other.parse(cell); ok {
		problem = fmt.Sprintf("%s is not a number with %q as the decimal mark", p.quote(cell), string(p.dialect.decimal))
		advice = []string{"use one mark throughout, or name it with --decimal"}
	} else {
		problem, advice = p.quote(cell)+" is not a number", []string{"correct it"}
		if count, _ := p.tally(i); row == 0 && len(p.headers) == 0 && !p.settings.hasHeader && (c == 0 || count[words] > 0) {
			advice = append(advice, "use --header yes if this line names the columns")
		} else if row < sampleLines && count[numeric] == 0 && p.dialect.kindOf(cell) == words {
			advice = append(advice, fmt.Sprintf("use --skip-rows %d if the data start below it", i+1))
		}
	}
	if len(p.kinds) > 1 && p.settings.columns == nil {
		advice = append(advice, "pick other columns with --column")
	}
	return fmt.Errorf("%s: %s; %s", place, problem, strings.Join(advice, ", or "))
}
