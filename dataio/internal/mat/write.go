package mat

import (
	"errors"
	"io"
	"math"

	"github.com/ogstune/ogstune/dataio/internal/array"
)

// MaxWrittenValues keeps a variable under the 2 GiB that MATLAB allows in this format.
const MaxWrittenValues = 1<<28 - 1<<10

// Write writes the arrays as uncompressed double matrices. One of rank 1 becomes a column.
func Write(w io.Writer, names []string, arrays []array.Array) error {
	file, err := NewWriter(w)
	if err != nil {
		return err
	}
	for i, a := range arrays {
		if err := file.Add(names[i], a); err != nil {
			return err
		}
	}
	return nil
}

// An encoder writes one matrix element.
type encoder struct {
	order  byteOrder
	values array.Array
	head   []byte // the flags, the shape and the name
}

func newEncoder(order byteOrder, name string, a array.Array) *encoder {
	flags := uint32(doubleClass)
	if a.IsComplex() {
		flags |= complexFlag
	}
	e := newHead(order, flags, name, a.Shape)
	e.values = a
	return e
}

// newHead starts a matrix of any class.
func newHead(order byteOrder, flags uint32, name string, shape []int) *encoder {
	e := &encoder{order: order}
	var dims []byte
	for axis := range max(len(shape), 2) {
		n := 1
		if axis < len(shape) {
			n = shape[axis]
		}
		dims = order.AppendUint32(dims, uint32(n))
	}
	e.addToHead(miUint32, order.AppendUint32(order.AppendUint32(nil, flags), 0))
	e.addToHead(miInt32, dims)
	e.addToHead(miInt8, []byte(name))
	return e
}

func (e *encoder) appendTag(b []byte, kind uint32, size int64) []byte {
	return e.order.AppendUint32(e.order.AppendUint32(b, kind), uint32(size))
}

func (e *encoder) addToHead(kind uint32, body []byte) {
	e.head = append(e.appendTag(e.head, kind, int64(len(body))), body...)
	e.head = append(e.head, make([]byte, -len(body)&7)...)
}

func (e *encoder) parts() int { return len(e.values.Floats()) / e.values.Size() }

// size returns the length of the element with its tag.
func (e *encoder) size() int64 {
	return 8 + int64(len(e.head)) + int64(e.parts())*8*(1+int64(e.values.Size()))
}

func (e *encoder) write(w io.Writer) error {
	b := append(e.appendTag(nil, miMatrix, e.size()-8), e.head...)
	floats, parts := e.values.Floats(), e.parts()
	for part := range parts {
		b = e.appendTag(b, miDouble, 8*int64(e.values.Size()))
		cursor := array.NewCursor(e.values.Shape)
		for range e.values.Size() {
			if b = e.order.AppendUint64(b, math.Float64bits(floats[parts*cursor.Next()+part])); len(b) >= 1<<16 {
				if _, err := w.Write(b); err != nil {
					return err
				}
				b = b[:0]
			}
		}
	}
	_, err := w.Write(b)
	return err
}

// Replace writes a copy of the file with a in place of the i-th of Variables.
// Every other variable and field keeps its bytes.
func (f *File) Replace(w io.Writer, i int, a array.Array) error {
	at := f.places[i]
	e := newEncoder(f.order, at.matrix.name, a)
	growth := e.size() - (at.matrix.end-at.matrix.start+7)&^7
	newSize := e.size()
	if len(at.parents) > 0 {
		newSize = at.parents[0].end + growth
	}
	if newSize > math.MaxInt32 {
		return errors.New("the variable would pass the 2 GiB that a MAT-file allows; use .npy")
	}
	// The header may point to the insides of objects, which come last.
	header := f.header
	if objects := int64(f.order.Uint64(header[116:])); at.record.offset < objects && objects < f.file.Size() {
		f.order.PutUint64(header[116:], uint64(objects+newSize-at.record.size))
	}
	if _, err := w.Write(header[:]); err != nil {
		return err
	}
	if _, err := io.Copy(w, io.NewSectionReader(f.file, headerBytes, at.record.offset-headerBytes)); err != nil {
		return err
	}
	if err := f.replaceInRecord(w, at, e, growth); err != nil {
		return explain(err)
	}
	after := at.record.offset + at.record.size
	_, err := io.Copy(w, io.NewSectionReader(f.file, after, f.file.Size()-after))
	return err
}

// replaceInRecord copies a record uncompressed, and corrects the sizes of the structs and cells around the new matrix.
func (f *File) replaceInRecord(w io.Writer, at place, e *encoder, growth int64) error {
	if len(at.parents) == 0 {
		return e.write(w)
	}
	s, err := f.open(at.record)
	if err != nil {
		return err
	}
	// copyThenSkip copies up to one position, and then leaves out what lies before another.
	copyThenSkip := func(copyTo, skipTo int64) error {
		if _, err := io.CopyN(w, s, copyTo-s.pos); err != nil {
			return err
		}
		return s.skipTo(skipTo)
	}
	for _, parent := range at.parents {
		if err := copyThenSkip(parent.start, parent.start+8); err != nil {
			return err
		}
		if _, err := w.Write(e.appendTag(nil, miMatrix, parent.end-parent.start-8+growth)); err != nil {
			return err
		}
	}
	if err := copyThenSkip(at.matrix.start, at.matrix.start+e.size()-growth); err != nil {
		return err
	}
	if err := e.write(w); err != nil {
		return err
	}
	return copyThenSkip(at.parents[0].end, at.parents[0].end)
}
