package text

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/role"
)

// row returns the cleaned cells of line i. They last until the next call.
func (p *parser) row(i int) []string {
	p.cells = p.dialect.split(p.cells[:0], p.content(i))
	for c, cell := range p.cells {
		p.cells[c] = clean(cell)
	}
	return p.cells
}

func cellAt(cells []string, c int) string {
	if c < len(cells) {
		return cells[c]
	}
	return ""
}

// filled returns the number of cells up to the last that is not empty.
func filled(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

// classifyColumns finds how many columns there are, and what each holds.
func (p *parser) classifyColumns(sample []int) {
	var counts [][kinds]int32
	var widths []int
	for _, i := range sample {
		cells := p.row(i)
		widths = append(widths, len(cells))
		counts = append(counts, make([][kinds]int32, max(len(cells)-len(counts), 0))...)
		for c, cell := range cells {
			counts[c][p.dialect.kindOf(cell)]++
		}
	}
	slices.Sort(widths)
	p.kinds = make([]kind, widths[len(widths)/2])
	for c := range p.kinds {
		n := counts[c]
		used := int(n[numeric] + n[spoilt] + n[stamp] + n[words])
		// A few numbers make a column numeric: its other cells are then reported, not passed over.
		switch {
		case 2*used < len(sample):
			p.kinds[c] = empty
		case 2*int(n[stamp]) > used:
			p.kinds[c] = stamp
		case 10*int(n[numeric]) >= used || 2*int(n[spoilt]) > used:
			p.kinds[c] = numeric
		default:
			p.kinds[c] = words
		}
	}
	p.keepDeadColumns(counts, sample)
}

// tally counts the kinds of cell that line i has in the columns of numbers and time stamps.
// A time stamp in its own column counts as a number.
func (p *parser) tally(i int) (count [kinds]int, columns int) {
	cells := p.row(i)
	for c, want := range p.kinds {
		if want == numeric || want == stamp {
			k := p.dialect.kindOf(cellAt(cells, c))
			if k == want {
				k = numeric
			}
			count[k]++
			columns++
		}
	}
	return count, columns
}

// above returns the nearest line above i that is not blank or a comment, or -1.
func (p *parser) above(i int) int {
	for i--; i >= p.top; i-- {
		if !isSkipped(p.content(i)) {
			return i
		}
	}
	return -1
}

// findData sets first and end, the range of lines that hold the table's rows.
func (p *parser) findData(sample []int) error {
	p.first, p.end = sample[0], p.lineCount()
	// A dead column leaves no row whole.
	whole := 0
	for _, i := range sample {
		count, _ := p.tally(i)
		whole = max(whole, count[numeric])
	}
	for i := p.top; i <= sample[len(sample)-1]; i++ {
		if line := p.content(i); isSkipped(line) {
			continue
		} else if count, columns := p.tally(i); count[numeric] == columns || whole > 0 && count[numeric] >= whole && count[words] == 0 || p.settings.noHeader {
			p.first = i
			break
		}
	}
	// A row with a bad cell must be reported, not mistaken for a title.
	if p.settings.hasHeader {
		if above := p.above(p.first); above < 0 {
			for p.first++; p.first < p.end && isSkipped(p.content(p.first)); {
				p.first++
			}
		}
	} else {
		for i := p.above(p.first); i >= 0 && p.isFaultyRow(i); i = p.above(i) {
			p.first = i
		}
	}
	if p.first == p.end {
		return errors.New("there are no rows below the header")
	}
	p.dropFooter()
	return nil
}

// isFaultyRow reports whether line i, just above the sound rows, is data too.
func (p *parser) isFaultyRow(i int) bool {
	namesAbove := false
	if above := p.above(i); above >= 0 && above == i-1 {
		count, columns := p.tally(above)
		namesAbove = count[words] == columns
	}
	count, columns := p.tally(i)
	cells := p.row(i)
	label := cellAt(cells, 0)
	switch {
	case filled(cells) == 0:
		return true
	case count[empty] == columns:
		return namesAbove && p.kinds[0] == words
	case namesAbove && !slices.ContainsFunc(cells, func(cell string) bool { return !unitCell().MatchString(cell) }):
		return false
	case count[numeric] == 0:
		// Units such as "-" or "1/s" stand beside words; and with one column, a title may hold anything.
		return count[words] == 0 && count[spoilt] > 0 && (columns > 1 || filled(cells) <= len(p.kinds))
	case count[numeric] == columns:
		return true
	case strings.HasSuffix(label, ":") || strings.HasSuffix(label, "="):
		return false
	}
	hasLabel := p.dialect.kindOf(label) == words && !strings.ContainsAny(label, "0123456789")
	if !namesAbove && (label == "" || hasLabel) && isCount(cells[1:filled(cells)]) || role.IsTimeName(label) {
		return false // numbered columns
	}
	// A setting such as "Rate,1000".
	return !hasLabel || namesAbove || filled(cells) == len(p.kinds) && filled(cells) > 2 && !isBlank(p.content(i+1))
}

// isCount reports whether the cells are 0, 1, 2… or 1, 2, 3…
func isCount(cells []string) bool {
	start := 0
	if cellAt(cells, 0) == "1" {
		start = 1
	}
	for c, cell := range cells {
		if cell != strconv.Itoa(start+c) {
			return false
		}
	}
	return len(cells) > 0
}

// dropFooter leaves out totals, and closing words that cannot be a row with a bad cell.
func (p *parser) dropFooter() {
	end := p.end
	for i := p.above(end); i > p.first; i = p.above(i) {
		if summaryLabel().MatchString(cellAt(p.row(i), 0)) && !summaryLabel().MatchString(cellAt(p.row(p.first), 0)) && len(p.kinds) > 1 {
			end = i
			continue
		}
		count, columns := p.tally(i)
		if count[numeric] == columns || p.dialect.kindOf(cellAt(p.row(i), 0)) != words || p.kinds[0] == words && count[numeric] > 0 {
			break
		}
		if isBlank(p.content(i-1)) || columns > 1 && count[numeric]+count[spoilt] == 0 {
			end = i
		}
	}
	if end < p.end {
		p.note("the text from line %d on is not taken as data", p.lineNumber(end))
		p.end = end
	}
}

var (
	summaryLabel = codec.LazyRegexp(`^(?i:(grand )?totals?|sum|summe|gesamt|mean|average|avg|median|min|max|std|stdev):?$`)
	namesFollow  = codec.LazyRegexp(`^(?i:labels|columns|names|fields) ?[:=]+ *`)
	wideGap      = codec.LazyRegexp(`\s\s+|\t`)
	unitCell     = codec.LazyRegexp(`^(?i:[(\[].*[)\]]|[mµμunk]?(s|v|a|g|m|pa|hz|n)|secs?|seconds?|volts?|counts?|db|°c|%|-|m/s.*|units?|)$`)
)

// headerCells returns line i as one name for each column, or nil if it is not that.
func (p *parser) headerCells(i int) []string {
	line := p.content(i)
	width := len(p.kinds)
	for width > 0 && p.kinds[width-1] == empty {
		width--
	}
	spellings := []string{line}
	if isSection(line) {
		return nil
	} else if isComment(line) {
		// NumPy writes its header as a comment; but a column may also be called "#".
		isLonePercent := line[0] == '%' && (i == 0 || !isComment(p.content(i-1)))
		bare := namesFollow().ReplaceAllString(strings.TrimLeft(line, "#%/ \t"), "")
		if spellings = []string{bare, line}; width == 1 && strings.Contains(bare, " ") && !isLonePercent || strings.HasPrefix(bare, "```") {
			return nil
		}
	}
	for _, line := range spellings {
		cells := p.dialect.split(nil, line)
		if len(p.kinds) == 1 {
			cells = []string{line}
		} else if p.dialect.delimiter == ' ' && len(cells) > width {
			if cells = joinUnits(cells); len(cells) > width {
				cells = wideGap().Split(strings.TrimSpace(line), -1)
			}
		}
		if len(cells) == width-1 && width > 1 && strings.HasPrefix(line, `"`) && strings.HasPrefix(p.content(p.first), `"1"`) {
			cells = append([]string{""}, cells...) // R gives its row names no heading
		}
		for c := range cells {
			cells[c] = clean(cells[c])
		}
		if len(cells) >= width && filled(cells) >= min(width, 2) && (p.dialect.delimiter != ' ' || len(cells) == width) {
			return cells
		}
	}
	return nil
}

// joinUnits makes one name of "Time" and "(s)".
func joinUnits(cells []string) []string {
	var names []string
	for _, cell := range cells {
		if len(names) > 0 && (cell[0] == '(' || cell[0] == '[') {
			names[len(names)-1] += " " + cell
		} else {
			names = append(names, cell)
		}
	}
	return names
}

// findHeader collects the rows of names and units above the data, the one with the names first.
func (p *parser) findHeader() error {
	const maxHeaderRows = 3
	if p.headers = p.curveHeadings(); p.headers != nil {
		return nil
	}
	i := p.first - 1
	for i >= p.top && isBlank(p.content(i)) {
		i--
	}
	if above := p.above(p.first); above >= 0 && p.headerCells(above) != nil {
		i = above
	}
	start := p.first
	for p.headerLines = map[int][]string{}; i >= p.top && len(p.headers) < maxHeaderRows && !p.settings.noHeader; i-- {
		line := p.content(i)
		if strings.Contains(line, "---") && strings.Trim(line, "-=+|:,; \t") == "" {
			continue
		}
		cells := p.headerCells(i)
		if cells == nil || isBlank(line) || isComment(line) && len(p.headers) > 0 && !isComment(p.content(i+1)) {
			break
		}
		if !isComment(line) {
			p.headerLines[i] = slices.Clone(cells)
		} else if name, ok := p.percentHeading(i, cells); ok {
			// It may yet be a comment, so the name is known without its sign too.
			bare := []string{cells[0]}
			defer func() { p.headers = append(p.headers, bare) }()
			cells[0] = name
			p.headerLines[i] = slices.Clone(cells)
		}
		for c, cell := range cells {
			cells[c] = singleSpaced(p.readable(cell))
		}
		p.headers, start = append(p.headers, cells), i
	}
	slices.SortStableFunc(p.headers, func(a, b []string) int { return distinctNames(b) - distinctNames(a) })
	if slices.ContainsFunc(p.headers, func(cells []string) bool { return slices.Contains(cells, "-") }) {
		p.note(`the "-" above line %d is taken as a unit, not as a missing value`, p.lineNumber(p.first))
	}
	if above := p.above(start); above >= 0 {
		if len(p.headers) == 0 && p.hasSplitDecimals(above) {
			return fmt.Errorf("line %d names %d columns, but line %d has %d cells; decimal commas need quotes or another delimiter, and --skip-rows %d passes over a title",
				p.lineNumber(above), len(p.kinds)/2, p.lineNumber(p.first), len(p.kinds), above+1)
		}
		p.note("the numbers start on line %d; the text above is not taken as data", p.lineNumber(p.first))
	}
	return nil
}

// percentHeading returns the first name of a header such as "%T,nm", given its cells as those of a comment.
func (p *parser) percentHeading(i int, cells []string) (name string, ok bool) {
	line := p.content(i)
	if !strings.HasPrefix(line, "%") || i > 0 && isComment(p.content(i-1)) {
		return "", false
	}
	name = clean(p.dialect.split(nil, line)[0])
	return name, strings.TrimLeft(name, "% ") == cells[0] && !role.IsTimeName(cells[0]) && (cells[0] != "" || p.dialect.delimiter != ' ')
}

func singleSpaced(name string) string { return strings.Join(strings.Fields(name), " ") }

// hasSplitDecimals looks for commas that serve both as delimiter and as decimal mark.
func (p *parser) hasSplitDecimals(header int) bool {
	return p.dialect.delimiter == ',' && len(p.kinds) > 2 && 2*len(p.row(header)) == len(p.kinds) &&
		!strings.Contains(p.text[p.starts[p.first]:], ".")
}

func distinctNames(cells []string) int {
	names := map[string]bool{}
	for _, cell := range cells {
		if !unitCell().MatchString(cell) {
			names[cell] = true
		}
	}
	return len(names)
}

// name returns the heading of column c, or "" if it has none.
func (p *parser) name(c int) string {
	if len(p.headers) == 0 {
		return ""
	}
	return cellAt(p.headers[0], c)
}

// describe names column c for a message.
func (p *parser) describe(c int) string {
	if name := p.name(c); name != "" {
		return fmt.Sprintf("column %d (%s)", c+1, quoted(name))
	}
	return fmt.Sprintf("column %d", c+1)
}

// findColumn returns the column that the value of a flag names.
func (p *parser) findColumn(flag, name string) (int, error) {
	name = singleSpaced(name)
	if n, err := strconv.Atoi(name); err == nil && 1 <= n && n <= len(p.kinds) {
		return n - 1, nil
	}
	for _, same := range []func(heading string) bool{
		func(heading string) bool { return heading == name },
		func(heading string) bool { return strings.EqualFold(heading, name) },
		func(heading string) bool { return strings.EqualFold(unitSuffix().ReplaceAllString(heading, ""), name) },
	} {
		for _, header := range p.headers {
			header = header[:min(len(header), len(p.kinds))]
			if c := slices.IndexFunc(header, same); c >= 0 && name != "" {
				if other := slices.IndexFunc(header[c+1:], same); other >= 0 {
					return 0, fmt.Errorf("%s %q could be column %d or column %d; give the number", flag, name, c+1, c+other+2)
				}
				return c, nil
			}
		}
	}
	choices := fmt.Sprintf("give a number from 1 to %d", len(p.kinds))
	if len(p.headers) > 0 {
		var names []string
		for c := range min(len(p.kinds), 12) {
			names = append(names, quoted(p.name(c)))
		}
		choices += ", or a name: " + strings.Join(names, ", ")
	}
	if p.unknownCodePage {
		choices += "; if those look wrong, name the code page with --encoding"
	}
	return 0, fmt.Errorf("%s %q: there is no such column; %s", flag, name, choices)
}

var unitSuffix = codec.LazyRegexp(`\s*[(\[].*[)\]]$`)

// findColumns resolves --column. A value that is not itself a name may be a list.
func (p *parser) findColumns() ([]int, error) {
	var columns []int
	for _, value := range p.settings.columns {
		names := []string{value}
		if _, err := p.findColumn("--column", value); err != nil {
			names = strings.Split(value, ",")
		}
		for _, name := range names {
			c, err := p.findColumn("--column", name)
			if err != nil {
				return nil, err
			} else if !slices.Contains(columns, c) {
				columns = append(columns, c)
			}
		}
	}
	return columns, nil
}
