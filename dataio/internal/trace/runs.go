package trace

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/internal/heap"
)

// A Run is samples that follow each other both in the file and in a column of the matrix.
type Run struct {
	Offset             int64
	Row, Column, Count int
	Coding             Coding
}

// At returns the place in a matrix, or in a vector, of a row and a column.
func At(a array.Array, row, column int) *float64 {
	if len(a.Shape) == 1 {
		return &a.Real[row]
	}
	return &a.Real[row*a.Shape[1]+column]
}

// Same reports whether a sample is unchanged, as a gap is that stays a gap.
func Same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

// Load reads the runs, which come in the file's order, into a.
func Load(a array.Array, file *io.SectionReader, runs iter.Seq[Run]) error {
	return scan(io.Discard, file, runs, func(r Run, _ []byte, values []float64) {
		for i, v := range values {
			*At(a, r.Row+i, r.Column) = v
		}
	})
}

// Rewrite copies the file with a's values in the runs. A sample that is unchanged keeps its bytes.
func Rewrite(w io.Writer, a array.Array, file *io.SectionReader, runs iter.Seq[Run]) (warnings []string, err error) {
	var rounder Rounder
	err = scan(w, file, runs, func(r Run, stored []byte, values []float64) {
		for i, old := range values {
			if v := rounder.Take(a, r.Row+i, r.Column); !Same(v, old) {
				rounder.Put(stored[i*r.Coding.Size:], r.Coding, v)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return rounder.Report(a)
}

// scan copies the file to w, and on the way shows each block of each run to visit, which may change it.
func scan(w io.Writer, file *io.SectionReader, runs iter.Seq[Run], visit func(r Run, stored []byte, values []float64)) error {
	in := bufio.NewReaderSize(io.NewSectionReader(file, 0, file.Size()), 64<<10)
	buffer, block := make([]byte, 8*codec.BlockValues), make([]float64, codec.BlockValues)
	pass := func(n int64) error {
		_, err := io.CopyBuffer(struct{ io.Writer }{w}, io.LimitReader(in, n), buffer)
		return err
	}
	at := int64(0)
	for r := range runs {
		if err := pass(r.Offset - at); err != nil {
			return err
		}
		at = r.Offset + int64(r.Count)*int64(r.Coding.Size)
		for end := r.Row + r.Count; r.Row < end; r.Row += len(block) {
			values := block[:min(end-r.Row, len(block))]
			stored := buffer[:len(values)*r.Coding.Size]
			if _, err := io.ReadFull(in, stored); err != nil {
				return array.CutOff(err)
			} else if err := r.Coding.Decode(values, stored); err != nil {
				return err
			}
			visit(r, stored, values)
			if _, err := w.Write(stored); err != nil {
				return err
			}
		}
	}
	return pass(file.Size() - at)
}

// A Step is the Header of the formats that Plan serves: the finest spacing of the stored values.
type Step float64

// ErrNoHeaders refuses to make up where and when a recording was made.
func ErrNoHeaders(format string) error {
	return fmt.Errorf("%s is written only from %[1]s, whose headers it keeps; use .npy, .mat or .csv", format)
}

// Plan writes the input again with new samples, in the input's own coding.
func Plan(t codec.Target, format string) (codec.Plan, error) {
	step, ok := t.Header.(Step)
	if !ok || t.Replace == nil {
		return codec.Plan{}, ErrNoHeaders(format)
	} else if t.Depth != (codec.Depth{}) {
		return codec.Plan{}, fmt.Errorf("%s keeps the input's coding, so --depth does not apply; .npy keeps the values exactly", format)
	}
	return codec.Plan{Whole: t.Replace, Step: float64(step), KeepsGaps: true}, nil
}

// ReadAll returns the whole of a file of up to 2 GiB.
func ReadAll(file *io.SectionReader) ([]byte, error) {
	if file.Size() > math.MaxInt32 {
		return nil, errors.New("the file is larger than the limit of 2 GiB")
	}
	content := heap.Make[byte](int(file.Size()))
	_, err := io.ReadFull(io.NewSectionReader(file, 0, file.Size()), content)
	return content, array.CutOff(err)
}

// Peek returns the n bytes at offset, or nil if the file does not have them.
func Peek(file *io.SectionReader, offset int64, n int) []byte {
	b := make([]byte, n)
	if got, _ := file.ReadAt(b, offset); got < n {
		return nil
	}
	return b
}
