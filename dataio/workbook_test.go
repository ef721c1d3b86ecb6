package dataio

import (
	"archive/zip"
	"bytes"
	"fmt"
	"html"
	"io"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/internal/shareddata"
)

// sheetXML spells rows of cells, parted by bars. A cell is a number; "d", "t" or "f" with a
// space and a number, for a date, a time or a formula's value; XML; or else text, perhaps after an apostrophe.
func sheetXML(rows ...string) string {
	var b strings.Builder
	for i, row := range rows {
		fmt.Fprintf(&b, `<row r="%d">`, i+1)
		for c, cell := range strings.Split(row, "|") {
			start := fmt.Sprintf(`<c r="%c%d"`, 'A'+c, i+1)
			kind, number, _ := strings.Cut(cell, " ")
			if _, err := strconv.ParseFloat(cell, 64); err == nil {
				fmt.Fprintf(&b, `%s><v>%s</v></c>`, start, cell)
			} else if rest, ok := map[string]string{"d": ` s="1">`, "t": ` s="2">`, "f": `><f>Z1*2</f>`}[kind]; ok {
				fmt.Fprintf(&b, `%s%s<v>%s</v></c>`, start, rest, number)
			} else if strings.Contains(cell, ">") {
				b.WriteString(start + cell + "</c>")
			} else if cell != "" {
				fmt.Fprintf(&b, `%s t="inlineStr"><is><t>%s</t></is></c>`, start, html.EscapeString(strings.TrimPrefix(cell, "'")))
			}
		}
		b.WriteString("</row>")
	}
	return "<worksheet><sheetData>" + b.String() + "</sheetData></worksheet>"
}

