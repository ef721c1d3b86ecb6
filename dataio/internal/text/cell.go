package text

import (
	"errors"
	"strconv"
	"strings"
	"unicode"

	"github.com/ogstune/ogstune/dataio/internal/codec"
	"golang.org/x/text/width"
)

// A dialect is how a file separates cells and writes numbers.
type dialect struct {
	delimiter   byte // a space stands for any run of spaces and tabs
	decimal     byte
	spaceGroups bool // a plain space may separate thousands
}

// split appends the cells of line to cells, with their quotes and padding.
func (d dialect) split(cells []string, line string) []string {
	if d.delimiter == ' ' {
		return splitAtSpaces(cells, line)
	}
	for {
		inQuotes := quotedLength(line)
		i := strings.IndexByte(line[inQuotes:], d.delimiter)
		if i < 0 {
			return append(cells, line)
		}
		cells, line = append(cells, line[:inQuotes+i]), line[inQuotes+i+1:]
	}
}

// quotedLength returns the length of the quoted text that s starts with, or 0.
func quotedLength(s string) int {
	i := 0
	for i < len(s) && s[i] == ' ' {
		i++
	}
	for end := 0; ; end = i {
		if i == len(s) || s[i] != '"' {
			return end
		}
		n := strings.IndexByte(s[i+1:], '"')
		if n < 0 {
			return end
		}
		i += n + 2
	}
}

func splitAtSpaces(cells []string, line string) []string {
	word := func(i int) (start, end int) {
		for i < len(line) && isSpace(line[i]) {
			i++
		}
		start = i
		for i += quotedLength(line[i:]); i < len(line) && !isSpace(line[i]); {
			i++
		}
		return start, i
	}
	for start, end := word(0); start < end; {
		nextStart, nextEnd := word(end)
		// MATLAB prints a complex number as three words: 1.5 - 2i.
		if sign := line[nextStart:nextEnd]; sign == "+" || sign == "-" {
			if _, last := word(nextEnd); strings.ContainsRune("ij)", rune(line[last-1])) {
				end = last
				nextStart, nextEnd = word(end)
			}
		}
		cells = append(cells, line[start:end])
		start, end = nextStart, nextEnd
	}
	return cells
}

// clean takes the padding and quotes off a cell.
func clean(cell string) string {
	cell = strings.TrimSpace(cell)
	if n := len(cell); n >= 2 && cell[0] == '"' && cell[n-1] == '"' {
		return strings.TrimSpace(strings.ReplaceAll(cell[1:n-1], `""`, `"`))
	} else if n >= 2 && cell[0] == '\'' && cell[n-1] == '\'' {
		return cell[1 : n-1]
	}
	return cell
}

// A number is the value of a cell.
type number struct {
	value complex128
	unit  byte // 'i' or 'j' if it was written as complex
}

// parse reads a cleaned cell. NaN and infinity count as numbers here.
func (d dialect) parse(cell string) (number, bool) {
	if v, ok := d.parsePlain(cell); ok {
		return number{value: complex(v, 0)}, true
	}
	if strings.ContainsFunc(cell, func(r rune) bool { return r > unicode.MaxASCII }) {
		cell = typography.Replace(width.Fold.String(cell))
	}
	if cell == "" {
		return number{}, false
	}
	inner := cell
	if len(cell) > 2 && cell[0] == '(' && cell[len(cell)-1] == ')' {
		inner = cell[1 : len(cell)-1]
	}
	if unit := inner[len(inner)-1]; unit == 'i' || unit == 'j' {
		z, ok := d.parseComplex(inner[:len(inner)-1])
		return number{z, unit}, ok
	}
	if re, im, ok := strings.Cut(inner, ","); ok && inner != cell && d.decimal == '.' && !d.isGrouped(inner) {
		z, ok := d.parseComplex(re + "+" + im) // (1.5,-2), as Octave and C++ write it
		return number{z, 'i'}, ok
	}
	// Accounts write a negative number as (0.04) or 0.04-.
	if size := strings.TrimSuffix(inner, "-"); (inner != cell) != (size != inner) && size != "" && (isDigit(size[0]) || size[0] == d.decimal) && size[len(size)-1] != '-' {
		n, ok := d.parse(size)
		return number{value: complex(-real(n.value), 0)}, ok && n.unit == 0
	}
	if d.isGrouped(cell) {
		cell = strings.Map(func(r rune) rune {
			if r != rune(d.decimal) && strings.ContainsRune(",.' \u00a0", r) {
				return -1
			}
			return r
		}, cell)
	} else if i := strings.IndexAny(cell, "dD"); i > 0 && strings.ContainsRune(cell[:i], rune(d.decimal)) {
		cell = cell[:i] + "e" + cell[i+1:] // Fortran's exponent
	}
	v, ok := d.parsePlain(cell)
	return number{value: complex(v, 0)}, ok
}

