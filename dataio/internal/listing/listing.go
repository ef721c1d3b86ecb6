// Package listing reads and rewrites the text formats in which a header is followed by
// one signal's values, any number to a line: ORTEC's spectra, and SLIST and TSPAIR seismograms.
package listing

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/trace"
)

const byteOrderMark = "\ufeff"

// A block is the values under one header.
type block struct {
	trace.Piece
	start, end int  // in the text
	stamped    bool // a time stands before each value
	coding     trace.Coding
}

// A listing is a file's text and its blocks, in order.
type listing struct {
	text    string
	blocks  []*block
	aligned bool // values are set flush right
}

// eachValue calls visit with the number of each value of b, and where it starts and ends. It returns their count.
func (l listing) eachValue(b *block, visit func(i, start, end int) error) (n int, err error) {
	words, at := 0, b.start
	for word := range strings.FieldsSeq(l.text[b.start:b.end]) {
		at += strings.IndexFunc(l.text[at:], func(r rune) bool { return !unicode.IsSpace(r) })
		if words++; !b.stamped || words%2 == 0 {
			if err := visit(n, at, at+len(word)); err != nil {
				return n, err
			}
			n++
		}
		at += len(word)
	}
	return n, nil
}

// checkCounts comes before memory is set aside on the word of the headers.
func (l listing) checkCounts() error {
	for _, b := range l.blocks {
		n, _ := l.eachValue(b, func(_, _, _ int) error { return nil })
		if n < b.Count && b.end == len(l.text) {
			return fmt.Errorf("%w: line %d states %d values, and there are %d", array.ErrCutOff, l.lineAt(b.start-1), b.Count, n)
		} else if n != b.Count {
			return fmt.Errorf("line %d states %d values, and there are %d", l.lineAt(b.start-1), b.Count, n)
		}
	}
	return nil
}

func (l listing) lineAt(offset int) int { return 1 + strings.Count(l.text[:offset], "\n") }

// load completes c, whose Values have room for the blocks that are picked.
func (l listing) load(c codec.Contents) (codec.Contents, error) {
	step := 0.0
	for _, b := range l.blocks {
		if !b.Picked {
			continue
		}
		_, err := l.eachValue(b, func(i, start, end int) error {
			v, err := strconv.ParseFloat(l.text[start:end], 64)
			if err != nil {
				return fmt.Errorf("line %d: %.40q is not a number", l.lineAt(start), l.text[start:end])
			} else if v != math.Trunc(v) || v < b.coding.Min || v > b.coding.Max {
				b.coding = fractions // whatever the header says
			}
			*trace.At(c.Values, b.Row+i, b.Column) = v
			return nil
		})
		if err != nil {
			return c, err
		}
		step = max(step, b.coding.Step())
	}
	c.Kind, c.Header, c.Replace = codec.Table, trace.Step(step), l.rewrite
	return c, array.RefuseInfinity(c.Values)
}

var fractions = trace.Plain(array.Float, 8, false)

func (l listing) rewrite(out io.Writer, a array.Array) (warnings []string, err error) {
	var rounder trace.Rounder
	w, at := bufio.NewWriter(out), 0
	for _, b := range l.blocks {
		if !b.Picked {
			continue
		}
		l.eachValue(b, func(i, start, end int) error {
			v := rounder.Take(a, b.Row+i, b.Column)
			if old, _ := strconv.ParseFloat(l.text[start:end], 64); trace.Same(v, old) {
				return nil
			}
			word := strconv.FormatFloat(v, 'g', -1, 64)
			if b.coding.Step() > 0 {
				word = strconv.FormatInt(int64(rounder.Round(b.coding, v)), 10)
			}
			if l.aligned {
				start = at + len(strings.TrimRight(l.text[at:start], " "))
				if l.text[start-1] != '\n' {
					word = " " + word
				}
				word = fmt.Sprintf("%*s", min(end-start, 80), word)
			}
			w.WriteString(l.text[at:start])
			w.WriteString(word)
			at = end
			return nil
		})
	}
	w.WriteString(l.text[at:])
	if err := w.Flush(); err != nil {
		return nil, err
	}
	return rounder.Report(a)
}

func startsWith(head []byte, prefixes ...string) bool {
	return codec.HasPrefix(bytes.TrimSpace(bytes.TrimPrefix(head, []byte(byteOrderMark))), prefixes...)
}