// workbookParts has a sheet of notes, and then one named Data.
func workbookParts(sheet string) map[string]string {
	return map[string]string{
		"[Content_Types].xml": `<Types><Override PartName="/xl/calcChain.xml" ContentType="x"/></Types>`,
		"_rels/.rels":         `<Relationships><Relationship Type="r/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/workbook.xml":     `<workbook xmlns:r="r"><sheets><sheet name="Notes" r:id="n"/><sheet name="Data" r:id="d"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="n" Type="r/worksheet" Target="notes.xml"/><Relationship Id="d" Type="r/worksheet" Target="/xl/data.xml"/>` +
			`<Relationship Type="r/styles" Target="styles.xml"/><Relationship Type="r/sharedStrings" Target="strings.xml"/><Relationship Type="r/calcChain" Target="calcChain.xml"/></Relationships>`,
		"xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[h]:mm:ss.000"/><numFmt numFmtId="165" formatCode="[Red]0.0&quot; ms&quot;"/></numFmts>` +
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>`,
		"xl/strings.xml":   `<sst><si><t>a</t></si><si><r><t>1</t></r><r><t>.5</t></r><rPh><t>x</t></rPh></si></sst>`,
		"xl/calcChain.xml": `<calcChain/>`,
		"xl/notes.xml":     sheetXML("Run|7"),
		"xl/data.xml":      sheet,
		"xl/media/a.png":   "a picture",
	}
}

func zipParts(parts map[string]string) []byte {
	var b bytes.Buffer
	archive := zip.NewWriter(&b)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		w, _ := archive.CreateHeader(&zip.FileHeader{Name: name})
		io.WriteString(w, parts[name])
	}
	archive.Close()
	return b.Bytes()
}

func unzipParts(t *testing.T, path string) map[string]string {
	archive, err := zip.OpenReader(path)
	if err != nil {
		t.Fatal(err)
	}
	defer archive.Close()
	parts := map[string]string{}
	for _, f := range archive.File {
		r, _ := f.Open()
		content, _ := io.ReadAll(r)
		parts[f.Name] = string(content)
	}
	return parts
}

func workbook(rows ...string) []byte { return zipParts(workbookParts(sheetXML(rows...))) }

func TestSameTableInManyWorkbooks(t *testing.T) {
	want := Array{Shape: []int{3, 2}, Real: []float64{1.5, -2, 0.25, 1234.5, -3, 4}}
	for rows, rate := range map[string]float64{
		"a|b\n1.5|-2\n0.25|1234.5\n-3|4":                                                        0,
		"Run 7\n\na|b\nV|V\n1.5|-2\n0.25|1234.5\n-3|4\n\nMean|f 3":                              0,
		"\n\n|a|b\n|1.5|-2\n|0.25|1234.5\n|-3|4":                                                0,
		"Sample rate|250|Hz\n\na|b\n1.5|-2\n0.25|1234.5\n-3|4":                                  250,
		"a|b\n'1.5|'-2\n' 0.25|'1,234.5\n-3|4":                                                  0,
		"a|b\n'1,5|'-2\n0.25|'1.234,5\n-3|4":                                                    0,
		"a|b\n'1,5|'-2\n'0,25|'1234,5\n'-3|'4":                                                  0,
		"Time (ms)|a|b\n0|1.5|-2\n2|0.25|1234.5\n4|-3|4":                                        500,
		"when|a|b\nd 45000|1.5|-2\nd 45000.0000057870|0.25|1234.5\nd 45000.0000115741|-3|4":     2,
		"when|a|b\nt 0|1.5|-2\nt 1.15740740740741E-7|0.25|1234.5\nt 2.31481481481481E-7|-3|4":   100,
		"a|note|b\n1.5|late\t\"again\"|-2\nf 0.25||1234.5\n-3|ok|4":                             0,
		` t="s"><v>0</v>|b` + "\n" + ` t="s"><v>1</v>| s="3"><v>-2</v>` + "\n0.25|1234.5\n-3|4": 0,
	} {
		t.Run("", func(t *testing.T) {
			d := open(t, tempFile(t, "in.xlsx", workbook(strings.Split(rows, "\n")...)), Options{})
			if wantArray(t, load(t, d), want); d.Rate != rate || !slices.Equal(d.Names, []string{"a", "b"}) || d.Var != "Data" {
				t.Errorf("%q: read %q of %q at %v Hz, want %v", rows, d.Names, d.Var, d.Rate, rate)
			}
			for _, name := range []string{"out.xlsx", "out.csv"} {
				path, _ := write(t, name, d, scaled(want, 0.1))
				wantArray(t, load(t, open(t, path, Options{})), scaled(want, 0.1))
			}
		})
	}
	// In text, these could be thousands.
	d := open(t, tempFile(t, "in.xlsx", workbook("1.411", "523", "-2.771", "1.021")), Options{})
	wantArray(t, load(t, d), Array{Shape: []int{4}, Real: []float64{1.411, 523, -2.771, 1.021}})
}

func TestWorkbookKeepsAllButTheSamples(t *testing.T) {
	parts := workbookParts(sheetXML("time|a|b|note", "0|1.5|f 2|=x", "1||3|'007", "2|-4||ok", "3|2||"))
	d := open(t, tempFile(t, "in.xlsx", zipParts(parts)), Options{Columns: []string{"a,b"}})
	nan := math.NaN()
	wantNear(t, load(t, d), Array{Shape: []int{4, 2}, Real: []float64{1.5, 2, nan, 3, -4, nan, 2, nan}}, 0)
	path, warnings := write(t, "out.xlsx", d, Array{Real: []float64{1, 2.5, 7, 3, -4, nan, 2, 8}})

	parts["xl/data.xml"] = sheetXML("time|a|b|note", "0|1|2.5|=x", "1|7|3|'007", "2|-4||ok", "3|2|8|")
	parts["xl/workbook.xml"] = strings.Replace(parts["xl/workbook.xml"], "</sheets>", `</sheets><calcPr fullCalcOnLoad="1"/>`, 1)
	parts["xl/_rels/workbook.xml.rels"] = strings.Replace(parts["xl/_rels/workbook.xml.rels"], `<Relationship Type="r/calcChain" Target="calcChain.xml"/>`, "", 1)
	parts["[Content_Types].xml"] = "<Types></Types>"
	delete(parts, "xl/calcChain.xml")
	if got := unzipParts(t, path); !maps.Equal(got, parts) || len(warnings) != 1 {
		t.Errorf("wrote %q with warnings %q, want %q and one on the formula", got, warnings, parts)
	}
	if path, _ = write(t, "out.csv", d, load(t, d)); !bytes.Contains(readFile(t, path), []byte(`,"'=x"`)) {
		t.Errorf("in %q, text has become a formula", readFile(t, path))
	}
}

func TestNoCellIsLeftSharingAFormulaThatIsGone(t *testing.T) {
	const follower = `><f t="shared" si="0"/><v>2</v>`
	d := open(t, tempFile(t, "in.xlsx", workbook(`><f t="shared" ref="A1:A4" si="0">C1</f><v>1.5</v>`, follower, follower, follower)), Options{})
	path, warnings := write(t, "out.xlsx", d, Array{Real: []float64{1, 2, 3, 2}})
	if got, want := unzipParts(t, path)["xl/data.xml"], sheetXML("1", "2", "3", "2"); got != want || !strings.HasPrefix(strings.Join(warnings, ""), "4 formulas") {
		t.Errorf("wrote %s with warnings %q, want %s", got, warnings, want)
	}
}

const labelledTable = "Trial <7> & more\n\ntime;label;code;v\n0;=1+1;007;1,5\n0,5;@SUM(A1);012;-2\n1;\"a;b\";345;NaN\n1,5;1e3x;100;4\n"

func TestTextStaysTextInAWorkbook(t *testing.T) {
	o := Options{Columns: []string{"v"}}
	d := open(t, tempFile(t, "in.csv", []byte(labelledTable)), o)
	path, _ := write(t, "out.xlsx", d, scaled(load(t, d), 2))
	wantNear(t, load(t, open(t, path, o)), scaled(load(t, d), 2), 0)
	if sheet := unzipParts(t, path)["xl/worksheets/sheet1.xml"]; strings.Contains(sheet, "<f") || !strings.Contains(sheet, ">=1+1</t>") || !strings.Contains(sheet, ">007</t>") {
		t.Errorf("the text is not kept as text in %s", sheet)
	}
	for _, a := range []Array{{Shape: []int{3}, Real: []float64{1e-300, math.NaN(), 1.0 / 3}}, {Shape: []int{2, 2}, Complex: []complex128{1 + 2i, -3, 0.5i, 4 - 1i}}} {
		like := FromArray(a)
		like.contents.HasGaps = true
		path, _ := write(t, "out.xlsx", like, a)
		got := load(t, open(t, path, Options{}))
		wantNear(t, Array{Shape: got.Shape, Real: got.Floats()}, Array{Shape: a.Shape, Real: a.Floats()}, 0)
	}
}

func TestWorkbookRefusals(t *testing.T) {
	with := func(name, content string) []byte {
		parts := workbookParts(sheetXML("1", "2", "3"))
		parts[name] = content
		return zipParts(parts)
	}
	for want, content := range map[string][]byte{
		`"1,234" could start the decimals`: workbook("0.5", "'1,234", "2"),
		`sheet "Data": line 3`:             workbook("a", "0.5", ` t="e"><v>#REF!</v>`, "2"),
		"1 formula has no stored value":    workbook("a", "0.5", `><f>A2*2</f><v/>`, "2"),
		"its text is missing":              workbook(` t="s"><v>2</v>`),
		"out of place":                     with("xl/data.xml", `<c r="A2"/><c r="A1"/>`),
		".xlsb":                            with("_rels/.rels", `<r><Relationship Type="r/officeDocument" Target="xl/workbook.bin"/></r>`),
		"not a workbook":                   with("xl/workbook.xml", "<document/>"),
		".ods":                             zipParts(map[string]string{"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}),
		"cut off":                          workbook("1")[:600],
	} {
		_, err := openBytes(t, content, Options{})
		wantError(t, err, want)
	}
	_, err := openBytes(t, workbook("1"), Options{Var: "Results"})
	wantError(t, err, "no such sheet", `"Notes", "Data"`)

	shared := workbook(`><f t="shared" ref="A1:B2" si="0">C1</f><v>1.5</v>|2`, "0.5|3")
	_, err = NewOutput(filepath.Join(t.TempDir(), "out.xlsx"), open(t, tempFile(t, "in.xlsx", shared), Options{Columns: []string{"1"}}), nil)
	wantError(t, err, "A1 shares its formula")
	_, err = NewOutput(filepath.Join(t.TempDir(), "out.xlsx"), FromArray(Array{Shape: []int{1<<20 + 1}}), nil)
	wantError(t, err, "1048576 rows")
}

func TestWorkbooksAgainstOpenpyxl(t *testing.T) {
	python := shareddata.Python(t, "openpyxl")
	made := filepath.Join(t.TempDir(), "in.xlsx")
	run(t, "", python, "-c", `
import datetime, sys, openpyxl, openpyxl.chart, openpyxl.comments
book = openpyxl.Workbook()
book.active.append(["Notes", "=SUM(Data!B2:B4)"])
sheet = book.create_sheet("Data")
sheet.append(["when", "v"])
for i, v in enumerate([1.5, "-2", 0.25]):
    sheet.append([datetime.datetime(2024, 1, 2, 3, 4, 5, 250000 * i), v])
sheet["B2"].number_format, sheet["B2"].comment = "0.00", openpyxl.comments.Comment("first", "me")
sheet.add_chart(openpyxl.chart.LineChart())
book.save(sys.argv[1])`, made)
	d := open(t, made, Options{})
	if wantArray(t, load(t, d), Array{Shape: []int{3}, Real: []float64{1.5, -2, 0.25}}); d.Rate != 4 {
		t.Errorf("the rate is %v, want 4", d.Rate)
	}
	rewritten, _ := write(t, "out.xlsx", d, scaled(load(t, d), 2))
	d = open(t, tempFile(t, "in.csv", []byte(labelledTable)), Options{Columns: []string{"v"}})
	fresh, _ := write(t, "new.xlsx", d, scaled(load(t, d), 2))
	got := run(t, "", python, "-c", `
import sys, openpyxl
book = openpyxl.load_workbook(sys.argv[1])
sheet = book["Data"]
print(book.active["B1"].value, [c.value for c in sheet["B"]], sheet["A3"].value, sheet["B2"].number_format, sheet["B2"].comment.text, len(sheet._charts))
for row in openpyxl.load_workbook(sys.argv[2]).active.rows:
    print(*[f"{c.data_type}:{c.value}" for c in row if c.value is not None])`, rewritten, fresh)
	const want = "=SUM(Data!B2:B4) ['v', 3, -4, 0.5] 2024-01-02 03:04:05.250000 0.00 first 1\n" +
		"s:Trial <7> & more\n\ns:time s:label s:code s:v\nn:0 s:=1+1 s:007 n:3\nn:0.5 s:@SUM(A1) s:012 n:-4\nn:1 s:a;b n:345 e:#N/A\nn:1.5 s:1e3x n:100 n:8\n"
	if strings.ReplaceAll(string(got), "\r", "") != want {
		t.Errorf("openpyxl read\n%s\nwant\n%s", got, want)
	}
}

// FuzzXLSX varies one part at a time, since a change to the archive's bytes only fails its checksum.
func FuzzXLSX(f *testing.F) {
	parts := workbookParts(sheetXML("Rate|5|Hz", "", ` t="s"><v>0</v>|b|c`, "d 45000|f 1.5|'2,5", "d 45001||3", "t 0.5|-1|4"))
	names := slices.Sorted(maps.Keys(parts))
	for i, name := range names {
		f.Add(uint8(i), parts[name])
	}
	f.Fuzz(func(t *testing.T, which uint8, content string) {
		changed := maps.Clone(parts)
		changed[names[int(which)%len(names)]] = content
		d, err := openBytes(t, zipParts(changed), Options{})
		if err != nil || d.Len() > 1<<12 {
			return
		}
		// With its gaps filled, the table has every kind of change.
		result := scaled(load(t, d), 0)
		for i := range result.Floats() {
			result.Floats()[i] = float64(i%3) - 0.5
		}
		if out, err := NewOutput("-", d, io.Discard); err == nil {
			if _, err := out.Write(t.Context(), result); err != nil {
				t.Fatal(err)
			}
		}
	})
}
