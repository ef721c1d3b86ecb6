package mat

import (
	"encoding/binary"
	"fmt"
	"io"
	"unicode/utf16"

	"github.com/ogstune/ogstune/dataio/internal/array"
)

// A Writer adds uncompressed variables to a new file.
type Writer struct{ w io.Writer }

// NewWriter writes the file's header.
func NewWriter(w io.Writer) (Writer, error) {
	_, err := fmt.Fprintf(w, "%-116s\x00\x00\x00\x00\x00\x00\x00\x00\x00\x01IM", "MATLAB 5.0 MAT-file, written by ogstune")
	return Writer{w}, err
}

// Add adds a double matrix. An array of rank 1 becomes a column.
func (f Writer) Add(name string, a array.Array) error {
	return newEncoder(binary.LittleEndian, name, a).write(f.w)
}

// AddTexts adds a column of cells, each with a row of characters.
func (f Writer) AddTexts(name string, texts []string) error {
	order := binary.LittleEndian
	cells := newHead(order, cellClass, name, []int{len(texts)})
	for _, text := range texts {
		units := utf16.Encode([]rune(text))
		var body []byte
		for _, unit := range units {
			body = order.AppendUint16(body, unit)
		}
		row := newHead(order, charClass, "", []int{1, len(units)})
		row.addToHead(miUint16, body)
		cells.addToHead(miMatrix, row.head)
	}
	_, err := f.w.Write(append(cells.appendTag(nil, miMatrix, int64(len(cells.head))), cells.head...))
	return err
}
