package jcamp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// A file is its text, and the spectra in it.
type file struct {
	text       string
	spectra    []*spectrum
	peakTables int
}

// A field is a stretch of the file's text. The zero value stands for one that is absent.
type field struct{ start, end int }

func (f *file) textOf(v field) string { return f.text[v.start:v.end] }

// trimmed returns the text from start to end without its padding, and without any remark after $$.
func (f *file) trimmed(start, end int) field {
	text, _, _ := strings.Cut(f.text[start:end], "$$")
	start += len(text) - len(strings.TrimLeft(text, " \t\r\n"))
	return field{start, start + len(strings.TrimSpace(text))}
}

// number returns NaN for a field that holds none. Some programs write a decimal comma.
func (f *file) number(v field) float64 {
	word, _, _ := strings.Cut(f.textOf(v), "\n")
	n, err := strconv.ParseFloat(strings.Replace(strings.Join(strings.Fields(word), ""), ",", ".", 1), 64)
	if err != nil || math.IsInf(n, 0) {
		return math.NaN()
	}
	return n
}

// eachLine visits the lines from start to end, without their line ends, while visit returns true.
func (f *file) eachLine(v field, visit func(line field) bool) {
	for at := v.start; at < v.end; at++ {
		n := strings.IndexAny(f.text[at:v.end], "\r\n")
		if n < 0 {
			n = v.end - at
		}
		if n > 0 && !visit(field{at, at + n}) {
			return
		}
		at += n
	}
}

func (f *file) lineAt(offset int) int {
	return 1 + max(strings.Count(f.text[:offset], "\n"), strings.Count(f.text[:offset], "\r"))
}

// A record is "##LABEL= value", and the lines up to the next.
type record struct {
	label       string
	value, body field // the rest of the first line, and the other lines
}

// labelMarks are those that do not count in a label.
var labelMarks = strings.NewReplacer(" ", "", "-", "", "_", "", "/", "")

func (f *file) eachRecord(visit func(record) error) (err error) {
	var last record
	f.eachLine(field{0, len(f.text)}, func(line field) bool {
		label, isRecord := strings.CutPrefix(strings.TrimLeft(f.textOf(line), " \t\ufeff"), "##")
		label, value, hasValue := strings.Cut(label, "=")
		if !isRecord || !hasValue {
			last.body.end = line.end
			return true
		}
		err = visit(last)
		last = record{labelMarks.Replace(strings.ToUpper(label)), f.trimmed(line.end-len(value), line.end), field{line.end, line.end}}
		return err == nil
	})
	if err != nil {
		return err
	}
	return visit(last)
}

// A block holds the latest record of each label since its title.
type block map[string]record

// findSpectra walks through the blocks, which may lie in one that links them.
func (f *file) findSpectra() error {
	current, isOpen := block{}, false
	err := f.eachRecord(func(r record) error {
		switch r.label {
		case "TITLE":
			current, isOpen = block{}, true
		case "END":
			isOpen = false
		case "PEAKTABLE", "PEAKASSIGNMENTS":
			f.peakTables++
		case "XYDATA", "XYPOINTS", "DATATABLE":
			isOpen = true
			return f.addSpectrum(current, r)
		}
		current[r.label] = r
		return nil
	})
	switch {
	case err != nil:
		return err
	case isOpen:
		return fmt.Errorf("%w: the last JCAMP-DX block has no ##END=", array.ErrCutOff)
	case len(f.spectra) == 0 && f.peakTables > 0:
		return errors.New("this JCAMP-DX file holds only a table of peaks, which are no samples of a spectrum; export the spectrum itself")
	case len(f.spectra) == 0:
		return errors.New("this JCAMP-DX file holds no spectrum: it has no ##XYDATA=, ##XYPOINTS= or ##DATA TABLE=")
	}
	return nil
}

