package text

import (
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// Settings are looked for in so many lines above the table, and so far into each.
const mostSettingLines, longestSetting = 1000, 4096

// noDataSetting matches "NULL. -999.25 :" of LAS, "NODATA_value -9999" of ESRI's grids, "# missing value = -99" and the like.
var noDataSetting = codec.LazyRegexp(`(?i)^[^\pL\d]*(?:null|no[ _-]?data|missing|fill|undef(?:ined)?|invalid|bad)(?:[ _-]?(?:data|values?|code|flag))*` +
	`(?: is)?[\s.:=,;"']*?[\s:=,;"']([-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)\s*(?:$|[:,;"'#(])`)

// statedNoData returns the numbers that the lines above the table declare to stand for a missing value.
func (p *parser) statedNoData() (codes []float64) {
	for i := range min(p.first, mostSettingLines) {
		line := p.content(i)
		m := noDataSetting().FindStringSubmatch(line[:min(len(line), longestSetting)])
		if m == nil {
			continue
		}
		// "Missing: 0" and "bad values: 3" are more likely counts of them.
		if n, ok := p.dialect.parse(m[1]); ok && (real(n.value) < 0 || real(n.value) >= 99 || namesCode().MatchString(line)) {
			codes = append(codes, real(n.value))
		}
	}
	return codes
}

var (
	namesCode = codec.LazyRegexp(`(?i)null|no[ _-]?data|value\b|code|flag`)
	lasCurve  = codec.LazyRegexp(`^\s*([^.\s#]+)\s*\.(\S*)`)
)

// isSection reports whether a line starts a section of a well log in LAS.
func isSection(line string) bool {
	return len(line) > 1 && line[0] == '~' && 'A' <= line[1] && line[1] <= 'Z'
}

// curveHeadings returns the names and the units in the ~Curve section of a well log, if there is one for each column.
func (p *parser) curveHeadings() [][]string {
	var names, units []string
	isInside := false
	for i := p.top; i < min(p.first, mostSettingLines); i++ {
		if line := p.content(i); isSection(line) {
			isInside = line[1] == 'C'
		} else if m := lasCurve().FindStringSubmatch(line); isInside && m != nil {
			names, units = append(names, p.readable(m[1])), append(units, "("+p.readable(strings.TrimSuffix(m[2], ":"))+")")
		}
	}
	if len(names) != len(p.kinds) || slices.Contains(names, "") {
		return nil
	}
	return [][]string{names, units}
}
