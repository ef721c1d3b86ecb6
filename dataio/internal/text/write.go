package text

import (
	"bytes"
	"cmp"
	"io"
	"maps"
	"math"
	"math/cmplx"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"
)

// A numberWriter writes values with the fewest digits that read back exactly.
type numberWriter struct {
	decimal, unit byte
}

func (w numberWriter) appendReal(b []byte, v float64) []byte {
	start, format := len(b), byte('f')
	if size := math.Abs(v); size != 0 && (size < 1e-4 || size >= 1e16) {
		format = 'e'
	}
	b = strconv.AppendFloat(b, v, format, -1, 64)
	if point := bytes.IndexByte(b[start:], '.'); point >= 0 {
		b[start+point] = w.decimal
	} else if format == 'f' {
		// Rows of bare integers, such as 1,5, would be ambiguous.
		b = append(b, w.decimal, '0')
	}
	return b
}

func (w numberWriter) append(b []byte, a array.Array, i int) []byte {
	if isGap(a, i) {
		return append(b, "NaN"...)
	} else if !a.IsComplex() {
		return w.appendReal(b, a.Real[i])
	}
	b = w.appendReal(b, real(a.Complex[i]))
	if !math.Signbit(imag(a.Complex[i])) {
		b = append(b, '+')
	}
	return append(w.appendReal(b, imag(a.Complex[i])), cmp.Or(w.unit, 'j'))
}

func isGap(a array.Array, i int) bool {
	if a.IsComplex() {
		return cmplx.IsNaN(a.Complex[i])
	}
	return math.IsNaN(a.Real[i])
}

const flushBytes = 32 << 10

// Write writes the values of a, so many to a row, with no header.
func Write(w io.Writer, a array.Array, columns int, delimiter byte) error {
	numbers := numberWriter{decimal: '.'}
	var b []byte
	for i := range a.Size() {
		if b = append(numbers.append(b, a, i), delimiter); (i+1)%columns == 0 {
			b[len(b)-1] = '\n'
		}
		if len(b) >= flushBytes || i == a.Size()-1 {
			if _, err := w.Write(b); err != nil {
				return err
			}
			b = b[:0]
		}
	}
	return nil
}

// A Style says how a rewritten table departs from the file that was read.
type Style struct {
	Delimiter byte // 0 keeps the file's; a comma keeps semicolons, and gives way to them beside decimal commas
	UTF8      bool // write plain UTF-8 whatever the file's encoding
}

// Rewrite writes the file again with a in place of Values. All else is kept:
// titles, comments, other columns, line ends, the decimal mark and the encoding.
func (t *Table) Rewrite(w io.Writer, a array.Array, style Style) error {
	if t.encoding == nil || style.UTF8 && !t.unknownCodePage {
		return t.rewrite(w, a, style)
	}
	encoder := transform.NewWriter(w, encoding.ReplaceUnsupported(t.encoding.NewEncoder()))
	if err := t.rewrite(encoder, a, style); err != nil {
		return err
	}
	return encoder.Close()
}

func (t *Table) outputDelimiter(asked byte) byte {
	if asked == 0 || asked == ',' && (t.dialect.delimiter == ';' || t.dialect.delimiter == ',') {
		return t.dialect.delimiter
	} else if asked == ',' && t.dialect.decimal == ',' {
		return ';'
	}
	return asked
}

// changeable returns the places of the columns that are not Kept.
func (t *Table) changeable() map[int]int {
	places := maps.Clone(t.places)
	for _, k := range t.Kept {
		delete(places, t.columns[k])
	}
	return places
}

func (t *Table) rewrite(w io.Writer, a array.Array, style Style) error {
	delimiter := t.outputDelimiter(style.Delimiter)
	changed := delimiter != t.dialect.delimiter
	numbers := numberWriter{t.dialect.decimal, t.unit}
	places := t.changeable()
	var b []byte
	if t.marked && !style.UTF8 {
		b = append(b, byteOrderMark...)
	}
	var cells []string
	row := 0
	for i := range t.lineCount() {
		line, tail := t.line(i)
		isRow := t.isRow(i)
		if names, ok := t.headerLines[i]; ok && changed {
			cells = append(cells[:0], names...)
		} else if isRow || t.isSheet {
			cells = t.dialect.split(cells[:0], line)
		} else {
			if cells = cells[:0]; !changed || !strings.HasPrefix(line, "sep=") {
				b = append(b, line...)
			}
		}
		for c, cell := range cells {
			if c > 0 {
				b = append(b, delimiter)
			}
			if t.isSheet {
				cell = t.dialect.inert(cell)
			}
			k, isValue := places[c]
			isValue = isValue && isRow && !isGap(a, row*len(t.columns)+k) // a gap keeps its spelling
			switch {
			case isValue && delimiter == numbers.decimal:
				b = append(numbers.append(append(b, '"'), a, row*len(t.columns)+k), '"')
			case isValue:
				b = numbers.append(b, a, row*len(t.columns)+k)
			case changed && quotedLength(cell) == 0 && strings.ContainsAny(cell, string(delimiter)+`"`):
				b = append(b, `"`+strings.ReplaceAll(cell, `"`, `""`)+`"`...)
			default:
				b = append(b, cell...)
			}
		}
		if isRow && tail == "" {
			tail = "\n"
		}
		if b = append(b, tail...); isRow {
			row++
		}
		if len(b) >= flushBytes || i == t.lineCount()-1 {
			if _, err := w.Write(b); err != nil {
				return err
			}
			b = b[:0]
		}
	}
	return nil
}
