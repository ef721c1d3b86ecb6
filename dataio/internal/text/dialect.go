package text

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/ogstune/ogstune/dataio/internal/codec"
)

const (
	sampleLines = 400
	sampleBytes = 128 << 10
	scoredBytes = 400 // of each line
)

// sample returns the indices of some lines that are likely to be data, from all over the file.
func (p *parser) sample() []int {
	n := p.lineCount() - p.top
	want := max(8, min(sampleLines, int(int64(sampleBytes)*int64(n)/int64(len(p.text)+1))))
	var lines []int
	step, withComma := max(n/want, 1), 0
	hasComma := strings.Contains(p.text, ",")
	for i, due := p.top, p.top; i < p.lineCount(); i++ {
		// In a recording that is mostly zeros, few lines show a decimal comma.
		telling := hasComma && withComma < 8 && strings.Contains(p.content(i), ",") && !isWordy(p.content(i))
		if (i >= due || telling) && !isSkipped(p.content(i)) {
			lines, due = append(lines, i), i+step
			if telling {
				withComma++
			}
		}
	}
	// Titles come first and have words in them. If the data do too, go by the later lines.
	wordy := func(i int) bool { return isWordy(p.content(i)) }
	later := lines[len(lines)/2:]
	last := later[max(len(later)-10, 0):]
	if 2*len(slices.DeleteFunc(slices.Clone(last), wordy)) >= len(last) {
		return slices.DeleteFunc(lines, wordy)
	} else if plain := slices.DeleteFunc(slices.Clone(lines), wordy); len(lines) < 10 && len(plain) >= len(last) ||
		len(last) >= 3 && !slices.ContainsFunc(last[len(last)-3:], wordy) {
		return plain
	}
	return later
}

// isWordy looks for letters that are no part of a number or a time stamp.
func isWordy(line string) bool {
	return !strings.ContainsFunc(line, unicode.IsDigit) ||
		strings.ContainsFunc(line, func(r rune) bool { return unicode.IsLetter(r) && !strings.ContainsRune("eEdDijTZ", r) })
}

// score counts the digits in the sample that d can account for.
func (p *parser) score(d dialect, sample []int) int {
	score := 0
	for _, i := range sample {
		line := p.content(i)
		p.cells = d.split(p.cells[:0], line[:min(len(line), scoredBytes)])
		for _, cell := range p.cells {
			// A comma within a time stamp is more likely a delimiter.
			if _, ok := d.parse(clean(cell)); ok || isStamp(clean(cell)) && (d.delimiter == ';' || !strings.Contains(cell, ",") || strings.Contains(cell, ", ") || quotedLength(cell) > 0) {
				for _, r := range cell {
					if unicode.IsDigit(r) {
						score++
					}
				}
			}
		}
	}
	return score
}

func (p *parser) firstWith(sample []int, c byte) int {
	if at := slices.IndexFunc(sample, func(i int) bool { return strings.IndexByte(p.content(i), c) >= 0 }); at >= 0 {
		return sample[at]
	}
	return -1
}

// detectDialect picks the delimiter and decimal mark that explain the most digits.
func (p *parser) detectDialect(sample []int) error {
	stated := p.settings
	if p.top < p.lineCount() {
		// Excel's own way to name the delimiter.
		if sep, ok := strings.CutPrefix(strings.Trim(p.content(p.top), `"`), "sep="); ok && len(sep) == 1 && stated.delimiter == 0 {
			stated.delimiter = sep[0]
			p.top++
		}
	}
	delimiters, decimals := []byte("\t;,| "), []byte(".,")
	if stated.delimiter != 0 {
		delimiters = []byte{stated.delimiter}
	}
	if stated.decimal != 0 {
		decimals = []byte{stated.decimal}
	}
	hasComma := p.firstWith(sample, ',') >= 0
	best, scores := -1, map[dialect]int{}
	for i, delimiter := range delimiters {
		occurs := p.firstWith(sample, delimiter) >= 0
		if i > 0 && !occurs {
			continue // an absent tab already stands for a single column
		}
		for j, decimal := range decimals {
			if j > 0 && !hasComma {
				continue
			}
			d := dialect{delimiter, decimal, occurs && (delimiter == ';' || delimiter == '\t')}
			if scores[d] = p.score(d, sample); scores[d] > best {
				best, p.dialect = scores[d], d
			}
		}
	}
	if !hasComma || best == 0 {
		return nil
	}
	if columns := (dialect{delimiter: ',', decimal: '.'}); scores[columns] == best && p.dialect.delimiter == '\t' && p.firstWith(sample, '"') < 0 {
		if single, err := p.isSingleColumn(sample); err != nil || !single {
			p.dialect = columns
			return err
		}
		p.note("the commas are taken as part of the numbers; if they separate columns, use --delimiter comma")
	}
	if other := (dialect{p.dialect.delimiter, ',', p.dialect.spaceGroups}); p.dialect.decimal == '.' && scores[other] == best {
		return p.settleComma(sample)
	}
	return nil
}

