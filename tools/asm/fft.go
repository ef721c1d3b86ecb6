package main

import (
	"fmt"
	"strings"
)

// The FFT's kernels are written once, here, as straight-line programs, and printed
// as plain Go and as assembly. So all of them round alike.
//
// A kernel repeats its program count times. Each time it takes some rows, each an
// index into data of a Lanes of real parts that the imaginary parts follow, and
// some complex factors.

const (
	fftLanes     = 8
	fftSignature = "(data *Lanes, rows *int32, factors *float64, count int)"
)

type opcode int

const (
	opLoad     opcode = iota // part b of row a
	opFactor                 // the a-th float of the factors
	opConstant               // constant
	opStore                  // value c to part b of row a
	opAdd                    // of values a and b, as are the rest
	opSubtract
	opMultiply
)

// instruction's result is the value numbered by its place in the program.
type instruction struct {
	op       opcode
	a, b, c  int
	constant float64
}

type program struct {
	name          string
	rows, factors int
	code          []instruction
}

// number is a complex value of a program.
type number struct{ re, im int }

func (p *program) push(i instruction) int {
	p.code = append(p.code, i)
	return len(p.code) - 1
}

func (p *program) do(op opcode, a, b int) int { return p.push(instruction{op: op, a: a, b: b}) }

func (p *program) load(row int) number {
	p.rows = max(p.rows, row+1)
	return number{p.do(opLoad, row, 0), p.do(opLoad, row, 1)}
}

func (p *program) store(row int, z number) {
	p.push(instruction{op: opStore, a: row, b: 0, c: z.re})
	p.push(instruction{op: opStore, a: row, b: 1, c: z.im})
}

func (p *program) add(y, z number) number {
	return number{p.do(opAdd, y.re, z.re), p.do(opAdd, y.im, z.im)}
}

func (p *program) subtract(y, z number) number {
	return number{p.do(opSubtract, y.re, z.re), p.do(opSubtract, y.im, z.im)}
}

func (p *program) scale(c float64, z number) number {
	v := p.push(instruction{op: opConstant, constant: c})
	return number{p.do(opMultiply, v, z.re), p.do(opMultiply, v, z.im)}
}

// twist multiplies z by the next factor.
func (p *program) twist(z number) number {
	re, im := p.do(opFactor, 2*p.factors, 0), p.do(opFactor, 2*p.factors+1, 0)
	p.factors++
	return number{
		p.do(opSubtract, p.do(opMultiply, z.re, re), p.do(opMultiply, z.im, im)),
		p.do(opAdd, p.do(opMultiply, z.re, im), p.do(opMultiply, z.im, re)),
	}
}

// storeTurned stores y − iz and y + iz.
func (p *program) storeTurned(minus, plus int, y, z number) {
	p.store(minus, number{p.do(opAdd, y.re, z.im), p.do(opSubtract, y.im, z.re)})
	p.store(plus, number{p.do(opSubtract, y.re, z.im), p.do(opAdd, y.im, z.re)})
}

