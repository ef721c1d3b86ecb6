package text

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// Headings, in any case and with any unit after them.
var (
	timeName  = codec.LazyRegexp(`^(?i:(elapsed|relative|rel|abs|unix|date)?[ _]?(time|timestamp)|date|zeit|temps|tiempo|tempo|tijd|время|时间|時間)([ _]?[(\[/].*|[ _,]+(in )?(s|secs?|seconds|ms|us|µs|μs|ns|min|h))?$`)
	shortTime = codec.LazyRegexp(`^(?i:t|times|s|ms|secs?|seconds?|millis|milliseconds?|micros|elapsed|x_value|.*time.*)([ _]?[(\[/].*|_\pL+)?$`)
	indexName = codec.LazyRegexp(`^(?i:index|idx|i|k|n|no\.?|nr\.?|#|id|row|sample|samples|sample[ _]?(index|no\.?|number|#)|sequence|unnamed: 0)$`)
	timeUnit  = codec.LazyRegexp(`(?:^|[ _(\[/,])(ms|msec|millis|milliseconds?|[uµμ]s|usec|micros|microseconds?|ns|nanoseconds?|min|minutes?|h|hours?|days?|years?|samples?)[)\]]?$`)
)

// enoughSteps is how many rises, with no fall, rule out that a column is noise.
const enoughSteps = 12

// A trend sums up how a column's values follow each other.
type trend struct {
	rises, falls int
	start, step  float64 // the step on average
	deviation    float64 // from even spacing, at most, in steps
	whole        bool    // all are integers
}

func trendOf(x []float64) trend {
	for len(x) > 1 && math.IsNaN(x[0]) {
		x = x[1:]
	}
	for len(x) > 1 && math.IsNaN(x[len(x)-1]) {
		x = x[:len(x)-1]
	}
	t, previous := trend{whole: true, start: x[0], step: (x[len(x)-1] - x[0]) / float64(len(x)-1)}, x[0]
	for i, v := range x {
		if math.IsNaN(v) {
			continue
		} else if v > previous {
			t.rises++
		} else if v < previous {
			t.falls++
		}
		previous = v
		t.whole = t.whole && v == math.Trunc(v)
		t.deviation = max(t.deviation, math.Abs((v-x[0])/t.step-float64(i)))
	}
	return t
}

func (t trend) onlyRises() bool { return t.rises > 0 && t.falls == 0 }

// isEven allows for rounding in print, but not for one missing sample.
func (t trend) isEven() bool { return t.onlyRises() && t.deviation < 0.3 }

// isAxis reports whether the values alone show that a column is not a signal.
func (t trend) isAxis() bool {
	return t.onlyRises() && (t.rises >= enoughSteps || t.rises >= 2 && t.deviation < 0.01) ||
		t.rises == 0 && t.falls >= enoughSteps
}

// looksLikeSeconds tells a nameless time from a wavelength, a Raman shift, an angle or a depth. A clock
// runs from zero in small steps, or in steps finer than those axes have, or counts from 1970.
func (t trend) looksLikeSeconds() bool {
	const smallStep, fineStep, year2001, year2100 = 0.1001, 0.0045, 1e9, 4.1e9
	return t.step > 0 && (t.step < smallStep && t.start < 1.5*t.step || t.step < fineStep || year2001 < t.start && t.start < year2100)
}

// standsOutFrom is false for two columns of one smooth slope, as in an image.
func (t trend) standsOutFrom(other trend) bool {
	return !other.isAxis() || t.isEven() && !other.isEven()
}

// rate returns the samples per second of an even trend, as round a number as its precision allows.
func (t trend) rate(secondsPerUnit float64) float64 {
	rate := 1 / (t.step * secondsPerUnit)
	if math.IsInf(rate, 0) {
		return 0
	}
	tolerance := rate * (2*t.deviation/float64(t.rises) + 1e-12)
	for digits := 1; ; digits++ {
		if round, _ := strconv.ParseFloat(strconv.FormatFloat(rate, 'g', digits, 64), 64); math.Abs(round-rate) <= tolerance {
			return round
		}
	}
}

