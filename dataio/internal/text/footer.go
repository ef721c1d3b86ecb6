package text

import (
	"math"
	"slices"
	"strings"
)

// mostFooterRows is how many rows of totals, means and the like are looked for.
const mostFooterRows = 6

// dropTotals takes off the end of the grid any rows that have no label, and sum up those above.
func (p *parser) dropTotals(g *grid) {
	var lines []int // of the last rows, from the last up
	for i := p.above(p.end); i > p.first && len(lines) < mostFooterRows; i = p.above(i) {
		lines = append(lines, i)
	}
	n := 0
	if p.settings.hasFooter && p.end == p.lineCount() {
		n = min(len(lines), 1)
	} else if !p.settings.noFooter && g.rows >= leastBody+len(lines) && g.imag == nil {
		if n = p.countTotals(g, lines); n > 0 {
			p.note("the numbers from line %d on are taken as totals or the like, and kept as they are; if they are data, use --footer no", p.lineNumber(lines[n-1]))
		}
	}
	if n > 0 {
		p.end, g.rows = lines[n-1], g.rows-n
		g.real = g.real[:g.rows*len(g.columns)]
	}
}

// countTotals returns how many of the last rows are a footer: those that a blank line sets off,
// where the table has no other, or else those that each hold a statistic of the rows above them all.
func (p *parser) countTotals(g *grid, lines []int) (found int) {
	width := len(g.columns)
	columns := slices.Repeat([]statistics{{span: noSpan}}, width)
	for i, v := range g.real[:(g.rows-len(lines))*width] {
		columns[i%width].add(v)
	}
	for n := len(lines); n > 0; n-- {
		footer := g.real[(g.rows-n)*width:]
		if p.sumsUp(g, columns, footer, lines[:n]) || n <= 2 && p.isSetOff(lines[n-1], g.rows-n) {
			return n
		}
		for j, v := range footer[:width] {
			columns[j].add(v)
		}
	}
	return 0
}

// isSetOff reports whether line i follows a blank line, and the given number of rows above have none among them.
func (p *parser) isSetOff(i, rows int) bool {
	last := p.above(i)
	hasTime := slices.Contains(p.kinds, stamp) && p.dialect.kindOf(cellAt(p.row(i), slices.Index(p.kinds, stamp))) == stamp
	return isBlank(p.content(i-1)) && last-p.first+1 == rows && !hasTime && !p.continuesAxis(last, i)
}

// continuesAxis reports whether the first number of line i goes on from those that end at line last.
func (p *parser) continuesAxis(last, i int) bool {
	x := []float64{p.numbers(i)[0]}
	for ; len(x) <= leastBody/2; last-- {
		x = append(x, p.numbers(last)[0])
	}
	return movesOneWay(x) && math.Abs(x[0]-x[1]) < 4*math.Abs(x[1]-x[len(x)-1])
}

// sumsUp wants a statistic in every cell, and one that is no accident: of many digits, or far from the values.
func (p *parser) sumsUp(g *grid, columns []statistics, footer []float64, lines []int) bool {
	const manyDigits = 1e6
	isSure := false
	for row := range lines {
		cells, isEmpty := p.row(lines[len(lines)-1-row]), true
		for j, s := range columns {
			v := footer[row*len(columns)+j]
			if math.IsNaN(v) {
				continue
			}
			digit := max(p.dialect.lastDigit(cellAt(cells, g.columns[j])), 1e-9*math.Abs(v))
			// The rows too may have been rounded since they were summed.
			isSum := math.Abs(v-s.sum) <= digit*math.Sqrt(s.count)/2
			isMoment := slices.ContainsFunc(s.moments(), func(m float64) bool { return math.Abs(v-m) <= digit })
			if !isSum && !isMoment && v != s.least && v != s.most && v != s.count {
				return false
			}
			isEmpty = false
			isSure = isSure || isSum && s.isFarFrom(v) || (isSum || isMoment) && s.most-s.least > manyDigits*digit
		}
		if isEmpty {
			return false
		}
	}
	return isSure || isBlank(p.content(lines[len(lines)-1]-1)) && !isBlank(p.content(p.first+1))
}

// lastDigit returns the place value of a number's last digit.
func (d dialect) lastDigit(cell string) float64 {
	mantissa, exponent, _ := strings.Cut(strings.ToLower(strings.Trim(cell, "()-+")), "e")
	_, decimals, _ := strings.Cut(mantissa, string(d.decimal))
	power, _ := d.parsePlain(exponent)
	return math.Pow(10, power-float64(len(decimals)))
}

// statistics are those of a column, without its gaps.
type statistics struct {
	span
	count, sum, mean, squares float64 // the squares are about the mean
}

func (s *statistics) add(v float64) {
	if math.IsNaN(v) {
		return
	}
	s.span.add(v)
	s.count, s.sum = s.count+1, s.sum+v
	before := v - s.mean
	s.mean += before / s.count
	s.squares += before * (v - s.mean)
}

func (s statistics) moments() []float64 {
	return []float64{s.mean, math.Sqrt(s.squares / s.count), math.Sqrt(s.squares / (s.count - 1))}
}
