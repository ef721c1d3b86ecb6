package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (x x86) solver() {
	for width := 1; width <= maxWidth; width++ {
		x.step(width)
	}
	x.binary("add", build.VADDPD)
	x.binary("multiply", build.VMULPD)
	x.clamped("square", func(v, _ vector) { build.VMULPD(v, v, v) })
	x.clamped("rescale", func(v, scale vector) { build.VMULPD(scale, v, v) })
	x.within()
}

// each repeats body for each vector of the n cells.
func (x x86) each(body func(i reg.Register)) {
	n, i := param("n"), build.GP64()
	build.XORQ(i, i)
	build.Label("loop")
	body(i)
	build.ADDQ(operand.Imm(uint64(x.lanes)), i)
	build.CMPQ(i, n)
	build.JLT(operand.LabelRef("loop"))
}

func (x x86) binary(name string, op func(...operand.Op)) {
	x.begin(name, binarySignature)
	dst, a, b, v := param("dst"), param("a"), param("b"), x.vector()
	x.each(func(i reg.Register) {
		build.VMOVUPD(at(a, i), v)
		op(at(b, i), v, v)
		build.VMOVUPD(v, at(dst, i))
	})
	x.end()
}

const lessOrEqual, greaterOrEqual = operand.U8(0x12), operand.U8(0x1d) // false for NaN

func (x x86) clamped(name string, finish func(v, scale vector)) {
	x.begin(name, scaleSignature)
	dst, src, scale := param("dst"), param("src"), x.floatParam("scale")
	low, high, v := x.constant(minPower), x.constant(maxPower), x.vector()
	x.each(func(i reg.Register) {
		build.VMULPD(at(src, i), scale, v)
		finish(v, scale)
		if x.lanes == 8 {
			keep := build.K()
			build.VCMPPD(greaterOrEqual, low, v, keep)
			build.VMINPD_Z(high, v, keep, v)
		} else {
			keep := x.vector()
			build.VCMPPD(greaterOrEqual, low, v, keep)
			build.VMINPD(high, v, v)
			build.VANDPD(keep, v, v)
		}
		build.VMOVUPD(v, at(dst, i))
	})
	x.end()
}

func (x x86) within() {
	x.begin("within", withinSignature)
	src, low, high, v := param("src"), x.floatParam("low"), x.constant(math.MaxFloat64), x.vector()
	good, lanes := build.GP32(), build.GP32()
	allLanes := operand.U32(1<<x.lanes - 1)
	build.MOVL(allLanes, good)
	x.each(func(i reg.Register) {
		build.VMOVUPD(at(src, i), v)
		if x.lanes == 8 {
			mask := build.K()
			build.VCMPPD(greaterOrEqual, low, v, mask)
			build.VCMPPD(lessOrEqual, high, v, mask, mask)
			build.KMOVW(mask, lanes)
		} else {
			mask := x.vector()
			build.VCMPPD(greaterOrEqual, low, v, mask)
			build.VCMPPD(lessOrEqual, high, v, v)
			build.VANDPD(v, mask, mask)
			build.VMOVMSKPD(mask, lanes)
		}
		build.ANDL(lanes, good)
	})
	result := build.GP8()
	build.CMPL(good, allLanes)
	build.SETEQ(result)
	build.Store(result, build.ReturnIndex(0))
	x.end()
}

// stepper holds the registers of one step function.
type stepper struct {
	x86
	op, dst, src, power, taps, tapCount, coefficients, i reg.Register

	one     vector
	rungs   []rung
	history [][]vector // for each rung
}

// step generates kernel.Set.Step for one width. The divider sets its pace, so the
// sum along the row is done in registers, where it costs nothing more.
func (x x86) step(width int) {
	x.begin(fmt.Sprint("step", width), stepSignature)
	s := stepper{
		x86: x, op: param("op"), dst: param("dst"), src: param("src"), power: param("power"),
		taps: param("taps"), tapCount: param("tapCount"), coefficients: param("c"), i: build.GP64(),
		one: x.constant(1), rungs: ladder(width),
	}
	for _, rung := range s.rungs {
		history := make([]vector, (rung.delay+x.lanes-1)/x.lanes)
		for age := range history {
			history[age] = x.vector()
			build.VMOVAPD(s.one, history[age])
		}
		s.history = append(s.history, history)
	}
	n := param("n")
	build.Comment("Start early, to fill the ladder's history.")
	build.MOVQ(operand.I32(-(width+block-2)/block*block), s.i)

	build.Label("block")
	s.advance("block", block/x.lanes, width > 1)
	if x.lanes == 8 {
		// With registers to spare, several vectors can share the loop over taps.
		const vectors = 4
		build.JS(operand.LabelRef("block"))
		build.Label("run")
		end := build.GP64()
		build.LEAQ(operand.Mem{Base: s.i, Disp: vectors * x.lanes}, end)
		build.CMPQ(end, n)
		build.JGT(operand.LabelRef("rest"))
		s.advance("run", vectors, false)
		build.JMP(operand.LabelRef("run"))
		build.Label("rest")
	}
	build.CMPQ(s.i, n)
	build.JLT(operand.LabelRef("block"))
	x.end()
}

