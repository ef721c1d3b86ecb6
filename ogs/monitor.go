package ogs

import (
	"math"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/ogs/internal/kernel"
	"github.com/ogstune/ogstune/penalty"
)

// monitor follows the cost and the step size of a run. It keeps its own copy of
// |y|, because the solver's is clamped to the range that matters beside λ.
type monitor struct {
	unit      float64   // the size of 1 in magnitude
	magnitude []float64 // |y| at each position
	gain      []float64 // of the current x
	energy    []float64 // |x|², between margins of zeros
	cost      []float64
}

// runMonitored is runWhole with a look at x after each iteration.
// It returns the number of iterations.
func (w *Workspace) runMonitored(p Params) int {
	w.growSweeps(1)
	s, m := w.loadWhole(), &w.monitor
	norm := m.start(s.problem)
	energy, power := s.energy[-s.origin:][:s.cells], s.power[-s.origin:]
	done := 0
	for done < s.iterations && !s.canceled() {
		if p.RecordCost {
			m.cost = append(m.cost, m.currentCost(s, p))
		}
		s.weigh(0, s.groups)
		s.shrink(kernel.Gain, 0, s.cells)
		done++
		if moved := m.advance(energy); p.Tolerance > 0 && moved <= p.Tolerance*norm {
			break
		}
		kernels.Multiply(energy, energy, energy)
		kernels.Multiply(energy, energy, power)
	}
	s.writeGain(m.gain, 0)
	return done
}

// start sets x = y and returns ‖y‖₂, in the monitor's unit.
func (m *monitor) start(q *problem) float64 {
	m.magnitude, m.gain = numeric.Reuse(m.magnitude, q.cells), numeric.Reuse(m.gain, q.cells)
	clear(m.magnitude)
	peak := 0.0
	q.rows(m.magnitude, 0, func(row []float64, start int) {
		for i := range row {
			row[i] = q.data.magnitude(start + i*q.source[2])
			peak = max(peak, row[i])
		}
	})
	// With the peak near 2⁴⁸⁰, sums of squares are finite and quiet cells don't underflow.
	scale := min(reciprocalPowerOfTwo(peak), 0x1p540) * 0x1p480
	m.unit = 1 / scale
	sum := 0.0
	for i := range m.magnitude {
		m.magnitude[i] *= scale
		m.gain[i] = 1
		sum += float64(m.magnitude[i] * m.magnitude[i])
	}
	return math.Sqrt(sum)
}

// advance takes the next gains and returns how far they move x, in the monitor's unit.
func (m *monitor) advance(gain []float64) float64 {
	sum := 0.0
	for i, g := range gain {
		step := (g - m.gain[i]) * m.magnitude[i]
		sum += float64(step * step)
	}
	copy(m.gain, gain)
	return math.Sqrt(sum)
}

// currentCost returns F(x) = ½‖y − x‖² + λ Σ φ(‖group(x)‖₂; a).
func (m *monitor) currentCost(s *stepper, p Params) float64 {
	margin := s.behind + s.window.Width - 1
	m.energy = numeric.Reuse(m.energy, s.cells+2*margin)
	clear(m.energy)
	misfit := 0.0
	for i, y := range m.magnitude {
		x, removed := m.gain[i]*y, (1-m.gain[i])*y
		m.energy[margin+i] = x * x
		misfit += float64(removed * removed)
	}
	a := p.beta() * min(penalty.MaxA(p.Lambda, p.K.Size()), math.MaxFloat64)
	penalties := 0.0
	for _, sum := range s.ladder(m.energy, [MaxRank]bool{true, true, true}) {
		penalties += p.Penalty.Value(math.Sqrt(sum)*m.unit, a)
	}
	return float64(misfit/2*m.unit*m.unit) + float64(p.Lambda*penalties)
}
