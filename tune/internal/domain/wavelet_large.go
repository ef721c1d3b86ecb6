package domain

import (
	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/ogs"
)

// largeFootprint is how many arrays of a tile's size a bandByBand run holds, the tile included.
const largeFootprint = 6

// bandByBand analyses a large real array only when it is shrunk, one band at a time. Its
// tiles need wide margins, so all their bands would take many times the array's size.
type bandByBand struct {
	waveletBands
	values []float64
}

func (a *bandByBand) Shrink(dst []float64, lambda, sigma float64, w *Workspace) error {
	if a.err != nil {
		return a.err
	}
	m := &w.bands
	// No buffer is to grow, and leave its old memory behind.
	mirrored := make(ogs.Shape, len(a.K))
	for axis, n := range a.plan.Bands()[len(a.noise)-1].Shape {
		mirrored[axis] = n + max(a.plan.Reach(), a.K[axis]<<(a.Levels-1))
	}
	for _, buffer := range []*[]float64{&m.band, &m.part, &m.power} {
		*buffer = numeric.Reuse(*buffer, mirrored.Size())
	}
	w.wave = numeric.Reuse(w.wave, len(dst))
	clear(w.wave)
	for band := range a.noise {
		m.part = a.plan.ForwardBand(m.part, a.values, band, &m.Workspace)
		m.band = m.band[:len(m.part)]
		if err := a.shrinkBand([][]float64{m.band}, [][]float64{m.part}, band, lambda, w); err != nil {
			return err
		}
		a.plan.AddInverse(w.wave, m.band, band, &m.Workspace)
	}
	output := w.wave
	if a.Wiener && sigma > 0 {
		output = m.power[:len(dst)]
		clear(output)
		for band := range a.noise {
			m.part = a.plan.ForwardBand(m.part, a.values, band, &m.Workspace)
			m.band = a.plan.ForwardBand(m.band, w.wave, band, &m.Workspace)
			a.wienerBand([][]float64{m.band}, [][]float64{m.part}, [][]float64{m.band}, band, sigma)
			a.plan.AddInverse(output, m.band, band, &m.Workspace)
		}
	}
	copy(dst, output)
	return nil
}
