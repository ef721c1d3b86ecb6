package main

import (
	"fmt"
	"math"
)

func (n *neon) solver() {
	for width := 1; width <= maxWidth; width++ {
		n.step(width)
	}
	n.binary("add", "FADD")
	n.binary("multiply", "FMUL")
	n.clamped("square", func(v, _ int) { n.op("FMUL", v, v, v) })
	n.clamped("rescale", func(v, scale int) { n.op("FMUL", v, v, scale) })
	n.within()
}

// repeat ends a loop that has done one vector of the cells that count counts.
func (n *neon) repeat(count string) {
	n.emit("SUBS $%d, %s", neonLanes, count)
	n.emit("BGT loop")
}

func (n *neon) binary(name, op string) {
	n.begin(name, 32, "dst", "a", "b", "n")
	a, b := n.vector(), n.vector()
	n.label("loop")
	n.emit("FMOVQ.P 16(R1), F%d", a)
	n.emit("FMOVQ.P 16(R2), F%d", b)
	n.op(op, a, a, b)
	n.emit("FMOVQ.P F%d, 16(R0)", a)
	n.repeat("R3")
	n.emit("RET")
}

func (n *neon) clamped(name string, finish func(v, scale int)) {
	n.begin(name, 32, "dst", "src", "n")
	scale, low, high := n.broadcast("scale+24(FP)"), n.constant(minPower), n.constant(maxPower)
	v, keep := n.vector(), n.vector()
	n.label("loop")
	n.emit("FMOVQ.P 16(R1), F%d", v)
	n.op("FMUL", v, v, scale)
	finish(v, scale)
	n.op("FCMGE", keep, v, low)
	n.op("FMIN", v, v, high)
	n.emit("VAND V%d.B16, V%d.B16, V%[2]d.B16", keep, v)
	n.emit("FMOVQ.P F%d, 16(R0)", v)
	n.repeat("R2")
	n.emit("RET")
}

func (n *neon) within() {
	n.begin("within", 25, "src", "n")
	low, high := n.broadcast("low+16(FP)"), n.constant(math.MaxFloat64)
	v, mask, good := n.vector(), n.vector(), n.vector()
	n.op("FCMGE", good, high, high)
	n.label("loop")
	n.emit("FMOVQ.P 16(R0), F%d", v)
	for _, pair := range [][2]int{{v, low}, {high, v}} {
		n.op("FCMGE", mask, pair[0], pair[1])
		n.emit("VAND V%d.B16, V%d.B16, V%[2]d.B16", mask, good)
	}
	n.repeat("R1")
	n.emit("VMOV V%d.D[0], R0", good)
	n.emit("VMOV V%d.D[1], R1", good)
	n.emit("AND R1, R0")
	n.emit("AND $1, R0")
	n.emit("MOVB R0, ret+24(FP)")
	n.emit("RET")
}

// step generates kernel.Set.Step for one width, a block at a time.
func (n *neon) step(width int) {
	n.begin(fmt.Sprint("step", width), 64, "op", "dst", "src", "power", "n", "taps", "tapCount", "c")
	lambda, c1, c2 := n.broadcast("0(R7)"), n.broadcast("8(R7)"), n.broadcast("16(R7)")
	one, tiny := n.constant(1), n.constant(floor)
	rungs := ladder(width)
	history := make([][]int, len(rungs))
	for r, rung := range rungs {
		for age := range (rung.delay + neonLanes - 1) / neonLanes {
			history[r] = append(history[r], n.vector())
			n.move(history[r][age], one)
		}
	}
	vectors := func() (vs [block / neonLanes]int, list string) {
		for i := range vs {
			vs[i] = n.vector()
		}
		return vs, fmt.Sprintf("[V%d.D2, V%d.D2, V%d.D2, V%d.D2]", vs[0], vs[1], vs[2], vs[3])
	}
	sums, sumList := vectors()
	temps, tempList := vectors()
	each := func(do func(v, temp int)) {
		for i, v := range sums {
			do(v, temps[i])
		}
	}

	early := (width + block - 2) / block * block
	n.emit("MOVD $%d, R8 // start early, to fill the ladder's history", -early)
	n.emit("ADD R8<<3, R2")
	n.label("loop")
	n.emit("VLD1 (R2), %s", sumList)
	n.emit("MOVD $1, R9")
	n.emit("B more")
	n.label("tap")
	n.emit("MOVD (R5)(R9<<3), R10")
	n.emit("ADD R10<<3, R2, R10")
	n.emit("VLD1 (R10), %s", tempList)
	each(func(v, temp int) { n.op("FADD", v, v, temp) })
	n.emit("ADD $1, R9")
	n.label("more")
	n.emit("CMP R6, R9")
	n.emit("BLT tap")

	each(func(v, _ int) { n.ladder(v, rungs, history) })
	n.emit("TBNZ $63, R8, next")

	n.emit("CMP $%d, R0", opEnergy)
	n.emit("BLT weight")
	each(func(v, _ int) { n.op("FADD", v, v, one); n.op("FDIV", v, one, v) })
	n.emit("BGT store")
	n.emit("VLD1.P 64(R3), %s", tempList)
	each(func(v, power int) { n.op("FMUL", v, v, v); n.op("FMUL", v, v, power) })
	n.emit("B store")

	n.label("weight")
	each(func(u, _ int) { n.op("FADD", u, u, tiny); n.sqrt(u) })
	each(func(u, d int) {
		n.op("FMUL", d, c2, u)
		n.op("FADD", d, d, c1)
		n.op("FMUL", d, d, u)
		n.op("FADD", d, d, one)
		n.op("FMUL", d, d, u)
		n.op("FDIV", u, lambda, d)
	})

	n.label("store")
	n.emit("VST1.P %s, 64(R1)", sumList)
	n.label("next")
	n.emit("ADD $64, R2")
	n.emit("ADD $%d, R8", block)
	n.emit("CMP R4, R8")
	n.emit("BLT loop")
	n.emit("RET")
}

// ladder replaces cells by their sums along the row, and updates each rung's
// history, which is newest first.
func (n *neon) ladder(cells int, rungs []rung, history [][]int) {
	sum := cells
	for r, rung := range rungs {
		stream := append([]int{sum}, history[r]...)
		oldest, next := len(history[r]), n.vector()
		delayed := stream[oldest]
		if rung.delay%neonLanes == 1 {
			n.emit("VEXT $8, V%d.B16, V%d.B16, V%d.B16", stream[oldest-1], stream[oldest], next)
			delayed = next
		}
		if rung.doubling {
			n.op("FADD", next, delayed, sum)
		} else {
			n.op("FADD", next, delayed, cells)
		}
		for age := oldest; age > 0; age-- {
			n.move(stream[age], stream[age-1])
		}
		if sum != cells {
			n.free(sum)
		}
		sum = next
	}
	if sum != cells {
		n.move(cells, sum)
		n.free(sum)
	}
}
