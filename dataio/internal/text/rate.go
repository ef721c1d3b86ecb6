package text

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// A setting above the table has a name, perhaps a unit in brackets, a number, and then the rest of its line.
var (
	rateSetting = codec.LazyRegexp(`(?i)(?:^|[^\pL\d_ ] *|\b(?:the|with|at|a|adc|data|daq) )(?:` +
		`(sampl(?:e|ing)[ _-]?(?:rate|freq(?:uency)?)|f_?s|srate|sfreq|abtast(?:rate|frequenz)|samples per second)|` +
		`(?:scan |acquisition |data )?rate|sampled at|(?:sampl(?:e|ing)[ _-]?)?interval|sampl(?:e|ing)[ _-]?period|time[ _]?step|delta[ _]?t|dt)` +
		`(?: ?[(\[]([^)\]]*)[)\]]|(?:[_ /]| in )([\pL/]+))?["']?[\s:=,;|"']+\+?(\d(?:[\d.,]*\d)?(?:e[-+]?\d+)?)(.*)`)
	unitAfter   = codec.LazyRegexp(`^(?: *[(\[]?(samples per second|[\pL/]+)|["\s,;]+([\pL/]+)["\s,;]*$)`)
	numberAfter = codec.LazyRegexp(`^[\s;|]+(\d[\d.,]*)`)
	rateUnit    = codec.LazyRegexp(`^([kKMGm]?)(?i:hz|hertz|sps|(?:s|sa|samples?)(?:/| per )s(?:ec(?:ond)?)?|1/s)$`)
	periodUnit  = codec.LazyRegexp(`^([mµμun]?)s(?:ec(?:ond)?s?)?(?:/sample)?$`)
)

var prefixes = map[string]float64{"": 1, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "m": 1e-3, "µ": 1e-6, "μ": 1e-6, "u": 1e-6, "n": 1e-9}

// takeStatedRate looks above the table for the sample rate. Evenly spaced times overrule it.
func (p *parser) takeStatedRate() {
	rate, line := 0.0, 0
	for i := range min(p.first, mostSettingLines) {
		content := p.content(i)
		r := p.dialect.rateIn(p.readable(content[:min(len(content), longestSetting)]))
		if r > 0 && rate == 0 {
			rate, line = r, p.lineNumber(i)
		} else if r > 0 && !agree(r, rate) {
			p.note("lines %d and %d state different sample rates, so neither is used; --rate gives it", line, p.lineNumber(i))
			return
		}
	}
	if rate > 0 && p.rate == 0 {
		p.rate = rate
		p.note("the sample rate is taken from line %d: %.7g Hz", line, rate)
	} else if rate > 0 && !agree(rate, p.rate) {
		p.note("line %d states %.7g Hz, but the times give %.7g Hz, which is used; --rate overrules both", line, rate, p.rate)
	}
}

func agree(a, b float64) bool { return math.Abs(a/b-1) < 0.01 }

// rateIn returns the rate that a line states beyond doubt, or 0. Only a name that can mean nothing else needs no unit.
func (d dialect) rateIn(line string) float64 {
	m := rateSetting().FindStringSubmatch(line)
	if m == nil {
		return 0
	}
	isRate, unit, digits, rest := m[1] != "", cmp.Or(m[2], m[3]), m[4], m[5]
	if after := unitAfter().FindStringSubmatch(rest); after != nil {
		unit = cmp.Or(unit, after[1], after[2])
	} else if next := numberAfter().FindStringSubmatch(rest); next != nil && next[1] != digits {
		return 0 // a rate for each column, or one with a space in it
	}
	if d.delimiter == ',' && len(slices.Compact(strings.Split(digits, ","))) == 1 {
		digits, _, _ = strings.Cut(digits, ",") // the same in each column
	}
	n, ok := d.parse(digits)
	if !ok && d.delimiter != ',' {
		n, ok = dialect{decimal: '.' + ',' - d.decimal}.parse(digits)
	}
	rate := real(n.value)
	if u := rateUnit().FindStringSubmatch(unit); u != nil {
		rate *= prefixes[u[1]]
	} else if u := periodUnit().FindStringSubmatch(unit); u != nil {
		rate = 1 / (rate * prefixes[u[1]])
	} else if unit != "" || !isRate || strings.Contains(digits, ",") && d.delimiter == ',' {
		return 0
	}
	if rate, _ = strconv.ParseFloat(strconv.FormatFloat(rate, 'g', 12, 64), 64); !ok || math.IsInf(rate, 0) {
		return 0
	}
	return rate
}
