package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// x86 generates the kernels for one vector width. It keeps to AVX512F or AVX2.
type x86 struct {
	name  string
	lanes int
}

type vector = reg.VecVirtual

func (x x86) generate() {
	for width := 1; width <= maxWidth; width++ {
		x.step(width)
	}
	x.binary("add", build.VADDPD)
	x.binary("multiply", build.VMULPD)
	x.clamped("square", func(v, _ vector) { build.VMULPD(v, v, v) })
	x.clamped("rescale", func(v, scale vector) { build.VMULPD(scale, v, v) })
	x.within()
}

func (x x86) begin(name, signature string) {
	// avo needs only the sizes of the parameters, and doesn't know the package's types.
	signature = strings.NewReplacer("Op", "int", "Coefficients", "float64").Replace(signature)
	build.TEXT(name+x.name, build.NOSPLIT, "func"+signature)
}

func (x x86) end() {
	build.VZEROUPPER()
	build.RET()
}

func (x x86) vector() vector {
	if x.lanes == 8 {
		return build.ZMM()
	}
	return build.YMM()
}

func (x x86) broadcast(from operand.Mem) vector {
	v := x.vector()
	build.VBROADCASTSD(from, v)
	return v
}

var constants = map[float64]operand.Mem{}

func (x x86) constant(value float64) vector {
	if _, ok := constants[value]; !ok {
		bits := math.Float64bits(value)
		constants[value] = build.ConstData(fmt.Sprintf("f%016x", bits), operand.U64(bits))
	}
	return x.broadcast(constants[value])
}

func (x x86) floatParam(name string) vector {
	param, err := build.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return x.broadcast(param.Addr)
}

func param(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func at(base, index reg.Register) operand.Mem { return operand.Mem{Base: base, Index: index, Scale: 8} }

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

// step generates kernel.Set.Step for one width. The divider sets its pace, so the
// sum along the row is done in registers, where it costs nothing more.
func (x x86) step(width int) {
	x.begin(fmt.Sprint("step", width), stepSignature)
	op, dst, src, power := param("op"), param("dst"), param("src"), param("power")
	n, taps, tapCount, c := param("n"), param("taps"), param("tapCount"), param("c")
	coefficient := func(i int) vector { return x.broadcast(operand.Mem{Base: c, Disp: 8 * i}) }
	lambda, c1, c2, one, tiny := coefficient(0), coefficient(1), coefficient(2), x.constant(1), x.constant(floor)

	rungs := ladder(width)
	history := make([][]vector, len(rungs))
	for r, rung := range rungs {
		for range (rung.delay + x.lanes - 1) / x.lanes {
			v := x.vector()
			build.VMOVAPD(one, v)
			history[r] = append(history[r], v)
		}
	}

	i := build.GP64()
	build.Comment("Start early, to fill the ladder's history.")
	build.MOVQ(operand.I32(-(width+x.lanes-2)/x.lanes*x.lanes), i)
	build.Label("loop")
	cells := x.sumTaps(at(src, i), taps, tapCount)
	sum := cells
	for r, rung := range rungs {
		next := x.delay(sum, history[r], rung.delay)
		if rung.doubling {
			build.VADDPD(sum, next, next)
		} else {
			build.VADDPD(cells, next, next)
		}
		sum = next
	}
	if width > 1 {
		build.TESTQ(i, i)
		build.JS(operand.LabelRef("next"))
	}

	out := x.vector()
	build.CMPQ(op, operand.Imm(opEnergy))
	build.JLT(operand.LabelRef("weight"))
	build.VADDPD(one, sum, out)
	build.VDIVPD(out, one, out)
	build.JGT(operand.LabelRef("store"))
	build.VMULPD(out, out, out)
	build.VMULPD(at(power, i), out, out)
	build.JMP(operand.LabelRef("store"))

	build.Label("weight")
	u := x.vector()
	build.VADDPD(tiny, sum, u)
	build.VSQRTPD(u, u)
	build.VMULPD(c2, u, out)
	build.VADDPD(c1, out, out)
	build.VMULPD(u, out, out)
	build.VADDPD(one, out, out)
	build.VMULPD(u, out, out)
	build.VDIVPD(out, lambda, out)

	build.Label("store")
	build.VMOVUPD(out, at(dst, i))
	build.Label("next")
	build.ADDQ(operand.Imm(uint64(x.lanes)), i)
	build.CMPQ(i, n)
	build.JLT(operand.LabelRef("loop"))
	x.end()
}

func (x x86) sumTaps(first operand.Mem, taps, tapCount reg.Register) vector {
	sum, base, tap, offset := x.vector(), build.GP64(), build.GP64(), build.GP64()
	build.VMOVUPD(first, sum)
	build.CMPQ(tapCount, operand.Imm(1))
	build.JEQ(operand.LabelRef("summed"))
	build.LEAQ(first, base)
	build.MOVL(operand.U32(1), tap.As32())
	build.Label("tap")
	build.MOVQ(at(taps, tap), offset)
	build.VADDPD(at(base, offset), sum, sum)
	build.INCQ(tap)
	build.CMPQ(tap, tapCount)
	build.JLT(operand.LabelRef("tap"))
	build.Label("summed")
	return sum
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
