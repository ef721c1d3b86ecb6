package main

import (
	"fmt"
	"math/bits"
	"strings"
)

// These mirror package kernel, whose tests fail if they differ.
const (
	block    = 8
	maxWidth = 16
	floor    = 0x1p-440
	minPower = 0x1p-500
	maxPower = 0x1p500

	opEnergy = 1 // Weight is below it, and Gain above
)

const (
	stepSignature   = "(op Op, dst, src, power *float64, n int, taps *int, tapCount int, c *Coefficients)"
	binarySignature = "(dst, a, b *float64, n int)"
	scaleSignature  = "(dst, src *float64, n int, scale float64)"
	withinSignature = "(src *float64, n int, low float64) bool"
)

// generateSolver writes the kernels of ogs/internal/kernel, whose portable.go
// defines their arithmetic.
func generateSolver() {
	avx512.solver()
	avx2.solver()
	writeAvo("vector_amd64.s")
	declareSolver("amd64", avx512.name, avx2.name)

	var n neon
	n.solver()
	n.write("vector_arm64.s")
	declareSolver("arm64", "NEON")
}

// rung is one addition of kernel.Ladder, taken backward in time: the sums so far,
// delayed, plus either themselves or the single cells.
type rung struct {
	delay    int
	doubling bool
}

func ladder(width int) []rung {
	var rungs []rung
	for digit := bits.Len(uint(width)) - 2; digit >= 0; digit-- {
		rungs = append(rungs, rung{width >> (digit + 1), true})
		if width>>digit&1 == 1 {
			rungs = append(rungs, rung{1, false})
		}
	}
	return rungs
}

// declareSolver writes the Go side of an architecture's assembly.
func declareSolver(arch string, sets ...string) {
	var b strings.Builder
	b.WriteString(header + notPureGo + "package kernel\n")
	for _, set := range sets {
		var steps, declarations strings.Builder
		declare := func(name, signature string) string {
			declarations.WriteString(declaration(name+set, signature))
			return name + set
		}
		for width := 1; width <= maxWidth; width++ {
			fmt.Fprintf(&steps, "%s,\n", declare(fmt.Sprint("step", width), stepSignature))
		}
		fmt.Fprintf(&b, "\nvar vector%s = vectorSet{\nstep: [MaxWidth]stepFunc{\n%s},\n", set, &steps)
		for _, f := range [][2]string{
			{"add", binarySignature}, {"multiply", binarySignature},
			{"square", scaleSignature}, {"rescale", scaleSignature}, {"within", withinSignature},
		} {
			fmt.Fprintf(&b, "%s: %s,\n", f[0], declare(f[0], f[1]))
		}
		b.WriteString("}\n" + declarations.String())
	}
	writeGo("vector_"+arch+".go", b.String())
}
