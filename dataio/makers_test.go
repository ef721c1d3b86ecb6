package dataio_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio"
)

// These write files as their specifications say, and share nothing with the codecs.

func series(n int, value func(i int) float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = value(i)
	}
	return x
}

// wave is a noisy signal of about ±size.
func wave(n int, size float64, seed uint64) []float64 {
	r := rand.New(rand.NewPCG(seed, 23))
	return series(n, func(i int) float64 { return size * (0.6*math.Sin(float64(i)/9+float64(seed)) + 0.1*r.NormFloat64()) })
}

func rounded(x []float64) []float64 {
	return series(len(x), func(i int) float64 { return math.Round(x[i]) })
}

// events are codes from 1 to 3, each for two samples in 40, among zeros.
func events(n int) []float64 {
	return series(n, func(i int) float64 { return float64(i % 40 / 38 * (1 + i/40%3)) })
}

// rows joins columns into lines.
func rows(delimiter string, columns ...[]float64) (lines []string) {
	for i := range columns[0] {
		cells := make([]string, len(columns))
		for c, x := range columns {
			cells[c] = fmt.Sprintf("%.7g", x[i])
		}
		lines = append(lines, strings.Join(cells, delimiter))
	}
	return lines
}

func table(above, delimiter string, columns ...[]float64) []byte {
	return []byte(above + strings.Join(rows(delimiter, columns...), "\n") + "\n")
}

// workbook has one sheet, whose rows are spelt as for SheetXML.
func workbook(rows ...string) []byte {
	const schemas = "http://schemas.openxmlformats.org/"
	const main, kinds = ` xmlns="` + schemas + `spreadsheetml/2006/main"`, schemas + "officeDocument/2006/relationships"
	relations := func(kindsAndTargets ...string) (xml string) {
		for pair := range slices.Chunk(kindsAndTargets, 2) {
			xml += fmt.Sprintf(`<Relationship Id="%s" Type="%s/%[1]s" Target="%[3]s"/>`, pair[0], kinds, pair[1])
		}
		return `<Relationships xmlns="` + schemas + `package/2006/relationships">` + xml + "</Relationships>"
	}
	return dataio.ZipParts(map[string]string{
		"[Content_Types].xml": `<Types xmlns="` + schemas + `package/2006/content-types"><Override PartName="/xl/workbook.xml" ` +
			`ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"/></Types>`,
		"_rels/.rels":                relations("officeDocument", "xl/workbook.xml"),
		"xl/_rels/workbook.xml.rels": relations("worksheet", "data.xml", "styles", "clocks.xml"),
		"xl/workbook.xml":            `<workbook` + main + ` xmlns:r="` + kinds + `"><sheets><sheet name="Data" sheetId="1" r:id="worksheet"/></sheets></workbook>`,
		"xl/clocks.xml":              `<styleSheet` + main + `><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="46"/></cellXfs></styleSheet>`,
		"xl/data.xml":                strings.Replace(dataio.SheetXML(rows...), "<worksheet", "<worksheet"+main, 1),
	})
}

// edf holds one record, of stored values whose scale is no round number.
func edf(isBDF bool, labels []string, stored ...[]float64) []byte {
	magic, width := "0       ", 2
	if isBDF {
		magic, width = "\xffBIOSEMI", 3
	}
	n := len(labels)
	b := fmt.Appendf([]byte(magic), "%-80s%-80s01.01.2000.00.00%-8d%44s%-8d%-8d%-4d", "X", "X", 256*(n+1), "", 1, 1, n)
	for _, label := range labels {
		b = fmt.Appendf(b, "%-16s", label)
	}
	for _, field := range []struct {
		width int
		text  string
	}{{80, ""}, {8, "uV"}, {8, "-44.63"}, {8, "45.03"}, {8, "-32768"}, {8, "32767"}, {80, ""}, {8, fmt.Sprint(len(stored[0]))}, {32, ""}} {
		b = append(b, strings.Repeat(fmt.Sprintf("%-*s", field.width, field.text), n)...)
	}
	for _, v := range slices.Concat(stored...) {
		b = append(b, binary.LittleEndian.AppendUint32(nil, uint32(int32(v)))[:width]...)
	}
	return b
}

