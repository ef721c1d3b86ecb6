package htmlreport

import (
	"fmt"
	"html/template"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ogstune/ogstune/report/internal/chart"
)

// The most characters that are shown of text from outside.
const (
	longestName     = 200
	longestSentence = 600
	longestCommand  = 8000
)

// plain shortens s in the middle, and makes visible the characters that would
// hide or reorder its neighbours. The template does the escaping.
func plain(s string, longest int) string {
	runes := []rune(shorten(s, longest))
	for i, r := range runes {
		switch {
		case unicode.IsSpace(r) && unicode.IsControl(r):
			runes[i] = ' '
		case unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r):
			runes[i] = unicode.ReplacementChar
		}
	}
	return string(runes)
}

// command is like plain, but keeps the line breaks, which matter to a shell.
func command(s string) string {
	lines := strings.Split(shorten(s, longestCommand), "\n")
	for i, line := range lines {
		lines[i] = plain(line, len(line))
	}
	return strings.Join(lines, "\n")
}

func shorten(s string, longest int) string {
	runes := []rune(s)
	if len(runes) <= longest {
		return s
	}
	return string(runes[:longest/2]) + " … " + string(runes[len(runes)-longest/2:])
}

func sentences(list []string) []string {
	out := make([]string, len(list))
	for i, s := range list {
		out[i] = plain(s, longestSentence)
	}
	return out
}

var (
	superscripts = regexp.MustCompile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
	lowered      = strings.NewReplacer("⁻", "−", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")
)

// typeset escapes s and marks up its exponents. Few fonts have all the
// superscript digits, and a mix of fonts in one number looks broken.
func typeset(s string) template.HTML {
	return template.HTML(superscripts.ReplaceAllStringFunc(template.HTMLEscapeString(s), func(run string) string {
		return "<sup>" + lowered.Replace(run) + "</sup>"
	}))
}

var (
	withExponent = regexp.MustCompile(`\b\d\.\d+e-?\d+\b`)
	shapeCross   = regexp.MustCompile(`\b\d+(x\d+)+\b`)
	minusSign    = regexp.MustCompile(`(^|[ (≤+])-(\d)`)
)

// inType makes a summary's text safe to show, and writes its numbers as the plots do.
func inType(s string) string {
	s = withExponent.ReplaceAllStringFunc(plain(s, longestSentence), func(text string) string {
		v, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return text
		}
		return chart.Number(v, strings.Index(text, "e")-len("."))
	})
	s = shapeCross.ReplaceAllStringFunc(s, func(shape string) string { return strings.ReplaceAll(shape, "x", "×") })
	return strings.ReplaceAll(minusSign.ReplaceAllString(s, "$1−$2"), " %", "\u00a0%")
}

func number(v float64) string { return chart.Number(v, 3) }

// fixed writes v to a number of decimals, with a true minus sign and never as −0.
func fixed(v float64, decimals int) string {
	s := strconv.FormatFloat(math.Abs(v), 'f', decimals, 64)
	if v < 0 && strings.Trim(s, "0.") != "" {
		return "−" + s
	}
	return s
}

func signed(v float64, decimals int) string {
	s := fixed(v, decimals)
	if v > 0 && strings.Trim(s, "0.") != "" {
		return "+" + s
	}
	return s
}

// grouped writes n as 1,234,567.
func grouped(n int) string {
	s := strconv.Itoa(n)
	for i := len(s) - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// capitalized leaves Greek alone, since Σ is not σ.
func capitalized(s string) string {
	if s == "" || s[0] >= utf8.RuneSelf {
		return s
	}
	return strings.ToUpper(s[:1]) + s[1:]
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return grouped(n) + " " + noun + "s"
}

func duration(seconds float64) string {
	switch {
	case seconds < 1:
		return number(1000*seconds) + " ms"
	case seconds < 120:
		return number(seconds) + " s"
	}
	whole := int(math.Round(seconds))
	return strings.TrimSuffix(fmt.Sprintf("%d min %d s", whole/60, whole%60), " 0 s")
}

func frequency(hertz float64) string {
	if hertz >= 1000 {
		return strconv.FormatFloat(hertz/1000, 'g', 6, 64) + " kHz"
	}
	return strconv.FormatFloat(hertz, 'g', 4, 64) + " Hz"
}
