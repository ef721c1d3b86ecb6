package xlsx

import (
	"archive/zip"
	"bufio"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/text"
)

// checkFormulas refuses to replace a cell whose formula is also that of cells that stay.
func (s *sheet) checkFormulas(t *text.Table) error {
	for _, at := range s.slots {
		if at.formula == nil || !at.formula.spans || !t.IsSignal(int(at.row), int(at.column)) {
			continue
		}
		row, column, _ := parseReference(at.formula.last)
		for c := at.column; c <= column; c++ {
			if !t.IsSignal(int(row), int(c)) {
				return fmt.Errorf("cell %s shares its formula with cells up to %s, which are not all denoised; paste those as values, or write .csv",
					reference(int(at.row), int(at.column)), codec.Printable(at.formula.last))
			}
		}
	}
	return nil
}

// patch writes the sheet with these cells in place of its own, and counts the formulas that this replaces.
func (s *sheet) patch(out io.Writer, cells iter.Seq[text.Cell]) (formulas int, err error) {
	w, copied := bufio.NewWriter(out), int32(0)
	// A cell that is unchanged keeps only its value, if its formula was that of a cell now replaced.
	passed, lost := 0, map[string]bool{}
	bare, madeRow := s.bare, -1
	copyTo := func(end int32) {
		for ; len(bare) > 0 && bare[0].end <= end; bare = bare[1:] {
			if at := bare[0]; int(at.row) <= madeRow && at.start >= copied {
				w.Write(s.xml[copied:at.start])
				copied = at.end
			}
		}
		for ; passed < len(s.slots) && s.slots[passed].end <= end; passed++ {
			if at := s.slots[passed]; at.start >= copied && at.formula != nil && at.formula.shared != "" && lost[at.formula.shared] {
				w.Write(s.xml[copied:at.start])
				w.Write(formulaElement().ReplaceAll(s.xml[at.start:at.end], nil))
				copied, formulas = at.end, formulas+1
			}
		}
		w.Write(s.xml[copied:end])
	}
	for c := range cells {
		i, found := slices.BinarySearchFunc(s.slots, c, func(at slot, c text.Cell) int { return at.compare(c.Row, c.Column) })
		at, isNewRow := slot{style: noStyle}, false
		switch {
		case found:
			at = s.slots[i]
		// A gap that is filled has no cell yet, but its row has others.
		case i < len(s.slots) && int(s.slots[i].row) == c.Row:
			at.start, at.end = s.slots[i].start, s.slots[i].start
		default:
			at.start, at.end = s.slots[i-1].end, s.slots[i-1].end
			isNewRow = int(s.slots[i-1].row) != c.Row && madeRow != c.Row
		}
		// A row that was empty starts here, and the end tag of the one before will end it.
		if copyTo(at.start); isNewRow {
			fmt.Fprintf(w, `</%srow><%[1]srow r="%d">`, s.prefix, c.Row+1)
			madeRow = c.Row
		}
		if at.formula != nil {
			formulas++
			lost[at.formula.shared] = lost[at.formula.shared] || at.formula.spans
		}
		writeCell(w, s.prefix, c, at.style)
		copied = at.end
	}
	copyTo(int32(len(s.xml)))
	return formulas, w.Flush()
}

var (
	formulaElement = codec.LazyRegexp(`<(\w+:)?f\s[^>]*?(/>|>[^<]*</(\w+:)?f>)`)
	chainMention   = codec.LazyRegexp(`<(\w+:)?(Override|Relationship)\s[^>]*/calcChain[^>]*?(/>|>\s*</[^>]*>)`)
	calcSettings   = codec.LazyRegexp(`<(\w+:)?calcPr\b`)
	fullCalc       = codec.LazyRegexp(`\sfullCalcOnLoad\s*=\s*["'][^"']*["']`)
	aboveSettings  = codec.LazyRegexp(`(?s)^.*<(?:/(\w+:)?(?:sheets|functionGroups|externalReferences|definedNames)|(\w+:)?(?:functionGroups|definedNames) ?/)>`)
)

// recalculating asks, in the workbook's main part, for every formula to be worked out on opening.
func recalculating(main []byte) []byte {
	if calcSettings().Match(main) {
		return calcSettings().ReplaceAll(fullCalc().ReplaceAll(main, nil), []byte(`$0 fullCalcOnLoad="1"`))
	}
	return aboveSettings().ReplaceAll(main, []byte(`$0<${1}${2}calcPr fullCalcOnLoad="1"/>`))
}

// rewrite copies the workbook with new cells in one sheet. It leaves out the order of
// calculation, which Excel rebuilds, since one that names a cell without a formula counts as damage.
func (b *book) rewrite(w io.Writer, s *sheet, cells iter.Seq[text.Cell]) (warnings []string, err error) {
	withoutChain := func(content []byte) []byte { return chainMention().ReplaceAll(content, nil) }
	edits := map[*zip.File]func([]byte) []byte{
		b.part(b.main): recalculating, b.part(contentTypes): withoutChain, b.part(relationsPart(b.main)): withoutChain,
	}
	archive, chain, formulas := zip.NewWriter(w), target(b.relations, "calcChain"), 0
	for _, f := range b.archive.File {
		switch edit := edits[f]; {
		case f == s.part:
			err = addPart(archive, f.Name, func(w io.Writer) (err error) {
				formulas, err = s.patch(w, cells)
				return err
			})
		case edit != nil:
			err = addPart(archive, f.Name, func(w io.Writer) error {
				if f.UncompressedSize64 > maxBytes {
					return damaged(f.Name, zip.ErrFormat)
				}
				content, err := b.unpack(f)
				if err == nil {
					_, err = w.Write(edit(content))
				}
				return err
			})
		case !strings.EqualFold(f.Name, chain) && !strings.HasSuffix(f.Name, "/"):
			err = archive.Copy(f)
		}
		if err != nil {
			return nil, err
		}
	}
	if formulas > 0 {
		warnings = []string{codec.CountOf(formulas, "formula in the denoised columns is replaced by its value", "formulas in the denoised columns are replaced by values")}
	}
	return warnings, archive.Close()
}
