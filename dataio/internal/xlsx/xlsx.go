// Package xlsx reads a table from an Excel workbook, and writes one. Package text finds the
// table among the cells. A workbook is written back by changing those cells in its XML and
// copying the rest, so that charts, styles and whatever else it holds survive unread.
package xlsx

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/text"
)

// Codec is the .xlsx format, with or without macros.
type Codec struct{}

func isOpenDocument(head []byte) bool {
	return bytes.Contains(head, []byte("mimetypeapplication/vnd.oasis.opendocument"))
}

func (Codec) Recognize(in *codec.Input) codec.Match {
	if !codec.HasPrefix(in.Head, "PK\x03\x04") {
		return codec.NoMatch
	}
	b, err := openBook(in.File)
	if err != nil {
		return codec.Certain.If(bytes.Contains(in.Head, []byte(contentTypes)) || codec.Extension(in.Path) == ".xlsx")
	}
	return codec.Certain.If(b.part(contentTypes) != nil || isOpenDocument(in.Head))
}

func (Codec) Read(ctx context.Context, in *codec.Input) (c codec.Contents, err error) {
	if isOpenDocument(in.Head) {
		return c, errors.New("OpenDocument (.ods) is not supported; save the sheet as .xlsx or CSV")
	}
	b, err := openBook(in.File)
	if err != nil {
		return c, err
	} else if err := b.load(); err != nil {
		return c, err
	}
	s, err := b.chooseSheet(ctx, in.Var)
	if err != nil {
		return c, err
	}
	var notes []string
	if s.uncalculated > 0 {
		notes = append(notes, codec.CountOf(s.uncalculated, "formula has", "formulas have")+" no stored value; to use them, open the workbook and save it again")
	}
	// Empty cells and shared strings make the text larger than the XML.
	const freeBytes, mostGrowth = 16 << 20, 16
	t, err := text.ReadSheet(ctx, s.cells, in.TableOptions, int(min(max(freeBytes, mostGrowth*b.unpacked), text.MaxBytes)))
	if err != nil {
		return c, fmt.Errorf("sheet %q: %w", s.Name, withNotes(err, notes))
	}
	if s.cells = nil; in.Var == "" && len(b.sheets) > 1 {
		notes = append(notes, fmt.Sprintf("reading the sheet %q; --var picks another of %s", s.Name, b.sheetNames()))
	}
	c = t.Contents()
	c.Var, c.Notes, c.Header = s.Name, append(notes, t.Notes...), origin{t, b, s}
	c.Replace = func(w io.Writer, a array.Array) ([]string, error) { return b.rewrite(w, s, t.Changes(a)) }
	return c, nil
}

func withNotes(err error, notes []string) error {
	for _, note := range notes {
		err = fmt.Errorf("%w (%s)", err, note)
	}
	return err
}

// An origin is the Header of a table that came from a workbook.
type origin struct {
	*text.Table
	book  *book
	sheet *sheet
}

func (b *book) sheetNames() string {
	const most = 12
	var names []string
	for _, s := range b.sheets[:min(len(b.sheets), most)] {
		names = append(names, fmt.Sprintf("%q", s.Name))
	}
	if len(b.sheets) > most {
		names = append(names, "…")
	}
	return strings.Join(names, ", ")
}

// chooseSheet reads the sheet of this name. Without one it takes the first that is
// visible, and is neither much smaller than the largest nor made mostly of words.
func (b *book) chooseSheet(ctx context.Context, name string) (best *sheet, err error) {
	const enoughNumbers, muchSmaller = 32, 10
	if name != "" {
		i := slices.IndexFunc(b.sheets, func(s sheetEntry) bool { return strings.EqualFold(s.Name, name) })
		if i < 0 {
			return nil, fmt.Errorf("--var %q: there is no such sheet; the workbook has %s", name, b.sheetNames())
		}
		return b.readSheet(ctx, b.sheets[i])
	}
	visible := slices.DeleteFunc(slices.Clone(b.sheets), func(s sheetEntry) bool { return s.State != "" && s.State != "visible" })
	largest, most := uint64(0), -1
	for _, entry := range visible {
		largest = max(largest, entry.part.UncompressedSize64)
	}
	for _, entry := range visible {
		if entry.part.UncompressedSize64 < largest/muchSmaller || most >= enoughNumbers {
			continue
		}
		s, err := b.readSheet(ctx, entry)
		if err != nil {
			return nil, err
		}
		numbers := 0
		for _, c := range s.cells {
			if strings.Trim(c.Text, "0123456789+-.,eE ") == "" {
				numbers++
			}
		}
		if numbers > most {
			best, most = s, numbers
		}
	}
	if best == nil {
		return nil, errors.New("the workbook has no visible worksheet; --var names a hidden one")
	}
	return best, nil
}

func (Codec) Plan(t codec.Target) (codec.Plan, error) {
	from, isBook := t.Header.(origin)
	hasMacros := isBook && target(from.book.relations, "vbaProject") != ""
	switch ext := codec.Extension(t.Path); {
	case hasMacros && ext == ".xlsx":
		return codec.Plan{}, errors.New("the workbook has macros, so its name must end in .xlsm")
	case ext == ".xlsm" && !hasMacros && (!isBook || ext != codec.Extension(t.InputPath)):
		return codec.Plan{}, errors.New("a workbook without macros is named .xlsx")
	case isBook:
		return codec.Plan{KeepsGaps: true, Whole: t.Replace}, from.sheet.checkFormulas(from.Table)
	}
	return planNew(t)
}