var (
	evenForm  = codec.LazyRegexp(`^\((\w+)\+\+\((\w+)\.\.+\w+\)`)
	pairsForm = codec.LazyRegexp(`^\((\w)(\w)(\.\.+\w\w)?\)`)
)

func (f *file) addSpectrum(b block, table record) error {
	form := strings.ToUpper(strings.ReplaceAll(f.textOf(table.value), " ", ""))
	symbols, isPairs := evenForm().FindStringSubmatch(form), false
	if symbols == nil {
		symbols, isPairs = pairsForm().FindStringSubmatch(form), true
	}
	// Unless it is called continuous, a mass spectrum lists only the masses that were found.
	isSticks := isPairs && strings.EqualFold(f.textOf(b["DATATYPE"].value), "mass spectrum")
	switch {
	case isSticks || strings.HasSuffix(form, "PEAKS"):
		f.peakTables++
		return nil
	case symbols == nil:
		return fmt.Errorf("line %d: JCAMP-DX tables of the form %.30q are not supported", f.lineAt(table.value.start), form)
	case len(f.spectra) == maxSpectra:
		return fmt.Errorf("the file has more than the limit of %d spectra", maxSpectra)
	}
	s := &spectrum{body: table.body, isPairs: isPairs, symbol: symbols[2], name: f.textOf(b["TITLE"].value)}
	value := func(label string) field { return b[label].value }
	x := [4]field{value("FIRSTX"), value("LASTX"), value("XFACTOR"), value("XUNITS")}
	factor, points := value("YFACTOR"), value("NPOINTS")
	s.stated = [4]field{value("FIRSTY"), value("LASTY"), value("MINY"), value("MAXY")}
	if table.label == "DATATABLE" {
		ofX, ofY := f.variable(b, symbols[1]), f.variable(b, symbols[2])
		x = [4]field{ofX("FIRST"), ofX("LAST"), ofX("FACTOR"), ofX("UNITS")}
		factor, s.stated = ofY("FACTOR"), [4]field{ofY("FIRST"), ofY("LAST"), ofY("MIN"), ofY("MAX")}
		if points.start < value("PAGE").start {
			points = ofX("VARDIM")
		}
		s.name = f.textOf(ofY("VARNAME")) + " " + f.textOf(value("PAGE"))
	}
	s.name = codec.Printable(cmp.Or(strings.TrimSpace(strings.ToValidUTF8(s.name, "?")), "spectrum"))
	s.firstX, s.lastX, s.xFactor, s.inSeconds = f.number(x[0]), f.number(x[1]), f.number(x[2]), strings.EqualFold(f.textOf(x[3]), "seconds")
	if s.points, s.factor = f.number(points), f.number(factor); factor.start == factor.end {
		s.factor = 1
	} else if !(math.Abs(s.factor) > 0) {
		return fmt.Errorf("line %d: the factor %.30q is not a number that can scale a spectrum", f.lineAt(factor.start), f.textOf(factor))
	}
	f.spectra = append(f.spectra, s)
	return nil
}

// variable returns what the records of NTUPLES, which are lists, hold for one symbol.
func (f *file) variable(b block, symbol string) func(label string) field {
	const longestList = 4096
	list := func(label string) (items []field) {
		r := b[label]
		all := f.trimmed(r.value.start, min(r.body.end, r.value.start+longestList))
		for item := range strings.SplitSeq(f.textOf(all), ",") {
			items, all.start = append(items, f.trimmed(all.start, all.start+len(item))), all.start+len(item)+1
		}
		return items
	}
	place := slices.IndexFunc(list("SYMBOL"), func(v field) bool { return strings.EqualFold(f.textOf(v), symbol) })
	if place < 0 { // the usual order
		place = strings.Index("XRI", strings.Replace(symbol, "Y", "R", 1))
	}
	return func(label string) field {
		if items := list(label); 0 <= place && place < len(items) {
			return items[place]
		}
		return field{}
	}
}
