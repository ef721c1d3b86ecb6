package xlsx

import (
	"bytes"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unsafe"

	"github.com/ogstune/ogstune/dataio/internal/text"
	"github.com/ogstune/ogstune/internal/heap"
)

// The size of a sheet in Excel.
const maxRows, maxColumns = 1 << 20, 1 << 14

// A sheet is a worksheet's XML, and the cells in it.
type sheet struct {
	sheetEntry
	xml    []byte
	prefix string      // of the elements' names, with its colon
	cells  []text.Cell // those that hold something
	slots  []slot      // all, in order
	bare   []slot      // the rows that have no cell
	// uncalculated counts the formulas that were saved without a value.
	uncalculated int
}

const noStyle = -1

// A slot is where a cell lies in the XML.
type slot struct {
	row, column, start, end int32
	style                   int32    // or noStyle
	formula                 *formula // nil for a plain value
}

type formula struct {
	spans  bool   // other cells take their formula or their value from this one
	last   string // the last of those cells
	shared string // what the cells that share a formula know it by
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name && a.Name.Space == "" {
			return a.Value
		}
	}
	return ""
}

// parseReference reads a cell's name, such as B7.
func parseReference(name string) (row, column int32, ok bool) {
	digits := strings.TrimLeft(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	letters := name[:len(name)-len(digits)]
	for _, letter := range letters {
		column = 26*column + letter - 'A' + 1
	}
	n, err := strconv.ParseInt(digits, 10, 32)
	return int32(n) - 1, column - 1, err == nil && len(letters) <= 3
}

func reference(row, column int) string {
	letters := ""
	for column++; column > 0; column = (column - 1) / 26 {
		letters = string(rune('A'+(column-1)%26)) + letters
	}
	return letters + strconv.Itoa(row+1)
}

func (s slot) compare(row, column int) int {
	return cmp.Or(int(s.row)-row, int(s.column)-column)
}

func (b *book) readSheet(ctx context.Context, entry sheetEntry) (s *sheet, err error) {
	s = &sheet{sheetEntry: entry}
	if s.xml, err = b.read(entry.part.Name); err != nil {
		return nil, err
	} else if err := s.reserve(); err != nil {
		return nil, err
	} else if err := s.scan(ctx, b); err != nil {
		return nil, damaged(entry.part.Name, err)
	}
	return s, nil
}

// reserve makes room for the cells at once: lists that grew step by step would take twice the memory.
func (s *sheet) reserve() error {
	expected := bytes.Count(s.xml, []byte("<c "))
	const textBytes = 24 // of a number, with all its digits
	if err := heap.CheckRoom(int64(expected) * (textBytes + int64(unsafe.Sizeof(slot{})+unsafe.Sizeof(text.Cell{})))); err != nil {
		return err
	}
	s.slots, s.cells = heap.Make[slot](expected)[:0], heap.Make[text.Cell](expected)[:0]
	return nil
}

func (s *sheet) scan(ctx context.Context, b *book) error {
	d := xml.NewDecoder(bytes.NewReader(s.xml))
	at := slot{row: -1}
	for {
		start := d.InputOffset()
		token, err := d.RawToken()
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		if end, ok := token.(xml.EndElement); ok && end.Name.Local == "sheetData" {
			return nil
		} else if ok && end.Name.Local == "row" && at.column < 0 {
			s.bare = append(heap.Grow(s.bare, 1), slot{row: at.row, start: at.start, end: int32(d.InputOffset())})
		}
		switch e, _ := token.(xml.StartElement); e.Name.Local {
		case "row":
			at = slot{row: at.row + 1, column: -1, start: int32(start)}
			if n, err := strconv.ParseInt(attribute(e, "r"), 10, 32); err == nil {
				at.row = int32(n) - 1
			}
			if ctx.Err() != nil {
				return ctx.Err()
			}
		case "c":
			at = slot{row: at.row, column: at.column + 1, start: int32(start), style: noStyle}
			if n, err := strconv.ParseUint(attribute(e, "s"), 10, 31); err == nil {
				at.style = int32(n)
			}
			ok := true
			if name := attribute(e, "r"); name != "" {
				at.row, at.column, ok = parseReference(name)
			}
			if !ok || uint32(at.row) >= maxRows || uint32(at.column) >= maxColumns ||
				len(s.slots) > 0 && s.slots[len(s.slots)-1].compare(int(at.row), int(at.column)) >= 0 {
				return fmt.Errorf("cell %.12q is out of place", attribute(e, "r"))
			} else if e.Name.Space != "" {
				s.prefix = e.Name.Space + ":"
			}
			if err := s.scanCell(d, b, at, attribute(e, "t")); err != nil {
				return fmt.Errorf("cell %s: %w", reference(int(at.row), int(at.column)), err)
			}
		}
	}
}

// scanCell reads up to the cell's end tag.
func (s *sheet) scanCell(d *xml.Decoder, b *book, at slot, kind string) (err error) {
	var value, source []byte
	inside, isPhonetic := "", false
	for depth := 1; depth > 0; {
		token, err := d.RawToken()
		if err != nil {
			return err
		}
		switch e := token.(type) {
		case xml.StartElement:
			depth, inside, isPhonetic = depth+1, e.Name.Local, isPhonetic || e.Name.Local == "rPh"
			if inside == "f" {
				at.formula = &formula{shared: attribute(e, "si")}
				_, at.formula.last, at.formula.spans = strings.Cut(attribute(e, "ref"), ":")
			}
		case xml.EndElement:
			depth, inside = depth-1, ""
		case xml.CharData:
			if inside == "v" || inside == "t" && !isPhonetic {
				value = append(value, e...)
			} else if inside == "f" {
				source = append(source, e...)
			}
		}
	}
	at.end = int32(d.InputOffset())
	s.slots = append(heap.Grow(s.slots, 1), at)
	c := text.Cell{Row: int(at.row), Column: int(at.column)}
	if len(value) > 0 {
		c.Text, c.IsNumber, err = b.content(string(value), kind, at.style)
	} else if at.formula != nil && kind != "str" {
		c.Text = "=" + string(source)
		s.uncalculated++
	}
	if c.Text != "" {
		s.cells = append(heap.Grow(s.cells, 1), c)
	}
	return err
}

// content returns what a cell shows, but with all its digits.
func (b *book) content(value, kind string, style int32) (s string, isNumber bool, err error) {
	switch kind {
	case "s":
		i, err := strconv.Atoi(strings.TrimSpace(value))
		if err != nil || i < 0 || i >= len(b.strings) {
			return "", false, errors.New("its text is missing")
		}
		return b.strings[i], false, nil
	case "b":
		return strings.ToUpper(strconv.FormatBool(value != "0" && value != "false")), false, nil
	case "", "n":
		if v, err := strconv.ParseFloat(strings.TrimSpace(value), 64); err == nil {
			s, isNumber = b.show(v, style)
			return s, isNumber, nil
		}
	}
	return unescape(value), false, nil
}
