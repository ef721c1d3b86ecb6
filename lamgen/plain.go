package lamgen

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// plain samples noise as it comes, and counts the cells far from the field's edges.
type plain struct {
	*medium
	field grid
	units int
	// runs holds the starts of the counted runs of runLength cells, unit by unit.
	runs      []int
	runLength int
}

// newPlain lays out a field of about the given size, with a margin in group extents.
func newPlain(m *medium, cells int, margin float64) *plain {
	rank := len(m.spread.group)
	border := perAxis(rank, func(axis int) int { return m.spread.cells(axis, margin) })
	// Counted lengths are multiples of a stretch, over which α is well correlated.
	stretch := perAxis(rank, func(axis int) int { return max(m.spread.cells(axis, 4), 1) })
	extent := func(stretches int) grid {
		field := perAxis(rank, func(axis int) int { return stretches*stretch[axis] + 2*border[axis] })
		if m.spectrum != nil {
			field[1] = m.spectrum.transform.Bins()
		}
		return field
	}
	stretches := 1
	for extent(stretches+1+stretches/8).size() <= cells {
		stretches += 1 + stretches/8
	}
	// Units of six stretches or more are as good as independent.
	p := &plain{medium: m, units: min(max(stretches/6, 1), 8)}
	p.field = extent(stretches - stretches%p.units)
	if m.spectrum != nil {
		border[1] = 0
	}
	count := perAxis(rank, func(axis int) int { return p.field[axis] - 2*border[axis] })
	step := perAxis(rank, func(int) int { return 1 })
	p.runLength, count[rank-1] = count[rank-1], 1
	if rank == 1 {
		p.runLength /= p.units
		count[0], step[0] = p.units, p.runLength
	}
	p.runs = p.field.lattice(border, count, step)
	return p
}

func (p *plain) batchSize() (cells, units int) { return p.field.size(), p.units }

func (p *plain) sample(w *scratch, rng *rand.Rand, lambda float64, _ mixture) (batch, error) {
	p.draw(w, rng, p.field)
	if err := p.denoise(w, p.field, 0, lambda); err != nil {
		return batch{}, err
	}
	units := make([]unit, p.units)
	runs := len(p.runs) / p.units
	for i, start := range p.runs {
		u, output := &units[i/runs], w.output[start:][:p.runLength]
		u.control += (floats.Sum(w.power[start:][:p.runLength])/float64(p.runLength) - 1) / float64(runs)
		if p.spectrum == nil {
			u.interior += floats.Sum(output) / float64(runs*p.runLength)
		} else {
			u.interior += floats.Dot(output, p.spectrum.interior) / float64(runs)
			u.edge += floats.Dot(output, p.spectrum.edge) / float64(runs)
		}
	}
	return batch{units: units}, nil
}
