package wav

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// decode converts little-endian samples that lie stride bytes apart.
func (f Format) decode(dst []float64, src []byte, stride int) {
	le := binary.LittleEndian
	switch {
	case f.Encoding == Float && f.Width == 4:
		for i := range dst {
			dst[i] = float64(math.Float32frombits(le.Uint32(src[i*stride:])))
		}
	case f.Encoding == Float:
		for i := range dst {
			dst[i] = math.Float64frombits(le.Uint64(src[i*stride:]))
		}
	case f.Encoding == MuLaw:
		for i := range dst {
			dst[i] = float64(expandMuLaw(src[i*stride])) * 0x1p-15
		}
	case f.Encoding == ALaw:
		for i := range dst {
			dst[i] = float64(expandALaw(src[i*stride])) * 0x1p-15
		}
	case f.Width == 1:
		for i := range dst {
			dst[i] = float64(int(src[i*stride])-128) * 0x1p-7
		}
	case f.Width == 2:
		decode16(dst, src, stride)
	case f.Width == 3:
		for i := range dst {
			b := src[i*stride:][:3]
			dst[i] = float64(int32(b[0])|int32(b[1])<<8|int32(int8(b[2]))<<16) * 0x1p-23
		}
	default:
		for i := range dst {
			var v uint64
			for _, b := range src[i*stride:][:f.Width] {
				v = v>>8 | uint64(b)<<56
			}
			dst[i] = float64(int64(v)) * 0x1p-63
		}
	}
}

// decode16 serves the commonest files, so it avoids the slow conversion from integers:
// a sample placed in the low bits of 2³⁷ counts in steps of 2⁻¹⁵.
func decode16(dst []float64, src []byte, stride int) {
	const base = 0x1p37
	bias := math.Float64bits(base) | 0x8000
	for ; stride == 2 && len(dst) >= 4 && len(src) >= 8; dst, src = dst[4:], src[8:] {
		four := binary.LittleEndian.Uint64(src)
		dst[0] = math.Float64frombits(bias^four&0xffff) - (base + 1)
		dst[1] = math.Float64frombits(bias^four>>16&0xffff) - (base + 1)
		dst[2] = math.Float64frombits(bias^four>>32&0xffff) - (base + 1)
		dst[3] = math.Float64frombits(bias^four>>48) - (base + 1)
	}
	for i := range dst {
		dst[i] = math.Float64frombits(bias^uint64(binary.LittleEndian.Uint16(src[i*stride:]))) - (base + 1)
	}
}

// encode16 is the same in reverse: adding 1.5·2³⁷ rounds to a step, and leaves the sample in the low bits.
func encode16(dst []byte, src []float64, q *Quantizer) {
	const base = 0x1.8p37
	for i, v := range src {
		n := int64(math.Float64bits(v+base) - math.Float64bits(base))
		if n != int64(int16(n)) {
			n = q.clip(v)
		}
		binary.LittleEndian.PutUint16(dst[2*i:2*i+2], uint16(n))
	}
}

// A Quantizer rounds samples to signed integers, and holds them to their range.
type Quantizer struct {
	Clipped int     // how many samples were out of range
	Peak    float64 // the largest of them in magnitude

	scale float64
	most  int64
}

// NewQuantizer returns a Quantizer to integers of 1 to 64 bits.
func NewQuantizer(bits int) Quantizer {
	return Quantizer{scale: math.Ldexp(1, bits-1), most: math.MaxInt64 >> (64 - bits)}
}

// Round returns the integer nearest to v, where full scale is ±1.
func (q *Quantizer) Round(v float64) int64 {
	if r := math.RoundToEven(v * q.scale); r >= -q.scale && r < q.scale {
		return int64(r)
	}
	return q.clip(v)
}

func (q *Quantizer) clip(v float64) int64 {
	// Up to +1 itself, the error is at most one step: that is rounding.
	if v < 0 || v > 1 {
		q.Clipped++
		q.Peak = max(q.Peak, math.Abs(v))
	}
	if v < 0 {
		return -q.most - 1
	}
	return q.most
}

// encode converts src to little-endian samples in dst.
func (f Format) encode(dst []byte, src []float64, q *Quantizer) {
	le := binary.LittleEndian
	unused := 8*f.Width - f.Bits
	switch {
	case f.Encoding == Float && f.Width == 4:
		for i, v := range src {
			if math.Abs(v) > math.MaxFloat32 {
				q.clip(v)
				v = math.Copysign(math.MaxFloat32, v)
			}
			le.PutUint32(dst[4*i:], math.Float32bits(float32(v)))
		}
	case f.Encoding == Float:
		for i, v := range src {
			le.PutUint64(dst[8*i:], math.Float64bits(v))
		}
	case f.Encoding == MuLaw:
		for i, v := range src {
			dst[i] = compressMuLaw(int(q.Round(v)))
		}
	case f.Encoding == ALaw:
		for i, v := range src {
			dst[i] = compressALaw(int(q.Round(v)))
		}
	case f.Width == 1:
		for i, v := range src {
			dst[i] = byte(q.Round(v)<<unused + 128)
		}
	case f.Width == 2 && unused == 0:
		encode16(dst, src, q)
	case f.Width == 2:
		for i, v := range src {
			le.PutUint16(dst[2*i:], uint16(q.Round(v)<<unused))
		}
	default:
		for i, v := range src {
			n := q.Round(v) << unused
			for j := range f.Width {
				dst[i*f.Width+j] = byte(n >> (8 * j))
			}
		}
	}
}

// The companding laws of ITU-T G.711, on a 16-bit scale. A code is a sign, a
// 3-bit segment and a 4-bit step, with some of its bits inverted.

const muLawBias = 132

func expandMuLaw(code byte) int {
	code = ^code
	v := (int(code&15)<<3+muLawBias)<<(code>>4&7) - muLawBias
	if code&0x80 != 0 {
		return -v
	}
	return v
}

func compressMuLaw(v int) byte {
	sign := 0
	if v < 0 {
		sign, v = 0x80, -v
	}
	v = min(v+muLawBias, 0x7fff)
	segment := bits.Len(uint(v)) - 8
	return ^byte(sign | segment<<4 | v>>(segment+3)&15)
}

func expandALaw(code byte) int {
	code ^= 0x55
	v := int(code&15)<<4 + 8
	if segment := code >> 4 & 7; segment > 0 {
		v = (v + 256) << (segment - 1)
	}
	if code&0x80 == 0 {
		return -v
	}
	return v
}

func compressALaw(v int) byte {
	sign := 0x80
	if v < 0 {
		sign, v = 0, -v-1
	}
	segment := max(bits.Len(uint(v))-8, 0)
	return byte(sign|segment<<4|v>>(max(segment, 1)+3)&15) ^ 0x55
}
