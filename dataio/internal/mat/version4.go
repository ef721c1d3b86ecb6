package mat

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// A Level 4 file is a series of matrices. Each is five integers (type, rows, columns, whether
// complex, length of the name), the name, and the real and then the imaginary parts by columns.
// The type's decimal digits are the machine, a zero, the precision and the kind.
const (
	v4HeadBytes = 20

	v4Text   = 1
	v4Sparse = 2
)

var (
	v4Machines   = []string{"", "", "VAX D-float", "VAX G-float", "Cray"}
	v4Int16      = array.Element{Class: array.Int, Size: 2}
	v4Precisions = []array.Element{
		array.Float64, {Class: array.Float, Size: 4}, {Class: array.Int, Size: 4},
		v4Int16, {Class: array.Uint, Size: 2}, {Class: array.Uint, Size: 1},
	}
)

type v4Matrix struct {
	start, data, end         int64
	order                    byteOrder
	machine, precision, kind int
	shape                    []int
	isComplex                bool
	name                     string
}

// parseV4Head reads the head of a matrix, if that is what b starts with.
func parseV4Head(b []byte) (m v4Matrix, ok bool) {
	if len(b) < v4HeadBytes {
		return m, false
	}
	// The type may be 0, which reads the same both ways; the name's length is small, and never 0.
	if m.order = binary.LittleEndian; m.order.Uint32(b[16:]) > maxNameBytes {
		m.order = binary.BigEndian
	}
	var words [5]int64
	for i := range words {
		words[i] = int64(m.order.Uint32(b[4*i:]))
	}
	code, rows, columns, imaginary, nameBytes := words[0], words[1], words[2], words[3], words[4]
	m.machine, m.precision, m.kind = int(code/1000), int(code%1000/10), int(code%10)
	m.data, m.shape, m.isComplex = v4HeadBytes+nameBytes, []int{int(rows), int(columns)}, imaginary == 1
	if m.machine >= len(v4Machines) || m.precision >= len(v4Precisions) || m.kind > v4Sparse ||
		max(rows, columns) > math.MaxInt32 || imaginary > 1 || m.data > int64(len(b)) {
		return m, false
	}
	name, _, ended := bytes.Cut(b[v4HeadBytes:m.data], []byte{0})
	m.name = string(name)
	m.end = m.data + min(rows*columns, 1<<50)*(1+imaginary)*int64(v4Precisions[m.precision].Size)
	return m, ended && len(name) > 0 && name[0] > ' '
}

func (m v4Matrix) element() array.Element {
	e := v4Precisions[m.precision]
	e.BigEndian = m.order == binary.BigEndian
	return e
}

// A v4File is an open Level 4 file.
type v4File struct {
	file      *io.SectionReader
	matrices  []v4Matrix
	variables []array.Variable
}

func openV4(file *io.SectionReader) (*v4File, error) {
	f := &v4File{file: file}
	head := make([]byte, v4HeadBytes+maxNameBytes)
	for offset := int64(0); offset < file.Size(); {
		n, err := file.ReadAt(head, offset)
		m, ok := parseV4Head(head[:n])
		switch left := file.Size() - offset; {
		case err != nil && err != io.EOF:
			return nil, err
		case !ok:
			return nil, fmt.Errorf("%w or damaged after %s", array.ErrCutOff, codec.CountOf(len(f.matrices), "variable", "variables"))
		case v4Machines[m.machine] != "":
			return nil, fmt.Errorf("a MAT v4 file with %s numbers is not supported; in MATLAB, load it and save it again", v4Machines[m.machine])
		case m.end > left:
			return nil, fmt.Errorf("%w: a variable takes %d bytes, and only %d are there", array.ErrCutOff, m.end, left)
		case len(f.matrices) == maxListed:
			return nil, errTooManyVariables
		}
		m.start, m.data, m.end = offset, offset+m.data, offset+m.end
		v := array.Variable{Name: m.name, Shape: m.shape}
		if m.kind == v4Text {
			v.NotNumeric = "text"
		} else if m.kind == v4Sparse {
			if v.Shape, err = f.sparseShape(m); err != nil {
				return nil, err
			}
		}
		f.matrices, f.variables, offset = append(f.matrices, m), append(f.variables, v), m.end
	}
	return f, nil
}

