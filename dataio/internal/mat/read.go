package mat

import (
	"fmt"
	"io"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
)

// MaxSparseValues is the largest size at which a sparse matrix or a range is made full.
const MaxSparseValues = 1 << 24

// Read reads the i-th of Variables, which must be numeric.
func (f *File) Read(i int) (array.Array, error) {
	a, err := f.read(f.places[i])
	return a, explain(err)
}

func (f *File) read(at place) (array.Array, error) {
	m, limit := at.matrix, array.MaxValues
	if m.class == sparseClass {
		limit = MaxSparseValues
	} else if at.record.compressed {
		limit = array.MaxDecompressed
	}
	n, err := array.Count(m.shape, m.isComplex, limit)
	if err != nil {
		return array.Array{}, err
	}
	if m.class != sparseClass && int64(n) > m.end-m.start {
		return array.Array{}, errShort(m)
	}
	if at.record.compressed && m.end-m.start > array.TrustedValues {
		// Elements may be as small as a byte, so this costs a second pass only on large data.
		if err := f.verify(at); err != nil {
			return array.Array{}, err
		}
	}
	s, err := f.open(at.record)
	if err != nil {
		return array.Array{}, err
	}
	s.next = m.start
	if _, err := s.matrix(m.end); err != nil {
		return array.Array{}, err
	}
	read := s.readFull
	if m.class == sparseClass {
		read = s.readSparse
	}
	a, err := read(m)
	if err == nil && at.record.compressed {
		// The checksum is at the end.
		_, err = io.Copy(io.Discard, io.LimitReader(s, noEnd))
	}
	return a, err
}

func errShort(m matrix) error {
	return fmt.Errorf("%w: the numbers stored do not match the shape %s", errDamaged, array.FormatShape(m.shape))
}

// verify checks that the compressed data are as long as they claim, before memory is set aside.
func (f *File) verify(at place) error {
	s, err := f.open(at.record)
	if err != nil {
		return err
	}
	return s.skipTo(at.matrix.end - 7) // less any padding
}

func partsOf(isComplex bool) []array.Part {
	if isComplex {
		return []array.Part{array.RealPart, array.ImaginaryPart}
	}
	return []array.Part{array.RealPart}
}

func (s *stream) readFull(m matrix) (a array.Array, _ error) {
	for _, part := range partsOf(m.isComplex) {
		// The stored type may be narrower than the class: MATLAB saves small whole doubles as bytes.
		e, count, err := s.numbers(m.end)
		if err != nil {
			return a, err
		} else if count != int64(array.Product(m.shape)) {
			return a, errShort(m)
		}
		if part == array.RealPart {
			a = array.New(m.shape, m.isComplex)
		}
		if err := e.ReadColumnMajor(s, a, part); err != nil {
			return a, err
		}
	}
	return a, nil
}

// readSparse reads compressed columns: the row of each value, where each column starts, and the values.
func (s *stream) readSparse(m matrix) (array.Array, error) {
	lists := make([][]float64, 2+len(partsOf(m.isComplex)))
	for i := range lists {
		if i >= 2 && m.isLogical { // MATLAB states the wrong type for these, but all are true
			lists[i] = slices.Repeat([]float64{1}, len(lists[0]))
			continue
		}
		e, count, err := s.numbers(m.end)
		if err != nil {
			return array.Array{}, err
		}
		lists[i] = make([]float64, min(count, int64(array.Product(m.shape))+1))
		if err := e.Read(s, lists[i]); err != nil {
			return array.Array{}, err
		}
	}
	rows, starts, parts := lists[0], lists[1], lists[2:]
	if len(m.shape) != 2 || len(starts) != m.shape[1]+1 || starts[0] != 0 {
		return array.Array{}, errShort(m)
	}
	a, k := array.New(m.shape, m.isComplex), 0
	for column, end := range starts[1:] {
		for ; float64(k) < end; k++ {
			for p, values := range parts {
				if k >= min(len(rows), len(values)) || !(0 <= rows[k] && rows[k] < float64(m.shape[0])) {
					return a, errShort(m)
				}
				a.Floats()[(int(rows[k])*m.shape[1]+column)*len(parts)+p] = values[k]
			}
		}
	}
	return a, nil
}
