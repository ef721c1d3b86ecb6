// Package npy reads and writes NumPy's .npy and .npz files, as numpy.lib.format
// describes them (versions 1.0 to 3.0).
package npy

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/internal/parallel"
)

// magic starts every .npy file.
const magic = "\x93NUMPY"

const maxHeaderBytes = 1 << 20

type header struct {
	element   array.Element
	isComplex bool
	fortran   bool
	shape     []int
	length    int64 // in bytes, from the start of the file
}

var (
	descrField   = codec.LazyRegexp(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)`)
	fortranField = codec.LazyRegexp(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeField   = codec.LazyRegexp(`['"]shape['"]\s*:\s*\(([0-9L,\s]*)\)`)
	numericDescr = codec.LazyRegexp(`^([<>|=]?)(b1|[iu][1248]|f(?:2|4|8|12|16)|c(?:8|16|24|32))$`)

	errHeader = errors.New("the .npy header is damaged")
)

// A dtypeError says that a sound file holds something other than numbers.
type dtypeError string

func (e dtypeError) Error() string { return string(e) }

func readHeader(r io.Reader) (header, error) {
	var start [12]byte
	if _, err := io.ReadFull(r, start[:10]); err != nil {
		return header{}, array.CutOff(err)
	}
	if string(start[:6]) != magic {
		return header{}, errHeader
	}
	h := header{length: 10}
	switch start[6] {
	case 1:
	case 2, 3:
		h.length = 12
		if _, err := io.ReadFull(r, start[10:]); err != nil {
			return h, array.CutOff(err)
		}
	default:
		return h, fmt.Errorf(".npy version %d.%d is not supported", start[6], start[7])
	}
	n := binary.LittleEndian.Uint32(start[8:])
	if n > maxHeaderBytes {
		return h, errHeader
	}
	h.length += int64(n)
	text := make([]byte, n)
	if _, err := io.ReadFull(r, text); err != nil {
		return h, array.CutOff(err)
	}
	descr, fortran, shape := descrField().FindSubmatch(text), fortranField().FindSubmatch(text), shapeField().FindSubmatch(text)
	if descr == nil || fortran == nil || shape == nil {
		return h, errHeader
	}
	h.fortran = string(fortran[1]) == "True"
	// Python 2 wrote long integers as 3L.
	for field := range strings.FieldsSeq(strings.NewReplacer(",", " ", "L", " ").Replace(string(shape[1]))) {
		length, err := strconv.Atoi(field)
		if err != nil {
			return h, errHeader
		}
		h.shape = append(h.shape, length)
	}
	err := h.setType(string(descr[1]))
	return h, err
}

func (h *header) setType(descr string) error {
	m := numericDescr().FindStringSubmatch(descr)
	switch {
	case descr == "":
		return dtypeError("the array has named fields (a structured dtype); save the one you want, as in np.save(name, a['field'])")
	case strings.Contains(descr, "O"):
		return dtypeError("the array holds pickled Python objects, not numbers; save it again as np.asarray(a, dtype=float)")
	case m == nil:
		return dtypeError(fmt.Sprintf("the array's dtype %.20q is not numeric", descr))
	}
	size, _ := strconv.Atoi(m[2][1:])
	h.element = array.Element{Class: array.Float, Size: size, BigEndian: m[1] == ">"}
	switch m[2][0] {
	case 'i':
		h.element.Class = array.Int
	case 'u', 'b':
		h.element.Class = array.Uint
	case 'c':
		h.isComplex = true
		h.element.Size /= 2
	}
	if h.element.Size == 12 {
		h.element.Class = array.Extended
	}
	return nil
}

// check returns the number of reals, once it is sure that a file of this size holds just those.
func (h header) check(size int64, limit int) (int, error) {
	n, err := array.Count(h.shape, h.isComplex, limit)
	if err != nil {
		return 0, err
	}
	if need, have := int64(n)*int64(h.element.Size), size-h.length; have < need {
		return 0, fmt.Errorf("%w: an array of shape %s takes %d bytes, and only %d are there",
			array.ErrCutOff, array.FormatShape(h.shape), need, have)
	} else if have > need {
		return 0, fmt.Errorf("%d more bytes follow the array of shape %s; if several arrays were saved into one file, use np.savez",
			have-need, array.FormatShape(h.shape))
	}
	return n, nil
}

// Read reads a .npy file. A scalar has an empty shape.
func Read(ctx context.Context, file *io.SectionReader) (array.Array, error) {
	h, err := readHeader(file)
	if err != nil {
		return array.Array{}, err
	}
	if _, err := h.check(file.Size(), array.MaxValues); err != nil {
		return array.Array{}, err
	}
	if h.fortran || h.element.Size == 16 {
		return h.readValues(file)
	}
	// Most of the time goes on touching fresh memory, which cores can do side by side.
	const pieceValues = 1 << 18
	a := array.New(h.shape, h.isComplex)
	pieces, pieceBytes := slices.Collect(slices.Chunk(a.Floats(), pieceValues)), int64(pieceValues*h.element.Size)
	return a, parallel.For(ctx, 0, len(pieces), func(_ context.Context, _, i int) error {
		return h.element.Read(io.NewSectionReader(file, h.length+int64(i)*pieceBytes, pieceBytes), pieces[i])
	})
}

func (h header) readValues(r io.Reader) (array.Array, error) {
	if h.element.Size == 16 {
		buffered := bufio.NewReaderSize(r, 1<<16)
		if sample, _ := buffered.Peek(1 << 16); !isQuadruple(sample, h.element.BigEndian) {
			h.element.Class = array.Extended
		}
		r = buffered
	}
	a := array.New(h.shape, h.isComplex)
	if h.fortran {
		return a, h.element.ReadColumnMajor(r, a, array.Whole)
	}
	return a, h.element.Read(r, a.Floats())
}

// isQuadruple tells the two meanings of NumPy's float128 apart, which the header
// does not: IEEE quadruple precision on ARM, and 80 bits with padding on x86.
func isQuadruple(sample []byte, bigEndian bool) bool {
	if sample = slices.Clone(sample[:len(sample)&^15]); bigEndian {
		slices.Reverse(sample)
	}
	ordinary := func(exponent []byte) bool {
		e := int(binary.LittleEndian.Uint16(exponent)&0x7fff) - 16383
		return -1075 < e && e < 1024
	}
	votes := 0
	for b := range slices.Chunk(sample, 16) {
		if ordinary(b[8:]) && b[7]&0x80 != 0 {
			votes--
		} else if ordinary(b[14:]) {
			votes++
		}
	}
	return votes > 0
}

// WriteHeader starts a C-order array of float64 or complex128. array.WriteFloats writes its values.
func WriteHeader(w io.Writer, shape []int, isComplex bool) error {
	if isComplex {
		return writeHeaderOf(w, "<c16", shape)
	}
	return writeHeaderOf(w, "<f8", shape)
}

func writeHeaderOf(w io.Writer, descr string, shape []int) error {
	lengths := make([]string, len(shape))
	for i, n := range shape {
		lengths[i] = strconv.Itoa(n)
	}
	tuple := strings.Join(lengths, ", ")
	if len(shape) == 1 {
		tuple += ","
	}
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", descr, tuple)
	text += strings.Repeat(" ", 63-(10+len(text))%64) + "\n"
	start := binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(text)))
	_, err := w.Write(append(start, text...))
	return err
}

// Write writes a as a .npy file.
func Write(w io.Writer, a array.Array) error {
	if err := WriteHeader(w, a.Shape, a.IsComplex()); err != nil {
		return err
	}
	return array.WriteFloats(w, a.Floats())
}
