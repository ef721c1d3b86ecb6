package ogs

import (
	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/ogs/internal/kernel"
)

// sweep takes a slab of positions through all iterations in one pass. A front
// moves along it a chunk at a time, and each iteration trails the one before by the
// reach of a window. So a chunk stays in cache from one iteration to the next,
// nothing is computed twice, and only the stretch behind the front is in memory.
type sweep struct {
	stepper
	own state

	from, to int
	// The power on each side of the slab, read before other workers overwrite it.
	before, after []float64
}

// halo returns how far the iterations reach.
func (q *problem) halo() int { return q.iterations * q.reach }

// prepare assigns the slab [from, to).
func (s *sweep) prepare(q *problem, from, to int) {
	s.problem, s.state, s.from, s.to = q, &s.own, from, to
	s.before = numeric.Reuse(s.before, min(q.halo(), from))
	s.after = numeric.Reuse(s.after, min(q.halo(), q.cells-to))
	q.readPower(s.before, from-len(s.before))
	q.readPower(s.after, to)
}

func (s *sweep) run(chunk int) {
	reach, halo := s.reach, s.halo()
	first, last := max(s.from-halo, -reach), min(s.to+halo, s.cells+reach)
	// The slack sets how often the stretch is moved back to the start of its memory.
	room := min(halo+max(4*chunk, wholeBlocks(halo/2)), last-first)
	s.reserve(s.problem, first, room)

	for front := first; front-halo < s.to && !s.canceled(); front += chunk {
		if end := min(front+chunk, last); front < end {
			if end > s.origin+kernel.Lead+room {
				s.slide(front-halo, front)
			}
			s.load(front, end)
		}
		for i := range s.iterations {
			// Each iteration needs less of the halo than the one before.
			margin := halo - (i+1)*reach
			lo, hi := max(s.from-margin, 0), min(s.to+margin, s.cells)
			at := front - i*reach
			s.weigh(max(at, lo), min(at+chunk, hi+reach, s.groups))
			s.shrink(s.opAt(i), max(at-reach, lo), min(at-reach+chunk, hi))
		}
		if lo, hi := max(front-halo, s.from), min(front-halo+chunk, s.to); lo < hi {
			s.writeGain(s.energy[lo-s.origin:hi-s.origin], lo)
		}
	}
}

// slide keeps only the positions [from, to), and makes room after them.
func (s *sweep) slide(from, to int) {
	for _, values := range [...][]float64{s.power, s.energy, s.weight} {
		copy(values[kernel.Lead:], values[from-s.origin:to-s.origin])
	}
	s.origin = from - kernel.Lead
}

// load starts the positions [from, to) at x = y.
func (s *sweep) load(from, to int) {
	power := s.power[from-s.origin : to-s.origin]
	lo := min(max(s.from, from), to)
	hi := max(min(s.to, to), lo)
	fill(power[:lo-from], from, s.before, s.from-len(s.before))
	s.readPower(power[lo-from:hi-from], lo)
	fill(power[hi-from:], hi, s.after, s.to)
	copy(s.energy[from-s.origin:], power)
}

// fill copies src to dst where their positions overlap, and zeroes the rest of dst.
func fill(dst []float64, dstFrom int, src []float64, srcFrom int) {
	clear(dst)
	if lo, hi := max(dstFrom, srcFrom), min(dstFrom+len(dst), srcFrom+len(src)); lo < hi {
		copy(dst[lo-dstFrom:], src[lo-srcFrom:hi-srcFrom])
	}
}
