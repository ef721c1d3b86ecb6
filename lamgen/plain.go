package lamgen

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// plainSampler samples noise as it comes, and counts the cells far from the array's edges.
type plainSampler struct {
	*simulator
	extent     grid
	replicates int
	// runs holds the starts of the counted runs of runLength cells, replicate by replicate.
	runs      []int
	runLength int
}

// newPlainSampler lays out an array of about the given size, with a margin in group extents.
func newPlainSampler(m *simulator, cells int, margin float64) *plainSampler {
	rank := len(m.influence.group)
	border := perAxis(rank, func(axis int) int { return m.influence.cells(axis, margin) })
	// Counted lengths are multiples of a stretch, over which α is well correlated.
	stretch := perAxis(rank, func(axis int) int { return max(m.influence.cells(axis, 4), 1) })
	extentFor := func(stretches int) grid {
		extent := perAxis(rank, func(axis int) int { return stretches*stretch[axis] + 2*border[axis] })
		if m.spectrum != nil {
			extent[1] = m.spectrum.transform.Bins()
		}
		return extent
	}
	stretches := 1
	for extentFor(stretches+1+stretches/8).size() <= cells {
		stretches += 1 + stretches/8
	}
	// Units of six stretches or more are as good as independent.
	p := &plainSampler{simulator: m, replicates: min(max(stretches/6, 1), 8)}
	p.extent = extentFor(stretches - stretches%p.replicates)
	if m.spectrum != nil {
		border[1] = 0
	}
	count := perAxis(rank, func(axis int) int { return p.extent[axis] - 2*border[axis] })
	step := perAxis(rank, func(int) int { return 1 })
	p.runLength, count[rank-1] = count[rank-1], 1
	if rank == 1 {
		p.runLength /= p.replicates
		count[0], step[0] = p.replicates, p.runLength
	}
	p.runs = p.extent.lattice(border, count, step)
	return p
}

func (p *plainSampler) batchSize() (cells, replicates int) { return p.extent.size(), p.replicates }

func (p *plainSampler) drawBatch(w *scratch, rng *rand.Rand, lambda float64, _ mixture) (batch, error) {
	p.draw(w, rng, p.extent)
	if err := p.denoise(w, p.extent, 0, lambda); err != nil {
		return batch{}, err
	}
	replicates := make([]replicate, p.replicates)
	runs := len(p.runs) / p.replicates
	for i, start := range p.runs {
		u, output := &replicates[i/runs], w.output[start:][:p.runLength]
		u.control += (floats.Sum(w.power[start:][:p.runLength])/float64(p.runLength) - 1) / float64(runs)
		if p.spectrum == nil {
			u.interior += floats.Sum(output) / float64(runs*p.runLength)
		} else {
			u.interior += floats.Dot(output, p.spectrum.interior) / float64(runs)
			u.edge += floats.Dot(output, p.spectrum.edge) / float64(runs)
		}
	}
	return batch{replicates: replicates}, nil
}
