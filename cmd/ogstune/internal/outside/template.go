// Package outside makes denoisers of what runs in another process: a program that the user names
// (program.go), or a function of the Python or MATLAB process that started the command (caller.go).
// Data go to and fro as files (exchange.go).
package outside

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/tune"
)

// A piece is a part of a word: plain text, a file, or the value of a range.
type piece struct {
	text  string
	file  string // as in "in.wav"
	value int    // the range's index plus 1
}

// A template is a command with its braces still to be filled in.
type template struct {
	words   [][]piece
	ranges  []tune.Range
	in, out string // the files' names
}

// parseTemplate splits a command into words as a shell would, but expands nothing but braces.
// A backslash escapes only a quote or a space, so that a Windows path can be written as it is.
func parseTemplate(text string) (*template, error) {
	t := &template{}
	var word []piece
	var quote byte
	for i := 0; i < len(text); i++ {
		c, rest := text[i], text[i+1:]
		switch {
		case c == '\\' && rest != "" && (rest[0] == '"' && quote != '\'' || quote == 0 && (rest[0] == '\'' || rest[0] == ' ')),
			(c == '{' || c == '}') && strings.HasPrefix(rest, string(c)):
			word = append(word, piece{text: rest[:1]})
			i++
		case c == '{' && !strings.HasSuffix(text[:i], "$"):
			inside, _, closed := strings.Cut(rest, "}")
			if !closed {
				return nil, errors.New("a { is not closed; write {{ for the character itself")
			}
			p, err := t.parseBraces(strings.TrimSpace(inside))
			if err != nil {
				return nil, fmt.Errorf("{%s}: %w", inside, err)
			}
			word = append(word, p)
			i += len(inside) + 1
		case quote == 0 && (c == '\'' || c == '"'):
			quote, word = c, append(word, piece{})
		case c == quote:
			quote = 0
		case quote == 0 && c < unicode.MaxASCII && unicode.IsSpace(rune(c)):
			if word != nil {
				t.words, word = append(t.words, word), nil
			}
		case quote == 0 && word == nil && match(shellOperator, text[i:]) != nil:
			return nil, fmt.Errorf(`the command is run without a shell, so %c has no meaning; write sh -c "…" for one`, c)
		default:
			word = append(word, piece{text: text[i : i+1]})
		}
	}
	if word != nil {
		t.words = append(t.words, word)
	}
	if quote != 0 {
		return nil, fmt.Errorf("a %c is not closed", quote)
	} else if t.in == "" || t.out == "" {
		return nil, errors.New("the command needs {in}, the file that it reads, and {out}, the one that it writes")
	}
	return t, nil
}

// Patterns are compiled where they are used, so that other commands start no slower.
const (
	shellOperator = `^(?:[<>]|(?:\|\|?|&&|;)\s)`
	fileBraces    = `^(in|out)(\.\w+)?$`
	namedBraces   = `^([\pL_][\pL\d_-]*)\s*=([^=]*)$`
	namedCommand  = `(?s)^\s*([\pL\d_][\pL\d_.+-]*)=(.*)$`
)

// match returns the pattern's groups, or nil.
func match(pattern, text string) []string {
	return regexp.MustCompile(pattern).FindStringSubmatch(text)
}

func (t *template) parseBraces(inside string) (piece, error) {
	if m := match(fileBraces, inside); m != nil {
		name, known := inside, map[string]*string{"in": &t.in, "out": &t.out}[m[1]]
		if m[2] == "" {
			name += ".npy"
		}
		if *known != "" && *known != name {
			return piece{}, fmt.Errorf("the same file is also given as {%s}", *known)
		} else if !dataio.IsDataName(name) {
			return piece{}, fmt.Errorf("%s is no format that is known", m[2])
		}
		if *known = name; m[1] == "in" {
			return piece{file: name}, dataio.CheckOutputName(name)
		}
		return piece{file: name}, nil
	}
	var r tune.Range
	if m := match(namedBraces, inside); m != nil {
		r.Name, inside = m[1], strings.TrimSpace(m[2])
	}
	var err error
	r.Values, err = parseValues(inside)
	t.ranges = append(t.ranges, r)
	return piece{value: len(t.ranges)}, err
}

func parseValues(text string) (values []tune.Value, _ error) {
	if ends := strings.Split(text, ":"); len(ends) == 3 && !strings.Contains(text, ",") {
		return parseSpan(tune.Value(strings.TrimSpace(ends[0])), tune.Value(strings.TrimSpace(ends[1])), strings.TrimSpace(ends[2]))
	}
	seen := map[tune.Value]bool{}
	for item := range strings.SplitSeq(text, ",") {
		v := tune.Value(strings.TrimSpace(item))
		if v == "" || !strings.Contains(text, ",") && !v.IsNumber() {
			return nil, errors.New("braces hold in, out, a list such as 3,5,9, or LO:HI:N; write {{ and }} for the characters themselves")
		} else if !seen[v] {
			values, seen[v] = append(values, v), true
		}
	}
	return values, nil
}

// parseSpan spaces its values by ratio, or evenly where no ratio leads from one end to the other.
func parseSpan(from, to tune.Value, count string) (values []tune.Value, _ error) {
	const most = 1000
	n, err := strconv.Atoi(count)
	lo, hi := from.Float(), to.Float()
	if !from.IsNumber() || !to.IsNumber() || lo == hi || err != nil || n < 2 || n > most {
		return nil, fmt.Errorf("LO:HI:N needs two different numbers, and a count from 2 to %d", most)
	}
	at := func(i int) float64 {
		along := float64(i) / float64(n-1)
		if lo != 0 && hi != 0 && lo > 0 == (hi > 0) {
			return lo * math.Pow(hi/lo, along)
		}
		return (lo*float64(n-1-i) + hi*float64(i)) / float64(n-1)
	}
	for i := range n {
		v, gap := at(i), math.Abs(at(i+1)-at(i))
		// As few digits as keep it within a hundredth of the way to its neighbour, and the ends as given.
		for digits := 3; digits < 17; digits++ {
			if short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64); math.Abs(short-v) <= gap/100 {
				v = short
				break
			}
		}
		values = append(values, tune.Value(strconv.FormatFloat(v, 'f', -1, 64)))
	}
	values[0], values[n-1] = from, to
	return values, nil
}

// fill returns the command's words.
func (t *template) fill(path func(file string) string, values []tune.Value) []string {
	words := make([]string, len(t.words))
	for i, word := range t.words {
		for _, p := range word {
			switch {
			case p.file != "":
				words[i] += path(p.file)
			case p.value > 0:
				words[i] += string(values[p.value-1])
			default:
				words[i] += p.text
			}
		}
	}
	return words
}
