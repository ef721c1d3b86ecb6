package main

import (
	"fmt"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const partBytes = 8 * fftLanes

// goSource prints a program as plain Go.
func (p *program) goSource() string {
	var b strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }
	line("\nfunc %sGo(data []Lanes, rows []int32, factors []float64) {", p.name)
	line("for ; len(rows) >= %d; rows = rows[%[1]d:] {", p.rows)
	for row := range p.rows {
		line("r%d := (*[2]Lanes)(data[rows[%[1]d]:])", row)
	}
	if p.factors > 0 {
		line("f := (*[%d]float64)(factors)\nfactors = factors[%[1]d:]", 2*p.factors)
	}
	line("for lane := range Width {")
	for v, i := range p.code {
		switch i.op {
		case opLoad:
			line("v%d := r%d[%d][lane]", v, i.a, i.b)
		case opFactor:
			line("v%d := f[%d]", v, i.a)
		case opConstant:
			line("v%d := %v", v, i.constant)
		case opStore:
			line("r%d[%d][lane] = v%d", i.a, i.b, i.c)
		case opAdd:
			line("v%d := v%d + v%d", v, i.a, i.b)
		case opSubtract:
			line("v%d := v%d - v%d", v, i.a, i.b)
		case opMultiply:
			// The conversion forbids a fused multiply-add.
			line("v%d := float64(v%d * v%d)", v, i.a, i.b)
		}
	}
	line("}\n}\n}")
	return b.String()
}

// rowAddress returns &data[rows[i]].
func rowAddress(data, rows reg.Register, i int) reg.Register {
	address := build.GP64()
	build.MOVLQSX(operand.Mem{Base: rows, Disp: 4 * i}, address)
	build.SHLQ(operand.U8(6), address)
	build.ADDQ(data, address)
	return address
}

func (x x86) program(p *program) {
	x.begin(p.name, fftSignature)
	data, rows, factors, count := param("data"), param("rows"), param("factors"), param("count")
	arithmetic := map[opcode]func(...operand.Op){opAdd: build.VADDPD, opSubtract: build.VSUBPD, opMultiply: build.VMULPD}
	build.Label("loop")
	addresses := make([]reg.Register, p.rows)
	for row := range addresses {
		addresses[row] = rowAddress(data, rows, row)
	}
	for lane := 0; lane < fftLanes; lane += x.lanes {
		part := func(i instruction) operand.Mem {
			return operand.Mem{Base: addresses[i.a], Disp: partBytes*i.b + 8*lane}
		}
		values := make([]vector, len(p.code))
		for v, i := range p.code {
			switch i.op {
			case opLoad:
				values[v] = x.vector()
				build.VMOVUPD(part(i), values[v])
			case opFactor:
				values[v] = x.broadcast(operand.Mem{Base: factors, Disp: 8 * i.a})
			case opConstant:
				values[v] = x.constant(i.constant)
			case opStore:
				build.VMOVUPD(values[i.c], part(i))
			default:
				values[v] = x.vector()
				arithmetic[i.op](values[i.b], values[i.a], values[v])
			}
		}
	}
	build.ADDQ(operand.Imm(uint64(4*p.rows)), rows)
	build.ADDQ(operand.Imm(uint64(16*p.factors)), factors)
	build.DECQ(count)
	build.JNE(operand.LabelRef("loop"))
	x.end()
}

// operands returns the values that an instruction reads.
func (i instruction) operands() []int {
	switch {
	case i.op == opStore:
		return []int{i.c}
	case i.op >= opAdd:
		return []int{i.a, i.b}
	}
	return nil
}

func (n *neon) program(p *program) {
	n.begin(p.name, 32, "data", "rows", "factors", "count")
	const firstRow = 4 // the register of the first row's address
	arithmetic := map[opcode]string{opAdd: "FADD", opSubtract: "FSUB", opMultiply: "FMUL"}
	lastUse := make([]int, len(p.code))
	for v, i := range p.code {
		for _, operand := range i.operands() {
			lastUse[operand] = v
		}
	}

	n.label("loop")
	for row := range p.rows {
		n.emit("MOVW.P 4(R1), R%d", firstRow+row)
		n.emit("ADD R%d<<6, R0, R%[1]d", firstRow+row)
	}
	// Factors and constants are the same for all lanes.
	values := make([]int, len(p.code))
	constants := map[float64]int{}
	for v, i := range p.code {
		if i.op == opFactor {
			values[v] = n.broadcast(fmt.Sprintf("%d(R2)", 8*i.a))
		} else if i.op == opConstant {
			if _, ok := constants[i.constant]; !ok {
				constants[i.constant] = n.constant(i.constant)
			}
			values[v] = constants[i.constant]
		} else {
			continue
		}
		lastUse[v] = -1
	}
	n.emit("MOVD $%d, R14", fftLanes/neonLanes)
	n.label("lanes")
	for v, i := range p.code {
		for _, operand := range i.operands() {
			if lastUse[operand] == v {
				n.free(values[operand])
			}
		}
		switch {
		case i.op == opLoad:
			values[v] = n.vector()
			n.emit("FMOVQ %d(R%d), F%d", partBytes*i.b, firstRow+i.a, values[v])
		case i.op == opStore:
			n.emit("FMOVQ F%d, %d(R%d)", values[i.c], partBytes*i.b, firstRow+i.a)
		case i.op >= opAdd:
			values[v] = n.vector()
			n.op(arithmetic[i.op], values[v], values[i.a], values[i.b])
		}
	}
	for row := range p.rows {
		n.emit("ADD $16, R%d", firstRow+row)
	}
	n.emit("SUBS $1, R14")
	n.emit("BGT lanes")
	n.emit("ADD $%d, R2", 16*p.factors)
	n.emit("SUBS $1, R3")
	n.emit("BGT loop")
	n.emit("RET")
}
