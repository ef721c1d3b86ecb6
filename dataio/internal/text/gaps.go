package text

import (
	"math"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/role"
)

// gapMark matches the marks for a value that was not recorded, was out of range, or could not be worked
// out. Those for an infinity are not among them, nor #REF! and #NAME?, which show a broken sheet.
var gapMark = codec.LazyRegexp(`^(?i:#?n/a|#nv|n\.a\.|null|none|missing|<na>|(?-i:NA)|-{1,2}|\?|-?1\.#(qnan|snan|ind)\d*|` +
	`#(div/0|num|value|zahl|wert)!|[-+]?(ovld|ovl|ol|over|over ?(load|range|flow)|under ?range|burnout)|)$`)

// value reads a cleaned cell that holds a finite number, or is a gap, which gives NaN.
func (d dialect) value(cell string) (number, bool) {
	if n, ok := d.parse(cell); ok {
		return n, !math.IsInf(real(n.value), 0) && !math.IsInf(imag(n.value), 0)
	}
	return number{value: complex(math.NaN(), 0)}, gapMark().MatchString(cell)
}

// isRow reports whether line i holds a row of data.
func (l layout) isRow(i int) bool {
	return l.first <= i && i < l.end && (!isSkipped(l.content(i)) || l.countsEmptyRows && l.isEmptyRow(i))
}

// isEmptyRow reports whether line i has a cell for each column, and nothing in any.
func (l layout) isEmptyRow(i int) bool {
	line, delimiter := l.content(i), string(l.dialect.delimiter)
	return isBlank(line) && delimiter != " " && (l.isSheet || strings.Contains(line, delimiter)) &&
		strings.Count(line, delimiter) == strings.Count(l.content(l.first), delimiter)
}

// countEmptyRows makes missing samples of the empty rows between the others, and reports
// whether there are any. Those below the last are padding, and one after each row is spacing.
func (p *parser) countEmptyRows(rows int) bool {
	end, found := p.above(p.end)+1, 0
	for i := p.first; i < end; i++ {
		if p.isEmptyRow(i) {
			found++
		}
	}
	if p.countsEmptyRows = found > 0 && found != rows-1; p.countsEmptyRows {
		p.end = end
	}
	return p.countsEmptyRows
}

// withEmptyRows returns the grid with a missing sample for each empty row, or g if they are not that.
// Beside an axis they are only if it has a step for each.
func (p *parser) withEmptyRows(g *grid, axes []int, read func() (*grid, error)) (*grid, error) {
	without := p.layout
	if !p.countEmptyRows(g.rows) {
		return g, nil
	}
	with, err := read()
	if err != nil {
		return nil, err
	}
	if len(axes) > 0 {
		if t := role.TrendOf(p.axisValues(with, axes[0])); !(t.Deviation < 0.3 && t.Step != 0) {
			p.layout = without
			return g, nil
		}
	}
	p.note("%s taken as missing, so that later samples keep their places", codec.CountOf(with.rows-g.rows, "empty row is", "empty rows are"))
	return with, nil
}

// keepDeadColumns takes the columns with few values or none for numeric where they lie in a
// lone row or a wide matrix, whose other columns they hold in place.
func (p *parser) keepDeadColumns(counts [][kinds]int32, sample []int) {
	const wide = 16
	var live []int
	for c, k := range p.kinds {
		if k == numeric {
			live = append(live, c)
		}
	}
	// The sample leaves out rows with words, so a row is lone only if at most a header is beside it.
	isLone := len(sample) == 1 && p.above(p.lineCount()) == sample[0] && p.above(p.above(sample[0])) < 0
	if len(live) < 2 || len(live) < wide && !isLone {
		return
	}
	for c := live[0]; c < live[len(live)-1]; c++ {
		if p.kinds[c] == empty && counts[c][words]+counts[c][stamp] == 0 {
			p.kinds[c] = numeric
		}
	}
}
