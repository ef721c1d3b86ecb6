package ogs

import (
	"unsafe"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/ogs/internal/kernel"
)

// problem is what all workers know of a run.
type problem struct {
	layout
	data         array
	iterations   int
	scale        float64
	coefficients kernel.Coefficients
	cancel       <-chan struct{}
}

func (q *problem) canceled() bool {
	select {
	case <-q.cancel:
		return true
	default:
		return false
	}
}

// readPower fills dst with the normalised |y|² of the positions that start at from.
func (q *problem) readPower(dst []float64, from int) {
	clear(dst)
	q.rows(dst, from, func(row []float64, start int) { q.data.readPower(row, start, q.source[2], q.scale) })
}

// writeGain writes the output of the positions that start at from.
func (q *problem) writeGain(gain []float64, from int) {
	q.rows(gain, from, func(row []float64, start int) { q.data.writeGain(row, start, q.source[2]) })
}

// state is the iteration's arrays, over the positions from origin on.
type state struct {
	origin int
	power  []float64 // |y|²
	energy []float64 // |x|², and after the last iteration the gain
	weight []float64 // λφ′(u)/u of each group
	memory []float64
}

// reserve makes room for the positions [from, from+n).
func (s *state) reserve(q *problem, from, n int) {
	s.origin = from - kernel.Lead
	n += kernel.Lead + kernel.Block
	s.memory = numeric.Reuse(s.memory, 3*n+2*kernel.Block)
	const lineBytes = kernel.Block * 8
	aligned := s.memory[-uintptr(unsafe.Pointer(&s.memory[0]))%lineBytes/8:]
	s.power, s.energy = aligned[:n], aligned[n:2*n]
	// This shift aligns the many loads of weights, at the price of their one store.
	s.weight = aligned[2*n+(1-q.window.Width)&(kernel.Block-1):][:n]
}

// stepper does the two halves of an iteration on a state, which it may share.
type stepper struct {
	*problem
	*state
	ladders [2][]float64
}

// weigh sets the weights of the groups [from, to) from the energies.
func (s *stepper) weigh(from, to int) {
	if from < to {
		from, to = from-s.origin, to-s.origin
		s.step(kernel.Weight, s.weight[from:to], s.energy[from-s.behind-kernel.Lead:], nil)
	}
}

// shrink sets the energies of the cells [from, to), or their gains, from the weights.
func (s *stepper) shrink(op kernel.Op, from, to int) {
	if from < to {
		from, to = from-s.origin, to-s.origin
		s.step(op, s.energy[from:to], s.weight[from+s.window.Width-1-kernel.Lead:], s.power[from:to])
	}
}

func (s *stepper) step(op kernel.Op, dst, src, power []float64) {
	if s.hasLadder {
		src = s.ladder(src[:kernel.Lead+len(dst)+s.behind], s.laddered)
	}
	kernels.Step(op, dst, src, power, &s.window, &s.coefficients)
}

// ladder sums src over the window along the chosen axes, from each position on.
func (s *stepper) ladder(src []float64, axes [MaxRank]bool) []float64 {
	turn := 0
	for axis, chosen := range axes {
		if chosen && s.k[axis] > 1 {
			s.ladders[turn] = numeric.Reuse(s.ladders[turn], len(src))
			src = kernels.Ladder(s.ladders[turn], src, s.k[axis], s.stride[axis])
			turn = 1 - turn
		}
	}
	return src
}

// opAt returns what the second half of an iteration, counted from 0, must produce.
func (q *problem) opAt(iteration int) kernel.Op {
	if iteration == q.iterations-1 {
		return kernel.Gain
	}
	return kernel.Energy
}
