package array

import (
	"encoding/binary"
	"io"
	"math"
	"slices"
	"unsafe"
)

// A Class says how the bits of a stored number are to be read.
type Class int

// The classes of stored numbers.
const (
	Int Class = iota
	Uint
	Float    // IEEE 754, of 2, 4, 8 or 16 bytes
	Extended // the x87's 80 bits, padded to 12 or 16 bytes
)

// An Element is the type of a stored real number. Integers take 1, 2, 4 or 8 bytes.
type Element struct {
	Class     Class
	Size      int
	BigEndian bool
}

// Float64 is the element that arrays are written in.
var Float64 = Element{Class: Float, Size: 8}

var hostIsLittleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

const blockValues = 1 << 13

func bytesOf(x []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 8*len(x))
}

// Read fills dst with consecutive elements from r.
func (e Element) Read(r io.Reader, dst []float64) error {
	if e == Float64 && hostIsLittleEndian {
		_, err := io.ReadFull(r, bytesOf(dst))
		return CutOff(err)
	}
	buf := make([]byte, min(len(dst), blockValues)*e.Size)
	for block := range slices.Chunk(dst, blockValues) {
		src := buf[:len(block)*e.Size]
		if _, err := io.ReadFull(r, src); err != nil {
			return CutOff(err)
		}
		e.decode(block, src)
	}
	return nil
}

// decode converts src, which it may reorder, into dst.
func (e Element) decode(dst []float64, src []byte) {
	if e.BigEndian {
		for b := range slices.Chunk(src, e.Size) {
			slices.Reverse(b)
		}
	}
	le := binary.LittleEndian
	switch {
	case e.Class == Float && e.Size == 4:
		for i := range dst {
			dst[i] = float64(math.Float32frombits(le.Uint32(src[4*i:])))
		}
	case e.Class == Float && e.Size == 8:
		for i := range dst {
			dst[i] = math.Float64frombits(le.Uint64(src[8*i:]))
		}
	case e.Class == Int && e.Size == 2:
		for i := range dst {
			dst[i] = float64(int16(le.Uint16(src[2*i:])))
		}
	default:
		for i := range dst {
			dst[i] = e.value(src[i*e.Size : (i+1)*e.Size])
		}
	}
}

// value converts one little-endian element of a kind that decode has no loop for.
func (e Element) value(b []byte) float64 {
	le := binary.LittleEndian
	switch {
	case e.Class == Extended:
		return wideFloat(le.Uint16(b[8:]), le.Uint64(b))
	case e.Class == Float && e.Size == 16:
		fraction := le.Uint64(b[6:])
		return wideFloat(le.Uint16(b[14:]), 1<<63|fraction>>1|fraction&1)
	case e.Class == Float:
		return halfFloat(le.Uint16(b))
	}
	var bits uint64
	for i, c := range b {
		bits |= uint64(c) << (8 * i)
	}
	if e.Class == Uint {
		return float64(bits)
	}
	unused := 64 - 8*e.Size
	return float64(int64(bits<<unused) >> unused)
}

// wideFloat converts a number with a 15-bit exponent and an explicit leading bit.
func wideFloat(signAndExponent uint16, mantissa uint64) float64 {
	exponent := int(signAndExponent & 0x7fff)
	v := math.Ldexp(float64(mantissa), exponent-16383-63)
	if exponent == 0x7fff && mantissa<<1 != 0 {
		v = math.NaN()
	}
	if signAndExponent>>15 != 0 {
		return -v
	}
	return v
}

func halfFloat(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	v := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		v = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		v = math.Inf(1)
	case exponent == 31:
		v = math.NaN()
	}
	if bits>>15 != 0 {
		return -v
	}
	return v
}

// WriteFloats writes x as little-endian float64.
func WriteFloats(w io.Writer, x []float64) error {
	if !hostIsLittleEndian {
		return binary.Write(w, binary.LittleEndian, x)
	}
	_, err := w.Write(bytesOf(x))
	return err
}
