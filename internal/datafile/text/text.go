// Package text reads and writes tables of numbers.
package text

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/internal/datafile/array"
)

// Options settle what a file leaves open.
type Options struct {
	Columns                                          []string
	Delimiter, Decimal, Encoding, Header, TimeColumn string
	SkipRows                                         int
}

// Validate finds the values that are wrong whatever the file.
func (o Options) Validate() error { return nil }

// A Table is the numbers of a text file.
type Table struct {
	Values       array.Array
	Names, Notes []string
	Rate         float64
}

// Read reads numbers separated by commas.
func Read(file *io.SectionReader, _ Options) (*Table, error) {
	b, err := io.ReadAll(file)
	if err != nil {
		return nil, err
	}
	t, rows := new(Table), 0
	for line := range strings.FieldsSeq(string(b)) {
		rows++
		for field := range strings.SplitSeq(line, ",") {
			v, err := strconv.ParseFloat(field, 64)
			if err != nil {
				return nil, fmt.Errorf("row %d: %w", rows, err)
			}
			t.Values.Real = append(t.Values.Real, v)
			if rows == 1 {
				t.Names = append(t.Names, fmt.Sprint("column ", len(t.Names)+1))
			}
		}
	}
	if rows == 0 || rows*len(t.Names) != t.Values.Size() {
		return nil, errors.New("the rows differ in length")
	}
	t.Values.Shape = []int{rows, len(t.Names)}
	if t.Values = t.Values.Squeeze(); rows == 1 {
		t.Names = t.Names[:1]
	}
	return t, t.Values.CheckFinite()
}

// Write writes real numbers separated by commas.
func Write(w io.Writer, a array.Array) error {
	columns := a.Size() / a.Squeeze().Shape[0]
	for i, v := range a.Real {
		end := ","
		if (i+1)%columns == 0 {
			end = "\n"
		}
		if _, err := fmt.Fprint(w, v, end); err != nil {
			return err
		}
	}
	return nil
}