// settleComma deals with files where 1,234 could be either a fraction or a thousand and more.
func (p *parser) settleComma(sample []int) error {
	for _, i := range sample {
		for _, cell := range p.dialect.split(nil, p.content(i)) {
			if cell = clean(cell); !strings.Contains(cell, ",") || !p.dialect.isGrouped(cell) {
				continue
			} else if p.dialect.delimiter == ';' {
				p.dialect.decimal = ',' // which is why semicolons are used
				return nil
			}
			return p.errThousands(i, cell)
		}
	}
	return nil
}

// checkThousands looks for whole numbers such as 1.411 beside 523. Fractions would
// not all have three decimals while other values in their column had none.
func (p *parser) checkThousands(sample []int) error {
	other := p.dialect
	other.decimal = '.' + ',' - other.decimal
	if p.settings.decimal != 0 || p.dialect.delimiter == ',' {
		return nil
	}
	isDoubtful := func(cell string) bool {
		return strings.IndexByte(cell, p.dialect.decimal) >= 0 && other.isGrouped(cell)
	}
	mayHead := func(i int) bool { return i == sample[0] && len(sample) > leastBody && p.above(i) < 0 }
	type evidence struct{ grouped, bare int }
	columns := map[int]evidence{}
	for _, i := range sample {
		for c, cell := range p.row(i) {
			e := columns[c]
			if n, err := strconv.Atoi(cell); err == nil && n != 0 && -1000 < n && n < 1000 && !mayHead(i) {
				e.bare++
			} else if isDoubtful(cell) {
				e.grouped++
			} else if strings.IndexByte(cell, p.dialect.decimal) >= 0 && p.dialect.kindOf(cell) == numeric {
				return nil
			}
			columns[c] = e
		}
	}
	for _, i := range sample {
		for c, cell := range p.row(i) {
			if e := columns[c]; e.grouped >= 3 && e.bare > 0 && isDoubtful(cell) {
				return p.errThousands(i, cell)
			}
		}
	}
	return nil
}

func (d *document) errThousands(i int, cell string) error {
	return fmt.Errorf("line %d: the mark in %s could start the decimals or separate the thousands; name the decimal mark with --decimal point or --decimal comma",
		d.lineNumber(i), d.quote(cell))
}

var (
	onlyAsFraction = codec.LazyRegexp(`^\s*(-0,|-?(0|[1-9]\d*),0\d)`)
	zeroPadded     = codec.LazyRegexp(`^\s*-?0\d`)
)

// isSingleColumn decides whether lines such as 12,5 hold one number or two.
func (p *parser) isSingleColumn(sample []int) (bool, error) {
	first := p.firstWith(sample, ',')
	anyLine := func(test func(string) bool) bool {
		return slices.ContainsFunc(sample, func(i int) bool { return test(p.content(i)) })
	}
	if anyLine(onlyAsFraction().MatchString) && !anyLine(zeroPadded().MatchString) {
		return true, nil
	}
	for i := first - 1; i >= max(p.top, first-sampleLines); i-- {
		if line := p.content(i); isWordy(line) && !isBlank(line) {
			if names := len(dialect{delimiter: ','}.split(nil, line)); names > 1 || !isComment(line) && i == sample[0]-1 {
				return names == 1, nil
			}
			break
		}
	}
	if anyLine(func(line string) bool { return strings.Count(line, ",") > 1 || strings.Contains(line, ".") }) {
		return p.dialect.decimal == ',', nil
	} else if p.startsWithCount(sample) {
		return false, nil
	}
	err := fmt.Errorf("line %d: %s could be one number or two; say which with --decimal comma or --delimiter comma",
		p.lineNumber(first), p.quote(p.content(first)))
	if at := slices.IndexFunc(sample, func(i int) bool { return !strings.Contains(p.content(i), ",") }); at >= 0 {
		err = fmt.Errorf("%w (line %d has just one value)", err, p.lineNumber(sample[at]))
	}
	return false, err
}

// startsWithCount reports whether the whole numbers before the first comma keep rising, as an index does.
func (p *parser) startsWithCount(sample []int) bool {
	previous := 0
	for at, i := range sample {
		before, _, found := strings.Cut(p.content(i), ",")
		n, err := strconv.Atoi(strings.TrimSpace(before))
		if !found || err != nil || at > 0 && n <= previous {
			return false
		}
		previous = n
	}
	return len(sample) >= 3
}
