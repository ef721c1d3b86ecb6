package main

import (
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
)

// neon writes arm64 assembly, which avo cannot. A vector is a register's number.
type neon struct {
	text strings.Builder
	used [32]bool
}

const neonLanes = 2

// opcodes are the instructions on two float64s that Go's assembler lacks.
var opcodes = map[string]uint32{
	"FADD": 0x4e60d400, "FSUB": 0x4ee0d400, "FMUL": 0x6e60dc00, "FDIV": 0x6e60fc00,
	"FMIN": 0x4ee0f400, "FCMGE": 0x6e60e400, "FSQRT": 0x6ee1f800,
}

func (n *neon) write(name string) {
	write(name, header+notPureGo+"#include \"textflag.h\"\n"+n.text.String())
}

// begin starts a function and loads its leading parameters into R0, R1, ...
func (n *neon) begin(name string, argumentBytes int, params ...string) {
	n.used = [32]bool{}
	fmt.Fprintf(&n.text, "\nTEXT ·%sNEON(SB), NOSPLIT, $0-%d\n", name, argumentBytes)
	for i, param := range params {
		n.emit("MOVD %s+%d(FP), R%d", param, 8*i, i)
	}
}

func (n *neon) emit(format string, args ...any) { fmt.Fprintf(&n.text, "\t"+format+"\n", args...) }

func (n *neon) label(name string) { fmt.Fprintf(&n.text, "%s:\n", name) }

func (n *neon) vector() int {
	v := slices.Index(n.used[:], false)
	if v < 0 {
		log.Fatal("out of NEON registers")
	}
	n.used[v] = true
	return v
}

func (n *neon) free(v int) { n.used[v] = false }

// op sets dst = a op b.
func (n *neon) op(name string, dst, a, b int) {
	n.emit("WORD $0x%08x // %s V%d.2D, V%d.2D, V%d.2D", opcodes[name]|uint32(b<<16|a<<5|dst), name, dst, a, b)
}

func (n *neon) sqrt(v int) {
	n.emit("WORD $0x%08x // FSQRT V%d.2D, V%[2]d.2D", opcodes["FSQRT"]|uint32(v<<5|v), v)
}

func (n *neon) move(dst, src int) { n.emit("VMOV V%d.B16, V%d.B16", src, dst) }

func (n *neon) broadcast(address string) int {
	v := n.vector()
	n.emit("FMOVD %s, F%d", address, v)
	n.emit("VDUP V%d.D[0], V%[1]d.D2", v)
	return v
}

func (n *neon) constant(value float64) int {
	v := n.vector()
	n.emit("MOVD $0x%016x, R15 // %g", math.Float64bits(value), value)
	n.emit("VDUP R15, V%d.D2", v)
	return v
}
