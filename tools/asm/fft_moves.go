package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These move whole batches between frames and lanes, which is most of the time of
// a transform. Loads limit them, so AVX-512 would gain nothing.

const (
	putSamplesSignature    = "(data *Lanes, window, x *float64, hop int)"
	getBinsSignature       = "(dst *complex128, data *Lanes, rows *int32, stride, count int)"
	putScaledBinsSignature = "(data *Lanes, rows *int32, coef *complex128, gain *float64, stride, count int)"
	overlapAddSignature    = "(dst, overlap, window *float64, data *Lanes, hop int)"
)

func (x x86) putSamples() {
	x.begin("putSamples", putSamplesSignature)
	data, window, signal, hop := param("data"), param("window"), param("x"), param("hop")
	count := build.GP64()
	build.MOVQ(hop, count)
	build.Label("loop")
	in, weights := build.GP64(), build.YMM()
	build.MOVQ(signal, in)
	build.VMOVUPD(operand.Mem{Base: window}, weights)
	for lane := 0; lane < fftLanes; lane += 4 {
		var frames [4]vector
		for i := range frames {
			frames[i] = build.YMM()
			build.VMULPD(operand.Mem{Base: in}, weights, frames[i])
			build.LEAQ(at(in, hop), in)
		}
		low, high := unpack(frames[0], frames[1]), unpack(frames[2], frames[3])
		for sample := range 4 {
			v := build.YMM()
			halves := [...]operand.U8{0x20, 0x31}[sample/2]
			build.VPERM2F128(halves, high[sample%2], low[sample%2], v)
			build.VMOVUPD(v, operand.Mem{Base: data, Disp: partBytes*sample + 8*lane})
		}
	}
	build.ADDQ(operand.Imm(4*8), window)
	build.ADDQ(operand.Imm(4*8), signal)
	build.ADDQ(operand.U32(4*partBytes), data)
	build.SUBQ(operand.Imm(2), count) // a frame is two hops
	build.JGT(operand.LabelRef("loop"))
	x.end()
}

func (x x86) getBins() {
	x.begin("getBins", getBinsSignature)
	dst, data, rows, stride, count := param("dst"), param("data"), param("rows"), param("stride"), param("count")
	build.SHLQ(operand.U8(4), stride)
	build.Label("loop")
	row, out := rowAddress(data, rows, 0), build.GP64()
	build.MOVQ(dst, out)
	for lane := 0; lane < fftLanes; lane += 4 {
		re, im := build.YMM(), build.YMM()
		build.VMOVUPD(operand.Mem{Base: row, Disp: 8 * lane}, re)
		build.VMOVUPD(operand.Mem{Base: row, Disp: partBytes + 8*lane}, im)
		z := unpack(re, im)
		for i := range 4 {
			build.VEXTRACTF128(operand.U8(i/2), z[i%2], operand.Mem{Base: out})
			build.ADDQ(stride, out)
		}
	}
	build.ADDQ(operand.Imm(4), rows)
	build.ADDQ(operand.Imm(16), dst)
	build.DECQ(count)
	build.JNE(operand.LabelRef("loop"))
	x.end()
}

func (x x86) putScaledBins() {
	x.begin("putScaledBins", putScaledBinsSignature)
	data, rows, coef, gain := param("data"), param("rows"), param("coef"), param("gain")
	stride, count := param("stride"), param("count")
	build.SHLQ(operand.U8(3), stride)
	build.Label("loop")
	row, offset := rowAddress(data, rows, 0), build.GP64()
	build.XORQ(offset, offset)
	for lane := 0; lane < fftLanes; lane += 4 {
		var z [4]vector
		for i := range z {
			z[i] = build.YMM()
			build.VBROADCASTF128(operand.Mem{Base: coef, Index: offset, Scale: 2}, z[i])
			build.VMULPD(x.broadcast(operand.Mem{Base: gain, Index: offset, Scale: 1}), z[i], z[i])
			build.ADDQ(stride, offset)
		}
		const upperHalf = operand.U8(0b1100)
		build.VBLENDPD(upperHalf, z[2], z[0], z[0])
		build.VBLENDPD(upperHalf, z[3], z[1], z[1])
		for part, v := range unpack(z[0], z[1]) {
			build.VMOVUPD(v, operand.Mem{Base: row, Disp: partBytes*part + 8*lane})
		}
	}
	build.ADDQ(operand.Imm(4), rows)
	build.ADDQ(operand.Imm(16), coef)
	build.ADDQ(operand.Imm(8), gain)
	build.DECQ(count)
	build.JNE(operand.LabelRef("loop"))
	x.end()
}

func (x x86) overlapAdd() {
	x.begin("overlapAdd", overlapAddSignature)
	dst, overlap, window, heads, hop := param("dst"), param("overlap"), param("window"), param("data"), param("hop")
	tails, count := build.GP64(), build.GP64()
	build.MOVQ(hop, count)
	build.MOVQ(hop, tails)
	build.SHLQ(operand.U8(6), tails)
	build.ADDQ(heads, tails)
	build.Label("loop")
	out, rising, falling, carry := build.GP64(), build.YMM(), build.YMM(), build.YMM()
	build.MOVQ(dst, out)
	build.VMOVUPD(operand.Mem{Base: window}, rising)
	build.VMOVUPD(at(window, hop), falling)
	build.VMOVUPD(operand.Mem{Base: overlap}, carry)
	for lane := 0; lane < fftLanes; lane += 2 {
		tail := fourSamples(tails, lane)
		for i, v := range fourSamples(heads, lane) {
			build.VMULPD(rising, v, v)
			build.VADDPD(carry, v, v)
			build.VMOVUPD(v, operand.Mem{Base: out})
			build.LEAQ(at(out, hop), out)
			build.VMULPD(falling, tail[i], carry)
		}
	}
	build.VMOVUPD(carry, operand.Mem{Base: overlap})
	for _, pointer := range []reg.Register{dst, overlap, window} {
		build.ADDQ(operand.Imm(4*8), pointer)
	}
	build.ADDQ(operand.U32(4*partBytes), heads)
	build.ADDQ(operand.U32(4*partBytes), tails)
	build.SUBQ(operand.Imm(4), count)
	build.JGT(operand.LabelRef("loop"))
	x.end()
}

// fourSamples loads four successive samples of a lane, and of the next lane.
func fourSamples(data reg.Register, lane int) [2]vector {
	var pairs [2]vector
	for i := range pairs {
		pairs[i] = build.YMM()
		first := operand.Mem{Base: data, Disp: partBytes*i + 8*lane}
		build.VBROADCASTF128(first, pairs[i])
		build.VINSERTF128(operand.U8(1), first.Offset(2*partBytes), pairs[i], pairs[i])
	}
	return unpack(pairs[0], pairs[1])
}

// unpack returns a₀ b₀ a₂ b₂ and a₁ b₁ a₃ b₃.
func unpack(a, b vector) [2]vector {
	even, odd := build.YMM(), build.YMM()
	build.VUNPCKLPD(b, a, even)
	build.VUNPCKHPD(b, a, odd)
	return [2]vector{even, odd}
}