func (p *parser) isNamed(c int, pattern *regexp.Regexp) bool {
	return slices.ContainsFunc(p.headers, func(header []string) bool { return pattern.MatchString(cellAt(header, c)) })
}

// findAxes returns which of the numeric columns are times or indices. It never takes them all.
func (p *parser) findAxes(g *grid) []int {
	var axes []int
	for j, c := range g.columns {
		switch {
		case p.isNamed(c, timeName()):
		case (p.isNamed(c, shortTime()) || p.isNamed(c, indexName())) && (g.rows == 1 && j == 0 || g.trend(j).onlyRises()):
		// Without a telling name it must lead the table, and differ from what follows.
		case j == len(axes) && j < 2 && j+1 < len(g.columns) && g.trend(j).isAxis() &&
			(g.trend(j).standsOutFrom(g.trend(len(g.columns)-1)) || p.name(c) == "" && p.name(g.columns[j+1]) != ""):
		default:
			continue
		}
		axes = append(axes, c)
	}
	if len(axes) == len(g.columns) {
		return axes[:len(axes)-1]
	}
	return axes
}

// secondsPerUnit returns the unit of column c, or 0 if it does not hold times.
func (p *parser) secondsPerUnit(c int, t trend, stated bool) float64 {
	named := p.isNamed(c, timeName()) || p.isNamed(c, shortTime())
	if !named && (t.whole || !stated && (p.name(c) != "" || !t.looksLikeSeconds())) {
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

// stampLayouts are how time stamps are spelt, with the day first and with the month first.
func stampLayouts() []string {
	layouts := []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02 15:04:05Z07:00"}
	for _, date := range []string{"2006-01-02 ", "", "2006/1/2 ", "2.1.2006 ", "2/1/2006 ", "1/2/2006 ", "2-1-2006 ", "2/1/06 ", "1/2/06 "} {
		layouts = append(layouts, date+"15:04:05", date+"3:04:05 PM")
	}
	return layouts
}

// stampSeconds returns the time stamps in column c as seconds from the first, or nil.
// Where 01/02 can be read in two ways, one that spaces them evenly is preferred.
func (p *parser) stampSeconds(c int) (seconds []float64) {
	for _, layout := range stampLayouts() {
		if x := p.secondsBy(layout, c); len(x) > 1 && trendOf(x).isEven() {
			return x
		} else if x != nil {
			seconds = x
		}
	}
	return seconds
}

func (p *parser) secondsBy(layout string, c int) (seconds []float64) {
	var start time.Time
	for i := range p.rows() {
		t, err := time.Parse(layout, cellAt(p.row(i), c))
		if err != nil {
			return nil
		} else if seconds == nil {
			start = t
		}
		seconds = append(seconds, t.Sub(start).Seconds())
	}
	return seconds
}

// carryAxis notes that column c is carried through, and takes the rate from it if it gives one.
func (p *parser) carryAxis(c int, values []float64, stated bool) {
	what, spacing := "a time or index column", ""
	if len(values) > 1 {
		t, unit := trendOf(values), 1.0
		if p.kinds[c] != stamp {
			unit = p.secondsPerUnit(c, t, stated)
		}
		if unit > 0 {
			what = "the time"
		} else if !p.isNamed(c, timeName()) && !p.isNamed(c, indexName()) && !(t.whole && t.step == 1) {
			if what = "an axis"; p.name(c) == "" {
				what = "an axis of unknown unit"
			}
			if t.isEven() && !t.whole && p.name(c) == "" {
				spacing = fmt.Sprintf("; if it is seconds, use --time-column %d", c+1)
			}
		}
		if t.isEven() && unit > 0 && p.rate == 0 {
			p.rate = t.rate(unit)
			spacing = " (" + strconv.FormatFloat(p.rate, 'g', 7, 64) + " Hz)"
		} else if !t.isEven() && unit > 0 {
			p.note("%s is not evenly spaced, but the rows are treated as if it were", p.describe(c))
		}
	}
	if !stated && p.kinds[c] != stamp && !p.isNamed(c, timeName()) {
		spacing += "; if it is data, use --time-column none"
	}
	if !stated {
		p.note("%s is not denoised: it is taken as %s%s", p.describe(c), what, spacing)
	}
}
