package xlsx

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"
	"time"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/text"
)

const (
	schemas   = "http://schemas.openxmlformats.org/"
	typeOf    = "application/vnd.openxmlformats-"
	sheetPart = "xl/worksheets/sheet1.xml"
)

// The parts of a workbook of one sheet, but for the sheet.
var skeleton = [][2]string{
	{contentTypes, `<Types xmlns="` + schemas + `package/2006/content-types">` +
		`<Default Extension="rels" ContentType="` + typeOf + `package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>` +
		`<Override PartName="/xl/workbook.xml" ContentType="` + typeOf + `officedocument.spreadsheetml.sheet.main+xml"/>` +
		`<Override PartName="/` + sheetPart + `" ContentType="` + typeOf + `officedocument.spreadsheetml.worksheet+xml"/></Types>`},
	{"_rels/.rels", `<Relationships xmlns="` + schemas + `package/2006/relationships">` +
		`<Relationship Id="rId1" Type="` + schemas + `officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/></Relationships>`},
	{"xl/workbook.xml", `<workbook xmlns="` + schemas + `spreadsheetml/2006/main" xmlns:r="` + schemas + `officeDocument/2006/relationships">` +
		`<sheets><sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets></workbook>`},
	{"xl/_rels/workbook.xml.rels", `<Relationships xmlns="` + schemas + `package/2006/relationships">` +
		`<Relationship Id="rId1" Type="` + schemas + `officeDocument/2006/relationships/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`},
}

// planNew makes a workbook of a whole text file, or of a matrix under its channels' names.
func planNew(t codec.Target) (codec.Plan, error) {
	shape := append(append([]int{}, t.MatrixShape()...), 1, 1)
	if len(t.MatrixShape()) > 2 {
		return codec.Plan{}, fmt.Errorf("a sheet holds rows and columns, and the array's shape is %s; use .npy or .mat", array.FormatShape(t.Shape))
	}
	rows, columns := shape[0]+min(len(t.Names), 1), shape[1]
	cells := func(a array.Array) iter.Seq[text.Cell] { return matrixCells(a, shape[1], t.Names) }
	if from, ok := t.Header.(text.Source); ok {
		table := from.Keeping(t.Verbatim)
		cells = table.Cells
		rows, columns = table.Extent()
	}
	if rows > maxRows || columns > maxColumns {
		return codec.Plan{}, fmt.Errorf("a sheet holds %d rows and %d columns, and this needs %d and %d; use .csv or .npy", maxRows, maxColumns, rows, columns)
	}
	return codec.Plan{KeepsGaps: true, Whole: func(w io.Writer, a array.Array) ([]string, error) { return nil, writeBook(w, cells(a)) }}, nil
}

func matrixCells(a array.Array, columns int, names []string) iter.Seq[text.Cell] {
	return func(yield func(text.Cell) bool) {
		for c, name := range names {
			if !yield(text.Cell{Column: c, Text: name}) {
				return
			}
		}
		for i := range a.Size() {
			if !yield(text.NumberCell(min(len(names), 1)+i/columns, i%columns, a, i)) {
				return
			}
		}
	}
}

func addPart(archive *zip.Writer, name string, write func(io.Writer) error) error {
	// A fixed date, zip's first, keeps the output the same from run to run.
	w, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Date(1980, time.January, 1, 0, 0, 0, 0, time.UTC)})
	if err != nil {
		return err
	}
	return write(w)
}

func writeBook(w io.Writer, cells iter.Seq[text.Cell]) error {
	archive := zip.NewWriter(w)
	for _, part := range skeleton {
		err := addPart(archive, part[0], func(w io.Writer) error {
			_, err := io.WriteString(w, xml.Header+part[1])
			return err
		})
		if err != nil {
			return err
		}
	}
	if err := addPart(archive, sheetPart, func(w io.Writer) error { return writeSheet(w, cells) }); err != nil {
		return err
	}
	return archive.Close()
}

func writeSheet(out io.Writer, cells iter.Seq[text.Cell]) error {
	w, row := bufio.NewWriter(out), 0
	w.WriteString(xml.Header + `<worksheet xmlns="` + schemas + `spreadsheetml/2006/main"><sheetData><row r="1">`)
	for c := range cells {
		if c.Column >= maxColumns {
			return fmt.Errorf("line %d has more than the %d cells that a sheet's row holds", c.Row+1, maxColumns)
		} else if c.Row != row {
			row = c.Row
			w.WriteString(`</row><row r="` + strconv.Itoa(row+1) + `">`)
		}
		writeCell(w, "", c, noStyle)
	}
	w.WriteString(`</row></sheetData></worksheet>`)
	return w.Flush()
}

var unwritable = codec.LazyRegexp(`_x[0-9A-Fa-f]{4}_|[\x00-\x08\x0b\x0c\x0e-\x1f]`)

// writeCell stores text as a string, which is never taken for a formula, and a missing number as #N/A.
func writeCell(w *bufio.Writer, prefix string, c text.Cell, style int32) {
	w.WriteString("<" + prefix + `c r="` + reference(c.Row, c.Column) + `"`)
	if style != noStyle {
		w.WriteString(` s="` + strconv.Itoa(int(style)) + `"`)
	}
	switch {
	case !c.IsNumber:
		fmt.Fprintf(w, ` t="inlineStr"><%sis><%[1]st xml:space="preserve">`, prefix)
		xml.EscapeText(w, []byte(unwritable().ReplaceAllStringFunc(c.Text, func(s string) string { return fmt.Sprintf("_x%04X_%s", s[0], s[1:]) })))
		fmt.Fprintf(w, `</%st></%[1]sis>`, prefix)
	case c.Text == "NaN":
		fmt.Fprintf(w, ` t="e"><%sv>#N/A</%[1]sv>`, prefix)
	default:
		w.WriteString("><" + prefix + "v>" + strings.TrimSuffix(c.Text, ".0") + "</" + prefix + "v>")
	}
	w.WriteString("</" + prefix + "c>")
}
