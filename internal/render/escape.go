package render

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// isControl reports whether r steers a terminal or reorders text instead of showing.
func isControl(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

func isPlain(s string) bool { return utf8.ValidString(s) && !strings.ContainsFunc(s, isControl) }

// Plain returns s as one line that is safe on a terminal: control characters
// and invalid bytes are spelled out, as in \n and \x1b.
func Plain(s string) string {
	if isPlain(s) {
		return s
	}
	var b strings.Builder
	for s != "" {
		_, size := utf8.DecodeRuneInString(s)
		if char := s[:size]; isPlain(char) {
			b.WriteString(char)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteToASCII(char), `"`))
		}
		s = s[size:]
	}
	return b.String()
}

// EscapeMarkdown returns Markdown that shows s as it is, in a table cell or
// after the start of a line.
func EscapeMarkdown(s string) string {
	var b strings.Builder
	for _, r := range Plain(s) {
		if strings.ContainsRune("\\`*_[]<>|&~#$", r) {
			b.WriteByte('\\')
		}
		b.WriteRune(r)
	}
	return b.String()
}

// CodeBlock returns fenced Markdown whose fence no run of backticks in code can close.
func CodeBlock(language, code string) string {
	fence := "```"
	for strings.Contains(code, fence) {
		fence += "`"
	}
	return fence + language + "\n" + code + "\n" + fence + "\n"
}

// escapeCSV puts an apostrophe before text that a spreadsheet would take for a formula.
func escapeCSV(s string) string {
	s = Plain(s)
	if start := strings.TrimSpace(s); start != "" && strings.ContainsRune("=+-@", rune(start[0])) {
		return "'" + s
	}
	return s
}

// ShellWord quotes s, if need be, so that a shell reads it as one literal word.
func ShellWord(s string) string {
	needsQuotes := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-+.,/:=@", r)
	}
	switch {
	case !isPlain(s):
		var b strings.Builder
		for _, c := range []byte(s) {
			if c < ' ' || c > '~' || c == '\'' || c == '\\' {
				fmt.Fprintf(&b, `\%03o`, c)
			} else {
				b.WriteByte(c)
			}
		}
		return "$'" + b.String() + "'"
	case s == "" || s[0] == '=' || strings.ContainsFunc(s, needsQuotes):
		return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
	}
	return s
}

// ShellCommand returns words as a command on one line.
func ShellCommand(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = ShellWord(word)
	}
	return strings.Join(quoted, " ")
}

// FoldedCommand returns words as an indented command, continued with
// backslashes to fit [Width] where it can. A flag stays beside its value.
func FoldedCommand(indent string, words []string) string {
	var units []string
	for i, word := range words {
		if i > 0 && strings.HasPrefix(words[i-1], "-") && !strings.HasPrefix(word, "--") {
			units[len(units)-1] += " " + ShellWord(word)
		} else {
			units = append(units, ShellWord(word))
		}
	}
	return fill(units, indent, indent+"  ", ` \`)
}
