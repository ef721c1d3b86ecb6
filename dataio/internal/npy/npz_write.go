package npy

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"io"
	"time"
	"unicode/utf8"

	"github.com/ogstune/ogstune/dataio/internal/array"
)

// An ArchiveWriter writes a new .npz file, uncompressed as np.savez does.
type ArchiveWriter struct{ zip *zip.Writer }

func NewArchiveWriter(w io.Writer) ArchiveWriter { return ArchiveWriter{zip.NewWriter(w)} }

func (a ArchiveWriter) Add(name string, values array.Array) error {
	return writeMember(a.zip, name+".npy", values)
}

// AddTexts adds an array of NumPy's fixed-width Unicode strings.
func (a ArchiveWriter) AddTexts(name string, texts []string) error {
	width := 1
	for _, text := range texts {
		width = max(width, utf8.RuneCountInString(text))
	}
	cells := make([]rune, width*len(texts))
	for i, text := range texts {
		copy(cells[i*width:], []rune(text))
	}
	w, err := createMember(a.zip, name+".npy")
	if err != nil {
		return err
	}
	if err := writeHeaderOf(w, fmt.Sprintf("<U%d", width), []int{len(texts)}); err != nil {
		return err
	}
	return binary.Write(w, binary.LittleEndian, cells)
}

func (a ArchiveWriter) Close() error { return a.zip.Close() }

// WriteArchive writes the arrays under the given names.
func WriteArchive(w io.Writer, names []string, arrays []array.Array) error {
	archive := NewArchiveWriter(w)
	for i, a := range arrays {
		if err := archive.Add(names[i], a); err != nil {
			return err
		}
	}
	return archive.Close()
}

func createMember(z *zip.Writer, name string) (io.Writer, error) {
	// A fixed date, so that the same result gives the same bytes.
	date := time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)
	return z.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store, Modified: date})
}

func writeMember(z *zip.Writer, name string, a array.Array) error {
	w, err := createMember(z, name)
	if err != nil {
		return err
	}
	return Write(w, a)
}
