package text

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/role"
)

const (
	// leastBody is the fewest rows that a first or a last row can be said to stand out from.
	leastBody = 16
	// A number is far from others if it lies this many times their span away from them.
	farSpans = 2
)

// takeNumbersAsHeading moves p.first past a row that heads the table, though it holds numbers.
func (p *parser) takeNumbersAsHeading(sample []int) {
	if p.settings.hasHeader || p.settings.noHeader {
		return
	}
	var body []int
	rows := -1
	for i := range p.rows() {
		if _, isSampled := slices.BinarySearch(sample, i); rows >= 0 && (rows < leastBody || isSampled) {
			body = append(body, i)
		}
		rows++
	}
	if rows < 2 {
		return
	}
	h := firstRow{parser: p, cells: slices.Clone(p.row(p.first)), body: body}
	h.cells = h.cells[:filled(h.cells)]
	above := p.above(p.first)
	isNamed := above >= 0 && p.headerCells(above) != nil
	what := "headings"
	switch {
	case h.isStoredAsText() || h.numbersItsColumns("(", ")", 1):
		p.first = body[0]
		return
	case isNamed:
		return
	case h.isScale():
	case rows < leastBody:
		return
	case h.states(rows):
		what, p.top = "a count of the rows", p.first+1
	case h.hasWords() || h.isFromPandas() || h.isFarFromBody():
	default:
		return
	}
	p.note("line %d, %s, is taken as %s and kept as it is; if it is data, use --header no", p.lineNumber(p.first), p.quote(p.content(p.first)), what)
	p.first = body[0]
}

// A firstRow is the first row of numbers, with some of the lines below it.
type firstRow struct {
	*parser
	cells []string
	body  []int
}

// numbers returns a value for each column of numbers, which is NaN where line i has none.
func (p *parser) numbers(i int) (x []float64) {
	cells := p.row(i)
	for c, k := range p.kinds {
		if k != numeric {
			continue
		} else if n, ok := p.dialect.parse(cellAt(cells, c)); ok {
			x = append(x, real(n.value))
		} else {
			x = append(x, math.NaN())
		}
	}
	return x
}

// isStoredAsText reports whether the row's numbers are text cells, or are in quotes, and those below are not.
func (h firstRow) isStoredAsText() bool {
	isText := func(i int) bool {
		if h.isSheet {
			return !h.hasNumberCells[i]
		}
		for c, cell := range h.dialect.split(nil, h.content(i)) {
			if c < len(h.kinds) && h.kinds[c] == numeric && cell != "" && (quotedLength(cell) == 0 || strings.Contains(cell, ",")) {
				return false
			}
		}
		return true
	}
	isNumber := func(v float64) bool { return !math.IsNaN(v) }
	// One number that was typed as text is more likely a slip.
	if x := slices.DeleteFunc(h.numbers(h.first), math.IsNaN); len(x) == 0 || slices.Min(x) < 0 {
		return false
	}
	return isText(h.first) && !slices.ContainsFunc(h.body, func(i int) bool { return isText(i) && slices.ContainsFunc(h.numbers(i), isNumber) })
}

// numbersItsColumns reports whether the cells count from start, each between these marks.
func (h firstRow) numbersItsColumns(before, after string, start int) bool {
	for c, cell := range h.cells {
		if cell != before+strconv.Itoa(start+c)+after {
			return false
		}
	}
	return len(h.cells) == len(h.kinds) && (len(h.cells) > 1 || before == "")
}

// states reports whether the row holds just the number of rows below, and perhaps that of the columns.
func (h firstRow) states(rows int) bool {
	sizes := strings.FieldsFunc(h.content(h.first), func(r rune) bool { return strings.ContainsRune(" \t,;", r) })
	at := slices.Index(sizes, strconv.Itoa(rows))
	if at < 0 || len(sizes) > 2 || len(sizes) == 2 && sizes[1-at] != strconv.Itoa(len(h.kinds)) {
		return false
	}
	// Among counts, one may happen to be that number.
	return len(h.kinds) > 1 || h.isFarFromBody() || !h.bodyHasBareIntegers()
}

