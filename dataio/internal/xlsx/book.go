package xlsx

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/internal/heap"
)

const (
	contentTypes = "[Content_Types].xml"
	maxBytes     = 1 << 30 // unpacked, of all the parts that are read
)

// A book is a zip archive of XML parts (ECMA-376).
type book struct {
	archive  *zip.Reader
	size     int64                // packed
	parts    map[string]*zip.File // by name, in lower case
	unpacked uint64               // bytes so far

	main      string // the part that lists the sheets
	relations []relation
	sheets    []sheetEntry // the worksheets
	strings   []string     // that cells share
	clocks    []clock      // by style
	from1904  bool
}

type relation struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:",attr"`
	Target string `xml:",attr"`
}

type sheetEntry struct {
	Name     string `xml:"name,attr"`
	State    string `xml:"state,attr"`
	Relation string `xml:"id,attr"`
	part     *zip.File
}

// A richText is a string, in one piece or in runs of different looks.
type richText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func damaged(part string, err error) error {
	return fmt.Errorf("the workbook is damaged in %s: %w", codec.Printable(part), err)
}

func (b *book) part(name string) *zip.File { return b.parts[strings.ToLower(name)] }

func (b *book) read(name string) ([]byte, error) {
	f := b.part(name)
	if f == nil {
		return nil, damaged(name, errors.New("that part is missing"))
	} else if b.unpacked += min(f.UncompressedSize64, maxBytes+1); b.unpacked > maxBytes {
		return nil, fmt.Errorf("the workbook is larger than the limit of %d GiB, unpacked; save the sheet as CSV", maxBytes>>30)
	}
	return b.unpack(f)
}

func (b *book) unpack(f *zip.File) ([]byte, error) {
	const mostRatio = 1032 // of Deflate
	r, err := f.Open()
	if err != nil {
		return nil, damaged(f.Name, err)
	}
	stated := min(f.UncompressedSize64, mostRatio*min(f.CompressedSize64, uint64(b.size)))
	unpacked := bytes.NewBuffer(heap.Make[byte](int(stated) + bytes.MinRead)[:0])
	if _, err := unpacked.ReadFrom(r); err != nil {
		return nil, damaged(f.Name, err)
	}
	return unpacked.Bytes(), nil
}

// decodePart gives the zero value for a part without a name.
func decodePart[T any](b *book, name string) (v T, err error) {
	if name == "" {
		return v, nil
	}
	content, err := b.read(name)
	if err != nil {
		return v, err
	} else if err := xml.NewDecoder(bytes.NewReader(content)).Decode(&v); err != nil {
		return v, damaged(name, err)
	}
	return v, nil
}

func relationsPart(name string) string {
	folder, file := path.Split(name)
	return folder + "_rels/" + file + ".rels"
}

// readRelations gives each Target as the name of a part.
func (b *book) readRelations(name string) ([]relation, error) {
	list, err := decodePart[struct{ Relationship []relation }](b, relationsPart(name))
	for i, r := range list.Relationship {
		if !strings.HasPrefix(r.Target, "/") {
			r.Target = path.Join(path.Dir(name), r.Target)
		}
		list.Relationship[i].Target = strings.TrimPrefix(r.Target, "/")
	}
	return list.Relationship, err
}

// target returns the part of this type, or "".
func target(relations []relation, kind string) string {
	if i := slices.IndexFunc(relations, func(r relation) bool { return path.Base(r.Type) == kind }); i >= 0 {
		return relations[i].Target
	}
	return ""
}

func openBook(file *io.SectionReader) (*book, error) {
	archive, err := zip.NewReader(file, file.Size())
	if archive == nil || err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, fmt.Errorf("the workbook is cut off or damaged (%w); save it again, or as CSV", err)
	}
	b := &book{archive: archive, size: file.Size(), parts: map[string]*zip.File{}}
	for _, f := range archive.File {
		b.parts[strings.ToLower(f.Name)] = f
	}
	return b, nil
}

// load reads what the sheets share.
func (b *book) load() error {
	top, err := b.readRelations("")
	if err != nil {
		return err
	}
	if b.main = target(top, "officeDocument"); path.Ext(b.main) == ".bin" {
		return errors.New("a binary workbook (.xlsb) is not supported; save it as .xlsx")
	}
	main, err := decodePart[struct {
		XMLName    xml.Name
		Sheets     []sheetEntry `xml:"sheets>sheet"`
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
	}](b, b.main)
	if err != nil {
		return err
	} else if main.XMLName.Local != "workbook" {
		return errors.New("this Office document is not a workbook")
	} else if b.relations, err = b.readRelations(b.main); err != nil {
		return err
	}
	worksheets := map[string]*zip.File{}
	for _, r := range b.relations {
		if path.Base(r.Type) == "worksheet" {
			worksheets[r.ID] = b.part(r.Target)
		}
	}
	for _, s := range main.Sheets {
		if s.part = worksheets[s.Relation]; s.part != nil {
			b.sheets = append(b.sheets, s)
		}
	}
	shared, err := decodePart[struct {
		Items []richText `xml:"si"`
	}](b, target(b.relations, "sharedStrings"))
	for _, item := range shared.Items {
		b.strings = append(b.strings, unescape(item.Plain+strings.Join(item.Runs, "")))
	}
	b.from1904 = main.Properties.From1904
	return cmp.Or(err, b.loadClocks())
}

// Characters that XML cannot hold are spelt as in _x000D_.
var escaped = codec.LazyRegexp(`_x[0-9A-Fa-f]{4}_`)

func unescape(s string) string {
	if !strings.Contains(s, "_x") {
		return s
	}
	return escaped().ReplaceAllStringFunc(s, func(code string) string {
		r, _ := strconv.ParseUint(code[2:6], 16, 16)
		return string(rune(r))
	})
}