// sparseShape reads the last row of a sparse matrix's table. Each other row is a
// row index, a column index, a real part and perhaps an imaginary part.
func (f *v4File) sparseShape(m v4Matrix) (shape []int, err error) {
	if m.shape[0] == 0 || m.shape[1] != 3 && m.shape[1] != 4 || m.isComplex {
		return nil, errDamaged
	}
	e := m.element()
	for column := range int64(2) {
		var length [1]float64
		at := m.data + ((column+1)*int64(m.shape[0])-1)*int64(e.Size)
		if err := e.Read(io.NewSectionReader(f.file, at, int64(e.Size)), length[:]); err != nil {
			return nil, err
		} else if !(length[0] >= 0 && length[0] <= math.MaxInt32) {
			return nil, errDamaged
		}
		shape = append(shape, int(length[0]))
	}
	return shape, nil
}

func (f *v4File) Variables() []array.Variable { return f.variables }

func (f *v4File) Read(i int) (array.Array, error) {
	m := f.matrices[i]
	if _, err := array.Count(m.shape, m.isComplex, array.MaxValues); err != nil {
		return array.Array{}, err
	}
	a, r := array.New(m.shape, m.isComplex), io.NewSectionReader(f.file, m.data, m.end-m.data)
	for _, part := range partsOf(m.isComplex) {
		if err := m.element().ReadColumnMajor(r, a, part); err != nil {
			return a, err
		}
	}
	if m.kind == v4Sparse {
		return fromTriplets(f.variables[i].Shape, a.Real[:len(a.Real)-m.shape[1]], m.shape[1] == 4)
	}
	return a, nil
}

// fromTriplets makes a sparse matrix full. Each entry is a row and a column, from 1, and a value.
func fromTriplets(shape []int, entries []float64, isComplex bool) (array.Array, error) {
	if _, err := array.Count(shape, isComplex, MaxSparseValues); err != nil {
		return array.Array{}, err
	}
	a, parts := array.New(shape, isComplex), len(partsOf(isComplex))
	for entry := range slices.Chunk(entries, 2+parts) {
		row, column := entry[0], entry[1]
		if !(1 <= row && row <= float64(shape[0]) && 1 <= column && column <= float64(shape[1])) {
			return a, fmt.Errorf("%w: a value of a sparse matrix lies outside it", errDamaged)
		}
		copy(a.Floats()[((int(row)-1)*shape[1]+int(column)-1)*parts:], entry[2:])
	}
	return a, nil
}

// Replace writes a copy of the file with a, as doubles, in place of the i-th matrix.
func (f *v4File) Replace(w io.Writer, i int, a array.Array) error {
	m := f.matrices[i]
	return splice(w, f.file, m.start, m.end, func(w *bufio.Writer) {
		parts := len(partsOf(a.IsComplex()))
		var b []byte
		for _, word := range []int{1000 * m.machine, f.variables[i].Shape[0], f.variables[i].Shape[1], parts - 1, len(m.name) + 1} {
			b = m.order.AppendUint32(b, uint32(word))
		}
		w.Write(append(append(b, m.name...), 0))
		for part := range parts {
			cursor := array.NewCursor(a.Shape)
			for range a.Size() {
				w.Write(m.order.AppendUint64(b[:0], math.Float64bits(a.Floats()[parts*cursor.Next()+part])))
			}
		}
	})
}

// splice copies a file, with what insert writes in place of the bytes from start to end.
func splice(w io.Writer, file *io.SectionReader, start, end int64, insert func(*bufio.Writer)) error {
	buffer := bufio.NewWriter(w) // which keeps its first error
	if _, err := io.Copy(buffer, io.NewSectionReader(file, 0, start)); err != nil {
		return err
	}
	insert(buffer)
	if _, err := io.Copy(buffer, io.NewSectionReader(file, end, file.Size()-end)); err != nil {
		return err
	}
	return buffer.Flush()
}