var (
	typography     = strings.NewReplacer("\u2212", "-", "\u2013", "-", "\u202f", "\u00a0", "\u2009", "\u00a0", "\u2019", "'", byteOrderMark, "")
	groupedByPoint = codec.LazyRegexp(`^[-+]?[1-9]\d{0,2}([.' \x{a0}]\d{3})+(,\d+)?$`)
	groupedByComma = codec.LazyRegexp(`^[-+]?[1-9]\d{0,2}([,' \x{a0}]\d{3})+(\.\d+)?$`)
)

// isGrouped reports whether cell has separators between its thousands.
func (d dialect) isGrouped(cell string) bool {
	if !d.spaceGroups && strings.Contains(cell, " ") {
		return false
	} else if d.decimal == ',' {
		return groupedByPoint().MatchString(cell)
	}
	return groupedByComma().MatchString(cell)
}

func (d dialect) parsePlain(s string) (float64, bool) {
	if d.decimal == ',' {
		if strings.Contains(s, ".") || strings.HasSuffix(s, ",") {
			return 0, false
		}
		s = strings.Replace(s, ",", ".", 1)
	}
	v, err := strconv.ParseFloat(s, 64)
	if err != nil {
		// C prints -nan. Too large a number is infinite, and is refused as such.
		if strings.EqualFold(s, "-nan") {
			return d.parsePlain(s[1:])
		}
		return v, errors.Is(err, strconv.ErrRange)
	}
	// Go would take 1_0 for ten.
	return v, strings.IndexByte(s, '_') < 0
}

// parseComplex reads "a+b" or "b", which stood before an i or a j.
func (d dialect) parseComplex(s string) (complex128, bool) {
	s = strings.Replace(s, "+-", "-", 1) // as older NumPy writes a negative imaginary part
	for i := len(s) - 1; i > 0; i-- {
		if (s[i] == '+' || s[i] == '-') && s[i-1] != 'e' && s[i-1] != 'E' {
			re, okRe := d.parsePlain(strings.TrimSpace(s[:i]))
			im, okIm := d.parsePlain(strings.TrimSpace(s[i+1:]))
			if s[i] == '-' {
				im = -im
			}
			return complex(re, im), okRe && okIm
		}
	}
	im, ok := d.parsePlain(s)
	return complex(0, im), ok
}

// A kind is what a cell, or most of a column, holds.
type kind int

const (
	empty   kind = iota
	numeric      // a number
	spoilt       // meant as a number, but missing or mistyped
	stamp        // a date or a time of day
	words
	kinds
)

var (
	spreadsheetError = codec.LazyRegexp(`^#(N/A|NV|DIV/0!|[A-Z]{3,6}[!?])($|[,;\t])`)
	infinityMark     = codec.LazyRegexp(`^(?i:-?1\.#[a-z]+\d*|[-+]?∞)$`)
	// Digits without letters; a decimal fraction with letters stuck on; one word and then a fraction.
	mistyped = codec.LazyRegexp(`^(\PL*\d\PL*|\PL?[-+]?\d+[.,]\d\S*|\pL+\.? [-+]?\d+[.,]\d+)$`)
)

func (d dialect) kindOf(cell string) kind {
	if cell == "" {
		return empty
	} else if _, ok := d.parse(cell); ok {
		return numeric
	} else if isStamp(cell) {
		return stamp
	} else if isMissing(cell) || mistyped().MatchString(cell) {
		return spoilt
	}
	return words
}

func isMissing(cell string) bool {
	return gapMark().MatchString(cell) || infinityMark().MatchString(cell) || spreadsheetError().MatchString(cell)
}
