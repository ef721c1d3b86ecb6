package ogs

import (
	"context"

	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/ogs/internal/kernel"
)

// These sizes, in positions, affect only speed. They are variables so that tests
// can reach every schedule with small arrays.
var (
	smallChunk = 1 << 10 // three arrays of it fit a first-level cache
	largeChunk = 1 << 14 // and of this a second-level one
	minSlab    = 1 << 14 // less work does not repay a goroutine
)

// chunk returns how many positions to take through an iteration at a time.
func (q *problem) chunk() int {
	switch {
	case q.hasLadder:
		// A ladder also sums the reach before each chunk.
		return max(smallChunk, 4*q.reach)
	case q.reach <= smallChunk:
		return smallChunk
	}
	return largeChunk
}

// runFixed does a fixed number of iterations by the schedule that suits the problem.
func (w *Workspace) runFixed() error {
	q := &w.problem
	workers := max(1, min(w.Workers, q.cells/minSlab))
	w.growSweeps(workers)
	chunk := q.chunk()
	// In floating point because the product can overflow a 32-bit int.
	halo := float64(q.iterations) * float64(q.reach)
	switch {
	case workers == 1 && (q.cells <= 2*chunk || halo > float64(q.cells)):
		w.runWhole()
		return nil
	case workers == 1:
		w.sweeps[0].prepare(q, 0, q.cells)
		w.sweeps[0].run(chunk)
		return nil
	case 4*halo > float64(q.cells/workers):
		// Slabs would spend too long on each other's halos.
		return w.runShared(workers)
	}
	for i := range workers {
		from, to := share(q.cells, i, workers)
		w.sweeps[i].prepare(q, from, to)
	}
	return each(workers, func(i int) { w.sweeps[i].run(chunk) })
}

func (w *Workspace) growSweeps(workers int) {
	if missing := workers - len(w.sweeps); missing > 0 {
		w.sweeps = append(w.sweeps, make([]sweep, missing)...)
	}
}

// loadWhole returns a stepper that holds every position, at x = y.
func (w *Workspace) loadWhole() *stepper {
	q, s := &w.problem, &w.sweeps[0]
	s.prepare(q, 0, q.cells)
	s.reserve(q, -q.reach, q.cells+2*q.reach)
	s.load(-q.reach, q.cells+q.reach)
	return &s.stepper
}

// runWhole finishes each iteration before it starts the next.
func (w *Workspace) runWhole() {
	s := w.loadWhole()
	for i := range s.iterations {
		if s.canceled() {
			return
		}
		s.weigh(0, s.groups)
		s.shrink(s.opAt(i), 0, s.cells)
	}
	s.writeGain(s.energy[-s.origin:][:s.cells], 0)
}

// runShared is runWhole with each half of each iteration split between workers.
func (w *Workspace) runShared(workers int) error {
	q, whole := &w.problem, &w.sweeps[0].own
	whole.reserve(q, -q.reach, q.cells+2*q.reach)
	var err error
	split := func(n int, do func(s *stepper, from, to int)) {
		if err != nil || q.canceled() {
			return
		}
		err = each(workers, func(i int) {
			s := &w.sweeps[i].stepper
			s.problem, s.state = q, whole
			from, to := share(n, i, workers)
			do(s, from, to)
		})
	}
	split(q.cells+2*q.reach, func(s *stepper, from, to int) {
		power := s.power[kernel.Lead+from : kernel.Lead+to]
		s.readPower(power, from-q.reach)
		copy(s.energy[kernel.Lead+from:], power)
	})
	for i := range q.iterations {
		split(q.groups, (*stepper).weigh)
		split(q.cells, func(s *stepper, from, to int) { s.shrink(q.opAt(i), from, to) })
	}
	split(q.cells, func(s *stepper, from, to int) { s.writeGain(s.energy[from-s.origin:to-s.origin], from) })
	return err
}

// share returns the i-th of count nearly equal runs of whole blocks that make up [0, n).
func share(n, i, count int) (from, to int) {
	size := wholeBlocks((n + count - 1) / count)
	return min(i*size, n), min((i+1)*size, n)
}

func each(workers int, do func(i int)) error {
	return parallel.For(context.Background(), workers, workers, func(_ context.Context, _, i int) error {
		do(i)
		return nil
	})
}
