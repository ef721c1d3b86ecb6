package text

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/role"
)

var timeUnit = codec.LazyRegexp(`(?:^|[ _(\[/,])(ms|msec|millis|milliseconds?|[uµμ]s|usec|micros|microseconds?|ns|nanoseconds?|min|minutes?|h|hours?|days?|years?|samples?)[)\]]?$`)

// looksLikeSeconds tells a nameless time from a wavelength, a Raman shift, an angle or a depth. A clock
// runs from zero in small steps, or in steps finer than those axes have, or counts from 1970.
func looksLikeSeconds(t role.Trend) bool {
	const smallStep, fineStep, year2001, year2100 = 0.1001, 0.0045, 1e9, 4.1e9
	return t.Step > 0 && (t.Step < smallStep && t.Start < 1.5*t.Step || t.Step < fineStep || year2001 < t.Start && t.Start < year2100)
}

// rateOf returns the samples per second of an even trend, as round a number as its precision allows.
func rateOf(t role.Trend, secondsPerUnit float64) float64 {
	rate := 1 / (t.Step * secondsPerUnit)
	if math.IsInf(rate, 0) {
		return 0
	}
	tolerance := rate * (2*t.Deviation/float64(t.Rises) + 1e-12)
	for digits := 1; ; digits++ {
		if round, _ := strconv.ParseFloat(strconv.FormatFloat(rate, 'g', digits, 64), 64); math.Abs(round-rate) <= tolerance {
			return round
		}
	}
}

// headings returns what stands above column c, its name first.
func (p *parser) headings(c int) []string {
	var headings []string
	for _, header := range p.headers {
		headings = append(headings, cellAt(header, c))
	}
	return headings
}

func (p *parser) isNamed(c int, fits func(heading string) bool) bool {
	return slices.ContainsFunc(p.headings(c), fits)
}

// findAxes returns which of the numeric columns are times or indices. It never takes them all.
func (p *parser) findAxes(g *grid) []int {
	columns := make([]role.Column, len(g.columns))
	for j, c := range g.columns {
		columns[j] = role.Column{Headings: p.headings(c), Values: func() []float64 {
			if g.complex[j] {
				return nil
			}
			return g.column(j)
		}}
	}
	axes := role.Timebase(columns)
	for i, j := range axes {
		axes[i] = g.columns[j]
	}
	return axes
}

// secondsPerUnit returns the unit of column c, or 0 if it does not hold times.
func (p *parser) secondsPerUnit(c int, t role.Trend, stated bool) float64 {
	named := p.isNamed(c, role.MayNameTime)
	if !named && (t.IsWhole || !stated && (p.name(c) != "" || !looksLikeSeconds(t))) {
		return 0
	}
	for _, header := range p.headers {
		m := timeUnit().FindStringSubmatch(strings.ToLower(cellAt(header, c)))
		switch {
		case m == nil:
		case strings.HasPrefix(m[1], "ms"), strings.HasPrefix(m[1], "mil"):
			return 1e-3
		case strings.HasPrefix(m[1], "min"):
			return 60
		case m[1][0] == 'n':
			return 1e-9
		case m[1][0] == 'h':
			return 3600
		case m[1][0] == 'd', m[1][0] == 'y', m[1][0] == 's':
			return 0
		default:
			return 1e-6
		}
	}
	return 1
}

// carryAxis notes that column c is carried through, and takes the rate from it if it gives one.
func (p *parser) carryAxis(c int, values []float64, stated bool) {
	what, spacing := "a time or index column", ""
	if len(values) > 1 {
		t, unit := role.TrendOf(values), 1.0
		if p.kinds[c] != stamp {
			unit = p.secondsPerUnit(c, t, stated)
		}
		if unit > 0 {
			what = "the time"
		} else if !p.isNamed(c, role.IsTimeName) && !p.isNamed(c, role.MayNameIndex) && !t.IsIndex() {
			if what = "an axis"; p.name(c) == "" {
				what = "an axis of unknown unit"
			}
			if t.IsEven() && !t.IsWhole && p.name(c) == "" {
				spacing = fmt.Sprintf("; if it is seconds, use --time-column %d", c+1)
			}
		}
		if t.IsEven() && unit > 0 && p.rate == 0 {
			p.rate = rateOf(t, unit)
			spacing = " (" + strconv.FormatFloat(p.rate, 'g', 7, 64) + " Hz)"
		} else if !p.takeTimes(c, values) && !t.IsEven() && unit > 0 {
			p.note("%s is not evenly spaced, but the rows are treated as if it were", p.describe(c))
		}
	}
	if !stated && p.kinds[c] != stamp && !p.isNamed(c, role.IsTimeName) {
		spacing += "; if it is data, use --time-column none"
	}
	if !stated {
		p.note("%s is not denoised: it is taken as %s%s", p.describe(c), what, spacing)
	}
}