// hasWords finds a name beside the numbers, as in "nm,400,410".
func (h firstRow) hasWords() bool {
	count, _ := h.tally(h.first)
	return count[words] > 0 && count[numeric] > 0 && count[spoilt] == 0 && len(h.cells) >= len(h.kinds)
}

func (h firstRow) bodyHasBareIntegers() bool {
	return slices.ContainsFunc(h.body, func(i int) bool {
		return slices.ContainsFunc(h.row(i), func(cell string) bool {
			_, err := strconv.Atoi(cell)
			return err == nil
		})
	})
}

// isFromPandas finds the 0, 1, 2… that pandas puts over nameless columns. It writes every value
// with a point. A time or a wave that starts from 0 leads smoothly up to the rows below.
func (h firstRow) isFromPandas() bool {
	if !h.numbersItsColumns("", "", 0) || h.bodyHasBareIntegers() {
		return false
	}
	a, b := h.numbers(h.body[0])[0], h.numbers(h.body[1])[0]
	bend := math.Abs(2*a - b)
	return !(bend <= 0.02*math.Abs(a) || h.leadsWithAxis() && a*b > 0 && bend <= math.Abs(a))
}

// leadsWithAxis reports whether the first column moves one way from the first row on.
func (h firstRow) leadsWithAxis() bool {
	x := []float64{h.numbers(h.first)[0]}
	for _, i := range h.body[:leastBody] {
		x = append(x, h.numbers(i)[0])
	}
	t := role.TrendOf(x)
	return max(t.Rises, t.Falls) == leastBody
}

// isFarFromBody finds wavelengths, doses or serial numbers over readings of another size.
func (h firstRow) isFarFromBody() bool {
	const largest, decimals = 1e8, 100 // past that lie the codes for an overload
	top := h.numbers(h.first)
	spans := slices.Repeat([]span{noSpan}, len(top))
	for _, i := range h.body {
		for j, v := range h.numbers(i) {
			spans[j].add(v)
		}
	}
	// Over an axis there is a blank or a filler; a time in step with the rest shows a sample, however wild.
	if len(top) > 1 && !spans[0].isFarFrom(top[0]) {
		if h.leadsWithAxis() || len(top) < 3 && !math.IsNaN(top[0]) {
			return false
		}
		top, spans = top[1:], spans[1:]
	}
	if len(top) == 1 && !isWhole(top[0]) {
		return false // such as the mean, at the head of a spectrum
	}
	for j, v := range top {
		isRound := math.Abs(math.Remainder(v*decimals, 1)) < 1e-6
		if !spans[j].isFarFrom(v) || v < 0 || v > largest || !isRound && !movesOneWay(top) {
			return false
		}
	}
	return !slices.Contains(h.kinds, stamp) || h.dialect.kindOf(cellAt(h.cells, slices.Index(h.kinds, stamp))) != stamp
}

// isScale finds a row that moves one way in even steps, over many columns whose rows do not.
func (h firstRow) isScale() bool {
	const leastColumns = 8
	top := h.numbers(h.first)
	if len(top) <= leastColumns || !movesOneWay(top[1:]) || !(role.TrendOf(top[1:]).Deviation < 0.05*float64(len(top))) {
		return false
	}
	return !slices.ContainsFunc(h.body[:min(len(h.body), leastBody)], func(i int) bool { return movesOneWay(h.numbers(i)[1:]) })
}

func movesOneWay(x []float64) bool {
	t := role.TrendOf(x)
	return len(x) > 2 && max(t.Rises, t.Falls) == len(x)-1
}

// A span is the least and the greatest of some values.
type span struct{ least, most float64 }

var noSpan = span{math.Inf(1), math.Inf(-1)}

func (s *span) add(v float64) {
	if !math.IsNaN(v) {
		s.least, s.most = min(s.least, v), max(s.most, v)
	}
}

// isFarFrom is false if the values are all the same, since a pulse may start a flat line.
func (s span) isFarFrom(v float64) bool {
	margin := farSpans * (s.most - s.least)
	return margin > 0 && (v < s.least-margin || v > s.most+margin)
}
