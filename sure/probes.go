package sure

import (
	"math"
	"math/rand/v2"
)

// Streams of one seed, apart from those that make noise: a probe that equals
// the signs of the noise would bias the estimate.
const (
	probeStream  = 0x70726f6265
	sketchStream = 0x736b65746368
)

// defaultProbes spends about the same work on any data up to the size at which
// one probe is enough.
func defaultProbes(values int) int {
	const budget, most = 1 << 15, 16
	return max(1, min(most, budget/values))
}

// signBits holds one random sign for each value.
type signBits []uint64

func newSignBits(n int, seed, stream uint64) signBits {
	source := rand.NewPCG(seed, stream)
	bits := make(signBits, (n+63)/64)
	for i := range bits {
		bits[i] = source.Uint64()
	}
	return bits
}

// apply returns v with the ith sign.
func (s signBits) apply(i int, v float64) float64 {
	return math.Float64frombits(math.Float64bits(v) ^ s[i>>6]>>(i&63)<<63)
}

// interleavedProbes deals one ±1 vector out among count probes, so that the
// samples of any one probe lie far apart along every axis.
func interleavedProbes(p Problem, count int, seed uint64) [][]float64 {
	n := len(p.Y)
	probes := make([][]float64, count)
	for c := range probes {
		probes[c] = make([]float64, n)
	}
	signs := newSignBits(n, seed, probeStream)
	if count == 1 {
		for i := range probes[0] {
			probes[0][i] = signs.apply(i, 1)
		}
		return probes
	}
	shape, steps := lattice(p, count)
	for i := range n {
		class := 0
		for axis, rest := len(shape)-1, i; axis >= 0; axis-- {
			class = (class + rest%shape[axis]*steps[axis]) % count
			rest /= shape[axis]
		}
		probes[class][i] = signs.apply(i, 1)
	}
	return probes
}

// lattice returns the axes of the real values, and how many probes on a step
// along each of them leads.
func lattice(p Problem, count int) (shape, steps []int) {
	shape = append(shape, p.Shape...)
	if len(shape) == 0 {
		shape = []int{len(p.Y) / p.parts()}
	}
	side := int(math.Ceil(math.Pow(float64(count)/float64(p.parts()), 1/float64(len(shape)))))
	shape = append(shape, p.parts())
	steps = make([]int, len(shape))
	for axis, step := len(shape)-1, 1; axis >= 0; axis-- {
		steps[axis] = step
		step *= min(shape[axis], max(side, 2))
	}
	return shape, steps
}
