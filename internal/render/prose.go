package render

import (
	"math"
	"strconv"
	"strings"

	"github.com/olekukonko/tablewriter/pkg/twwidth"
)

// Width is the number of columns that text is laid out for. It is fixed, so
// that a pipe gets the same bytes as a terminal.
const Width = 80

// Columns returns how many columns of a terminal s takes.
func Columns(s string) int { return twwidth.WidthWithOptions(s, twwidth.Options{}) }

// Wrap returns prefix and [Plain] text as lines of at most [Width] columns, the
// later ones indented as far as the prefix. Words are never split.
func Wrap(prefix, text string) string {
	return fill(strings.Split(Plain(text), " "), prefix, strings.Repeat(" ", Columns(prefix)), "")
}

// fill joins words into lines, and ends each line but the last with continued.
func fill(words []string, first, later, continued string) string {
	var b strings.Builder
	b.WriteString(first)
	column := Columns(first)
	for i, word := range words {
		switch {
		case i == 0:
		case column+1+Columns(word)+len(continued) > Width:
			b.WriteString(continued + "\n" + later)
			column = Columns(later)
		default:
			b.WriteByte(' ')
			column++
		}
		b.WriteString(word)
		column += Columns(word)
	}
	return b.String()
}

// Shorten returns [Plain] s cut to at most width columns. It keeps the end,
// which is what tells paths apart.
func Shorten(s string, width int) string {
	s = Plain(s)
	if Columns(s) <= width {
		return s
	}
	runes := []rune(s)
	runes = runes[max(0, len(runes)-width):]
	for len(runes) > 0 && Columns(string(runes)) >= width {
		runes = runes[1:]
	}
	return "…" + string(runes)
}

// Digits returns v to so many significant digits, as in 0.0330, 1250 and 2.10e-5.
func Digits(v float64, digits int) string {
	if v == 0 || math.IsNaN(v) || math.IsInf(v, 0) {
		return Exact(v)
	}
	rounded := strconv.FormatFloat(v, 'e', digits-1, 64)
	mantissa, power, _ := strings.Cut(rounded, "e")
	exponent, _ := strconv.Atoi(power)
	if exponent < -3 || exponent > 5 {
		return mantissa + "e" + strconv.Itoa(exponent)
	}
	v, _ = strconv.ParseFloat(rounded, 64)
	return strconv.FormatFloat(v, 'f', max(0, digits-1-exponent), 64)
}

// Exact returns the shortest text that reads back as v.
func Exact(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

// Count returns n and a noun that takes an s in the plural.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// List joins phrases as in "a, b and c".
func List(phrases []string) string {
	if len(phrases) < 2 {
		return strings.Join(phrases, "")
	}
	return strings.Join(phrases[:len(phrases)-1], ", ") + " and " + phrases[len(phrases)-1]
}
