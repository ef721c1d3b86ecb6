// Package mat reads and writes MATLAB's files of Level 4 and Level 5 (save -v6 and -v7), as
// MathWorks' "MAT-File Format" describes them, and Octave's text format.
//
// A Level 5 file is a 128-byte header and a
// series of elements, each a tag (type and size) and a body. A variable is a
// matrix element made of further elements, and may be wrapped in zlib.
package mat

import (
	"bufio"
	"compress/flate"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/ogstune/ogstune/dataio/internal/array"
)

const headerBytes = 128

// Element types.
const (
	miInt8       = 1
	miUint16     = 4
	miInt32      = 5
	miUint32     = 6
	miDouble     = 9
	miMatrix     = 14
	miCompressed = 15
)

var numericTypes = map[uint32]array.Element{
	1: {Class: array.Int, Size: 1}, 2: {Class: array.Uint, Size: 1},
	3: {Class: array.Int, Size: 2}, 4: {Class: array.Uint, Size: 2},
	5: {Class: array.Int, Size: 4}, 6: {Class: array.Uint, Size: 4},
	7: {Class: array.Float, Size: 4}, 9: {Class: array.Float, Size: 8},
	12: {Class: array.Int, Size: 8}, 13: {Class: array.Uint, Size: 8},
}

// Array classes, and the flags beside them.
const (
	cellClass   = 1
	structClass = 2
	charClass   = 4
	sparseClass = 5
	doubleClass = 6
	uint64Class = 15 // the last numeric class
	opaqueClass = 17

	logicalFlag = 0x200
	complexFlag = 0x800
)

type byteOrder interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

var errDamaged = errors.New("the MAT-file is damaged")

// explain puts the errors of decompression in a user's words.
func explain(err error) error {
	if _, ok := errors.AsType[flate.CorruptInputError](err); ok || errors.Is(err, zlib.ErrChecksum) || errors.Is(err, zlib.ErrHeader) {
		return fmt.Errorf("%w: its compressed data are corrupt", errDamaged)
	}
	return array.CutOff(err)
}

// A record is a top-level element, with its tag.
type record struct {
	offset, size int64
	compressed   bool
}

// A stream reads the uncompressed bytes of a record, forwards only.
type stream struct {
	r     *bufio.Reader
	order byteOrder
	pos   int64
	next  int64 // where the next tag is
}

func (f *File) open(rec record) (*stream, error) {
	var r io.Reader = io.NewSectionReader(f.file, rec.offset, rec.size)
	if rec.compressed {
		var err error
		if r, err = zlib.NewReader(bufio.NewReaderSize(io.NewSectionReader(f.file, rec.offset+8, rec.size-8), int(min(rec.size, 1<<16)))); err != nil {
			return nil, err
		}
	}
	return &stream{r: bufio.NewReader(r), order: f.order}, nil
}

func (s *stream) Read(p []byte) (int, error) {
	n, err := s.r.Read(p)
	s.pos += int64(n)
	return n, err
}

func (s *stream) skipTo(pos int64) error {
	if pos < s.pos {
		return errDamaged
	}
	_, err := io.CopyN(io.Discard, s, pos-s.pos)
	return err
}

// tag moves to the next element, which must lie before end, and reads its tag.
func (s *stream) tag(end int64) (kind uint32, size int64, err error) {
	if s.next+8 > end {
		return 0, 0, errDamaged
	} else if err := s.skipTo(s.next); err != nil {
		return 0, 0, err
	}
	var word [4]byte
	if _, err := io.ReadFull(s, word[:]); err != nil {
		return 0, 0, err
	}
	// A small element packs its size beside its type, and its body into the rest of the tag.
	if kind = s.order.Uint32(word[:]); kind>>16 > 4 {
		return 0, 0, errDamaged
	} else if kind>>16 > 0 {
		s.next = s.pos + 4
		return kind & 0xffff, int64(kind >> 16), nil
	}
	if _, err := io.ReadFull(s, word[:]); err != nil {
		return 0, 0, err
	}
	if size = int64(s.order.Uint32(word[:])); s.pos+size > end {
		return 0, 0, fmt.Errorf("%w: a part of it claims more bytes than the whole has", errDamaged)
	}
	s.next = s.pos + (size+7)&^7
	return kind, size, nil
}

// bytes reads the body of the next element, which may take up to limit bytes.
func (s *stream) bytes(end, limit int64) ([]byte, error) {
	_, size, err := s.tag(end)
	if err != nil {
		return nil, err
	} else if size > limit {
		return nil, errDamaged
	}
	b := make([]byte, size)
	_, err = io.ReadFull(s, b)
	return b, err
}

// numbers moves to the next element, and returns the type and count of its numbers.
func (s *stream) numbers(end int64) (array.Element, int64, error) {
	kind, size, err := s.tag(end)
	e, ok := numericTypes[kind]
	if err != nil {
		return e, 0, err
	} else if !ok {
		return e, 0, errDamaged
	}
	e.BigEndian = s.order == binary.BigEndian
	return e, size / int64(e.Size), nil
}

// A matrix is the head of a matrix element. Its contents follow in the stream.
type matrix struct {
	start, end int64 // of the whole element
	class      byte  // 0 for an empty placeholder
	isComplex  bool
	isLogical  bool
	shape      []int
	name       string
}

func (m matrix) isNumeric() bool { return sparseClass <= m.class && m.class <= uint64Class }

func (s *stream) matrix(end int64) (matrix, error) {
	m := matrix{start: s.next}
	kind, size, err := s.tag(end)
	if err != nil {
		return m, err
	} else if kind != miMatrix {
		return m, errDamaged
	}
	if m.end, s.next = s.pos+size, s.pos; size == 0 {
		return m, nil
	}
	flags, err := s.bytes(m.end, 8)
	if err != nil {
		return m, err
	} else if len(flags) < 4 {
		return m, errDamaged
	}
	word := s.order.Uint32(flags)
	m.class, m.isComplex, m.isLogical = byte(word), word&complexFlag != 0, word&logicalFlag != 0
	if m.class != opaqueClass {
		dims, err := s.bytes(m.end, 4*array.MaxAxes)
		if err != nil {
			return m, err
		}
		for ; len(dims) >= 4; dims = dims[4:] {
			m.shape = append(m.shape, int(int32(s.order.Uint32(dims))))
		}
	}
	name, err := s.bytes(m.end, maxNameBytes)
	m.name = string(name)
	return m, err
}