// segy is of revision 2.1, with a type of survey.
func segy(codes []uint16, traces ...[]float64) []byte {
	be, b := binary.BigEndian, append(bytes.Repeat([]byte(" "), 3200), make([]byte, 400)...)
	for field, value := range map[int]int{3217: 4000, 3221: len(traces[0]), 3225: 5, 3501: 0x0201, 3503: 1, 3509: 0x89} {
		be.PutUint16(b[field-1:], uint16(value))
	}
	for i, x := range traces {
		header := make([]byte, 240)
		be.PutUint16(header[28:], codes[i])
		be.PutUint16(header[114:], uint16(len(x)))
		b = append(b, header...)
		for _, v := range x {
			b = be.AppendUint32(b, math.Float32bits(float32(v)))
		}
	}
	return b
}

// miniSEED is a record of 4096 bytes, of 32-bit integers at 100 Hz, that starts on a day of 2020.
func miniSEED(channel string, day uint16, x []float64) []byte {
	b := []byte("000001D A      " + channel + "XX")
	b, _ = binary.Append(b, binary.BigEndian, []uint16{2020, day, 0, 0, 0, uint16(len(x)), 100, 1, 0, 1, 0, 0, 64, 48, 1000, 0, 3<<8 | 1, 12 << 8, 0, 0, 0, 0})
	for _, v := range x {
		b = binary.BigEndian.AppendUint32(b, uint32(int32(v)))
	}
	return append(b, make([]byte, 4096-len(b))...)
}

// A page of TIFF is square. Its stored values may go on into frames that no directory lists.
type page struct {
	side, bands, bits, photometric int
	stored                         []float64
	texts                          map[uint16]string
	palette                        []uint16
}

func tiff(pages ...page) []byte {
	le, b := binary.LittleEndian, []byte("II*\x00\x00\x00\x00\x00")
	link := 4
	for _, p := range pages {
		start := len(b)
		for _, v := range p.stored {
			b = append(b, le.AppendUint16(nil, uint16(v))[:p.bits/8]...)
		}
		entries := map[uint16][3]int{} // the type, the count, and the value or its offset
		for tag, value := range map[uint16]int{256: p.side, 257: p.side, 258: p.bits, 262: p.photometric, 277: p.bands} {
			entries[tag] = [3]int{3, 1, value}
		}
		entries[273], entries[279] = [3]int{4, 1, start}, [3]int{4, 1, p.side * p.side * p.bands * p.bits / 8}
		for _, tag := range slices.Sorted(maps.Keys(p.texts)) {
			text := fmt.Sprintf("%-5s\x00", p.texts[tag])
			entries[tag], b = [3]int{2, len(text), len(b)}, append(b, text+"\x00"[:len(text)%2]...)
		}
		if p.palette != nil {
			entries[320] = [3]int{3, len(p.palette), len(b)}
			b, _ = binary.Append(b, le, p.palette)
		}
		le.PutUint32(b[link:], uint32(len(b)))
		b = le.AppendUint16(b, uint16(len(entries)))
		for _, tag := range slices.Sorted(maps.Keys(entries)) {
			e := entries[tag]
			b = le.AppendUint32(le.AppendUint32(le.AppendUint16(le.AppendUint16(b, tag), uint16(e[0])), uint32(e[1])), uint32(e[2]))
		}
		link, b = len(b), append(b, 0, 0, 0, 0)
	}
	return b
}

// levels are noisy, and lie between 1 and 255.
func levels(n int, seed uint64) []float64 {
	x := wave(n, 100, seed)
	return series(n, func(i int) float64 { return math.Round(128 + x[i]) })
}

func ome(pixelType string, side, channels int, planes string) map[uint16]string {
	return map[uint16]string{270: fmt.Sprintf(`<?xml version="1.0" encoding="UTF-8"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" UUID="urn:uuid:1">`+
		`<Image ID="Image:0"><Pixels ID="Pixels:0" DimensionOrder="XYCZT" Type="%s" SizeX="%d" SizeY="%[2]d" SizeC="%d" SizeZ="1" SizeT="1" PhysicalSizeX="0.2">%s</Pixels></Image></OME>`,
		pixelType, side, channels, planes)}
}

// green tints so many levels.
func green(levels int) []uint16 {
	palette := make([]uint16, 3*levels)
	for i := range levels {
		palette[levels+i] = uint16(i * 65535 / (levels - 1))
	}
	return palette
}

// nestedMAT is Octave's text for a matrix at the bottom of so many structs.
func nestedMAT(depth int) []byte {
	return []byte("# Created by Octave\n" + strings.Repeat("# name: s\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 1\n", depth) +
		"# name: x\n# type: matrix\n# rows: 1\n# columns: 3\n 1 2 3\n")
}
