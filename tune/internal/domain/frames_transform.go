package domain

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
)

// blockFrames is the STFT of an array, or of complex data of rank 1, at each of a filter's alignments.
type blockFrames struct {
	Filter
	frame ogs.Shape
}

func (t blockFrames) Margins() Margins {
	cells := 1 // for each sample
	var axes []Margins
	for axis, side := range t.frame {
		hop, linked := stft.BlockHop(side), 0
		if t.TwoSided {
			linked = t.K[1] - 1
		} else if t.Across == Blocks {
			linked = t.K[axis] - 1
		}
		axes, cells = append(axes, Margins{Halo: t.Iterations*linked*hop + side, Align: hop}), cells*side/hop
	}
	return Margins{Align: 1, Axes: axes, Footprint: 3*cells + 3}
}

// grid spreads the alignments evenly over a hop. Each axis takes them in another order.
func (t blockFrames) grid(x Excerpt, shift int) (_ *stft.Grid, delay []int, _ error) {
	delay = make([]int, len(t.frame))
	for axis, side := range t.frame {
		if side%2 == 0 {
			delay[axis] = shift * (2*axis + 1) % t.Shifts * (side / 2) / t.Shifts
		}
	}
	g, err := newGrid(x.Shape, x.Parts, t.frame, delay)
	return g, delay, err
}

func newGrid(shape []int, parts int, frame, delay []int) (*stft.Grid, error) {
	if parts == 2 {
		return stft.NewComplexGrid(shape, frame, delay)
	}
	return stft.NewGrid(shape, frame, delay)
}

// blockSpectra keeps only the excerpt. Its coefficients are up to ten times its
// size, and cost little beside the solver, so each run makes them afresh.
type blockSpectra struct {
	blockFrames
	Excerpt
}

// blockWork is the memory of a run.
type blockWork struct {
	coef       []complex128
	power, sum []float64
}

func (t blockFrames) Analyze(x Excerpt, _ Analysis, _ *Workspace) Analysis {
	return &blockSpectra{t, x}
}

func (a *blockSpectra) Shrink(dst []float64, lambda, sigma float64, w *Workspace) error {
	m := &w.blocks
	for shift := range a.Shifts {
		g, delay, err := a.grid(a.Excerpt, shift)
		if err != nil {
			return err
		}
		isArray := len(a.frame) > 1 // to a series, zero is a frequency like any other
		if m.coef = g.Forward(m.coef, a.Values); isArray {
			g.SplitMeans(m.coef)
		}
		if err := a.shrinkGroups(g, delay, lambda, sigma, w); err != nil {
			return err
		}
		if isArray {
			g.JoinMeans(m.coef)
		}
		if shift == 0 {
			m.sum = g.Inverse(m.sum, m.coef, nil)
			continue
		}
		w.wave = g.Inverse(w.wave, m.coef, nil)
		floats.Add(m.sum, w.wave)
	}
	floats.ScaleTo(dst, 1/float64(a.Shifts), m.sum)
	return nil
}

// A piece is part of the coefficients that no group leaves: so many bins of so many
// blocks. The solver sees it with this shape and this K.
type piece struct {
	bins, blocks int
	shape, k     ogs.Shape
}

// pieceOf keeps pieces within the solver's rank of 3 and, where it may choose, within
// the cache, which more than halves the time. left is the number of blocks still to do.
func (t blockFrames) pieceOf(bins, blocks ogs.Shape, left int) piece {
	const cached, fewest = 1 << 14, 4
	switch {
	case len(bins) == 1:
		return piece{bins[0], left, ogs.Shape{bins[0], left}, t.K}
	case t.Across == Blocks:
		return piece{1, left, blocks, t.K}
	case len(bins) == 3 && t.K[2] > 1:
		return piece{bins.Size(), 1, bins, t.K}
	}
	n := min(left, max(fewest, cached/bins.Size()))
	return piece{bins.Size(), n, ogs.Shape{bins[0], bins[1], bins.Size() / (bins[0] * bins[1]) * n}, ogs.Shape{t.K[0], t.K[1], 1}}
}

func (a *blockSpectra) shrinkGroups(g *stft.Grid, delay []int, lambda, sigma float64, w *Workspace) error {
	m, bins, blocks := &w.blocks, ogs.Shape(g.Bins()), ogs.Shape(g.Blocks())
	levels, stride := a.Noise.binPowers(g, a.frame), blocks.Size()
	var ofBlocks []float64
	if a.Noise.Levels != nil {
		ofBlocks = a.Noise.Levels.OfBlocks(a.frame, delay, blocks)
	}
	for block := 0; block < stride; {
		p := a.pieceOf(bins, blocks, stride-block)
		m.power = numeric.Reuse(m.power, p.bins*p.blocks)
		for first := 0; first < len(levels); first += p.bins {
			row := func(bin int) []complex128 { return m.coef[(first+bin)*stride+block:][:p.blocks] }
			for bin := range p.bins {
				power, scale := m.power[bin*p.blocks:][:p.blocks], 1/levels[first+bin]
				for i, c := range row(bin) {
					// The conversions forbid a fused multiply-add, which only some CPUs would use.
					power[i] = scale * (float64(real(c)*real(c)) + float64(imag(c)*imag(c)))
				}
				if ofBlocks != nil {
					floats.Div(power, ofBlocks[block:][:p.blocks])
				}
			}
			gain, err := a.gain(m.power, p.shape, p.k, lambda, sigma, w)
			if err != nil {
				return err
			}
			for bin := range p.bins {
				coef := row(bin)
				for i, factor := range gain[bin*p.blocks:][:len(coef)] {
					coef[i] = complex(factor*real(coef[i]), factor*imag(coef[i]))
				}
			}
		}
		block += p.blocks
	}
	return nil
}