// butterfly is the DFT of radix rows, all but the first multiplied by a factor if twisted.
func (p *program) butterfly(radix int, twisted bool) {
	x := make([]number, radix)
	for row := range x {
		if x[row] = p.load(row); twisted && row > 0 {
			x[row] = p.twist(x[row])
		}
	}
	const (
		sin60        = 0.866025403784438646763723170752936183
		cos72, sin72 = 0.309016994374947424102293417182819059, 0.951056516295153572116439333379382143
		cos36, sin36 = 0.809016994374947424102293417182819059, 0.587785252292473129168705954639072769
	)
	switch radix {
	case 2:
		p.store(0, p.add(x[0], x[1]))
		p.store(1, p.subtract(x[0], x[1]))
	case 3:
		sum, difference := p.add(x[1], x[2]), p.subtract(x[1], x[2])
		p.store(0, p.add(x[0], sum))
		p.storeTurned(1, 2, p.subtract(x[0], p.scale(0.5, sum)), p.scale(sin60, difference))
	case 4:
		even, odd := p.add(x[0], x[2]), p.add(x[1], x[3])
		p.store(0, p.add(even, odd))
		p.store(2, p.subtract(even, odd))
		p.storeTurned(1, 3, p.subtract(x[0], x[2]), p.subtract(x[1], x[3]))
	case 5:
		s1, d1 := p.add(x[1], x[4]), p.subtract(x[1], x[4])
		s2, d2 := p.add(x[2], x[3]), p.subtract(x[2], x[3])
		p.store(0, p.add(x[0], p.add(s1, s2)))
		near := p.subtract(p.add(x[0], p.scale(cos72, s1)), p.scale(cos36, s2))
		far := p.subtract(p.add(x[0], p.scale(cos72, s2)), p.scale(cos36, s1))
		p.storeTurned(1, 4, near, p.add(p.scale(sin72, d1), p.scale(sin36, d2)))
		p.storeTurned(2, 3, far, p.subtract(p.scale(sin36, d1), p.scale(sin72, d2)))
	}
}

// split takes rows a and b to s + t and conj(s − t), for s = a + conj b and
// t = factor·(a − conj b). It is the step between a real DFT and a complex one of half its length.
func (p *program) split() {
	a, b := p.load(0), p.load(1)
	s := number{p.do(opAdd, a.re, b.re), p.do(opSubtract, a.im, b.im)}
	t := p.twist(number{p.do(opSubtract, a.re, b.re), p.do(opAdd, a.im, b.im)})
	p.store(1, number{p.do(opSubtract, s.re, t.re), p.do(opSubtract, t.im, s.im)})
	p.store(0, p.add(s, t))
}

func fftPrograms() []*program {
	var programs []*program
	next := func(name string) *program {
		programs = append(programs, &program{name: name})
		return programs[len(programs)-1]
	}
	for radix := 2; radix <= 5; radix++ {
		next(fmt.Sprint("radix", radix)).butterfly(radix, true)
	}
	next("first4").butterfly(4, false)
	next("split").split()
	twist := next("twist")
	twist.store(0, twist.twist(twist.load(0)))
	return programs
}

func generateFFT() {
	programs := fftPrograms()
	var n neon
	portable := header + "package fft\n" + table("Go", "kernels", "kernel", programs)
	for _, p := range programs {
		avx512.program(p)
		avx2.program(p)
		n.program(p)
		portable += p.goSource()
	}
	writeGo("portable.go", portable)
	avx2.putSamples()
	avx2.getBins()
	avx2.putScaledBins()
	avx2.overlapAdd()
	writeAvo("vector_amd64.s")
	writeGo("vector_amd64.go", declareFFT(programs, avx512.name, avx2.name)+
		declaration("putSamplesAVX2", putSamplesSignature)+declaration("getBinsAVX2", getBinsSignature)+
		declaration("putScaledBinsAVX2", putScaledBinsSignature)+declaration("overlapAddAVX2", overlapAddSignature))
	n.write("vector_arm64.s")
	writeGo("vector_arm64.go", declareFFT(programs, "NEON"))
}

// table returns the declaration of one set's functions, indexed by their kind.
func table(set, name, element string, programs []*program) string {
	var b strings.Builder
	fmt.Fprintf(&b, "\nvar %s%s = [kinds]%s{\n", name, set, element)
	for _, p := range programs {
		fmt.Fprintf(&b, "%s: %[1]s%s,\n", p.name, set)
	}
	return b.String() + "}\n"
}

func declareFFT(programs []*program, sets ...string) string {
	source := header + notPureGo + "package fft\n"
	for _, set := range sets {
		source += table(set, "vector", "vectorKernel", programs)
		for _, p := range programs {
			source += declaration(p.name+set, fftSignature)
		}
	}
	return source
}