// advance does count vectors at i and moves i on, leaving its sign in the flags.
// If early, i may be negative, and then nothing is stored.
func (s stepper) advance(name string, count int, early bool) {
	label := func(part string) { build.Label(name + "_" + part) }
	to := func(part string) operand.LabelRef { return operand.LabelRef(name + "_" + part) }
	nth := func(base, index reg.Register, n int) operand.Mem { return at(base, index).Offset(8 * s.lanes * n) }

	sums := make([]vector, count)
	for n := range sums {
		sums[n] = s.vector()
		build.VMOVUPD(nth(s.src, s.i, n), sums[n])
	}
	base, tap, offset := build.GP64(), build.GP64(), build.GP64()
	build.CMPQ(s.tapCount, operand.Imm(1))
	build.JEQ(to("ladder"))
	build.LEAQ(at(s.src, s.i), base)
	build.MOVL(operand.U32(1), tap.As32())
	label("tap")
	build.MOVQ(at(s.taps, tap), offset)
	for n, sum := range sums {
		build.VADDPD(nth(base, offset, n), sum, sum)
	}
	build.INCQ(tap)
	build.CMPQ(tap, s.tapCount)
	build.JLT(to("tap"))

	label("ladder")
	for n, cells := range sums {
		for r, rung := range s.rungs {
			next := s.delay(sums[n], s.history[r], rung.delay)
			if rung.doubling {
				build.VADDPD(sums[n], next, next)
			} else {
				build.VADDPD(cells, next, next)
			}
			sums[n] = next
		}
	}
	if early {
		build.TESTQ(s.i, s.i)
		build.JS(to("next"))
	}

	build.CMPQ(s.op, operand.Imm(opEnergy))
	build.JLT(to("weight"))
	for _, v := range sums {
		build.VADDPD(s.one, v, v)
		build.VDIVPD(v, s.one, v)
	}
	build.JGT(to("store"))
	for n, v := range sums {
		build.VMULPD(v, v, v)
		build.VMULPD(nth(s.power, s.i, n), v, v)
	}
	build.JMP(to("store"))

	label("weight")
	s.weights(sums)

	label("store")
	for n, v := range sums {
		build.VMOVUPD(v, nth(s.dst, s.i, n))
	}
	label("next")
	build.ADDQ(operand.Imm(uint64(count*s.lanes)), s.i)
}

// weights turns each sum into λ/(u·(1 + u·(C1 + C2·u))), at u = √(sum + floor).
func (s stepper) weights(sums []vector) {
	coefficient := func(i int) vector { return s.broadcast(operand.Mem{Base: s.coefficients, Disp: 8 * i}) }
	ds := make([]vector, len(sums))
	for n := range ds {
		ds[n] = s.vector()
	}
	each := func(do func(u, d vector)) {
		for n, u := range sums {
			do(u, ds[n])
		}
	}
	tiny := s.constant(floor)
	each(func(u, _ vector) { build.VADDPD(tiny, u, u); build.VSQRTPD(u, u) })
	c2 := coefficient(2)
	each(func(u, d vector) { build.VMULPD(c2, u, d) })
	c1 := coefficient(1)
	each(func(u, d vector) {
		build.VADDPD(c1, d, d)
		build.VMULPD(u, d, d)
		build.VADDPD(s.one, d, d)
		build.VMULPD(u, d, d)
	})
	lambda := coefficient(0)
	each(func(u, d vector) { build.VDIVPD(d, lambda, u) })
}

// delay returns the stream of which v is the newest vector, as it was that many
// cells ago, and pushes v on the stream's history, which is newest first.
func (x x86) delay(v vector, history []vector, cells int) vector {
	stream := append([]vector{v}, history...)
	out, newer, shift := x.vector(), stream[cells/x.lanes], cells%x.lanes
	switch older := stream[len(history)]; {
	case shift == 0:
		build.VMOVAPD(newer, out)
	case x.lanes == 8:
		build.VALIGNQ(operand.U8(8-shift), older, newer, out)
	default:
		build.VPERM2F128(operand.U8(0x21), newer, older, out)
		if shift == 1 {
			build.VSHUFPD(operand.U8(5), newer, out, out)
		} else if shift == 3 {
			build.VSHUFPD(operand.U8(5), out, older, out)
		}
	}
	for age := len(history); age > 0; age-- {
		build.VMOVAPD(stream[age-1], stream[age])
	}
	return out
}
