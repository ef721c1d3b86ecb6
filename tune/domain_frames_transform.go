package tune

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

func (t blockFrames) margins() margins {
	cells := 1 // for each sample
	var axes []margins
	for axis, side := range t.frame {
		hop, linked := stft.BlockHop(side), 0
		if t.TwoSided {
			linked = t.K[1] - 1
		} else if t.Across == Blocks {
			linked = t.K[axis] - 1
		}
		axes, cells = append(axes, margins{halo: t.Iterations*linked*hop + side, align: hop}), cells*side/hop
	}
	return margins{align: 1, axes: axes, footprint: cells * (2*t.Shifts + 4)}
}

// grid spreads the alignments evenly over a hop. Each axis takes them in another order.
func (t blockFrames) grid(x excerpt, shift int) (*stft.Grid, error) {
	delay := make([]int, len(t.frame))
	for axis, side := range t.frame {
		if side%2 == 0 {
			delay[axis] = shift * (2*axis + 1) % t.Shifts * (side / 2) / t.Shifts
		}
	}
	return newGrid(x.shape, x.parts, t.frame, delay)
}

func newGrid(shape []int, parts int, frame, delay []int) (*stft.Grid, error) {
	if parts == 2 {
		return stft.NewComplexGrid(shape, frame, delay)
	}
	return stft.NewGrid(shape, frame, delay)
}

type blockSpectra struct {
	blockFrames
	shifts []blockSpectrum
	err    error
}

type blockSpectrum struct {
	*stft.Grid
	coef  []complex128
	power []float64 // whitened
}

// splitsMeans is false for a series, to which zero is a frequency like any other.
func (t blockFrames) splitsMeans() bool { return len(t.frame) > 1 }

func (t blockFrames) analyze(x excerpt, spare analysis, _ *workspace) analysis {
	a := recycled[blockSpectra](spare)
	a.blockFrames = t
	for len(a.shifts) < t.Shifts {
		a.shifts = append(a.shifts, blockSpectrum{})
	}
	for shift := range t.Shifts {
		s := &a.shifts[shift]
		if s.Grid, a.err = t.grid(x, shift); a.err != nil {
			break
		}
		if s.coef = s.Forward(s.coef, x.values); t.splitsMeans() {
			s.SplitMeans(s.coef)
		}
		s.power = numeric.Reuse(s.power, len(s.coef))
		for i, c := range s.coef {
			s.power[i] = float64(real(c)*real(c)) + float64(imag(c)*imag(c))
		}
		if x.noise.axes != nil {
			levels := x.noise.binPowers(s.Grid, t.frame)
			blocks := len(s.power) / len(levels)
			for bin, level := range levels {
				floats.Scale(1/level, s.power[bin*blocks:][:blocks])
			}
		}
	}
	return a
}

func (a *blockSpectra) shrink(dst []float64, lambda, sigma float64, w *workspace) error {
	if a.err != nil {
		return a.err
	}
	for shift, s := range a.shifts[:a.Shifts] {
		w.shrunk = numeric.Reuse(w.shrunk, len(s.coef))
		if err := a.shrinkGroups(w.shrunk, s, lambda, sigma, w); err != nil {
			return err
		}
		if a.splitsMeans() {
			s.JoinMeans(w.shrunk)
		}
		if shift == 0 {
			s.Inverse(dst, w.shrunk, nil)
			continue
		}
		w.wave = s.Inverse(w.wave, w.shrunk, nil)
		floats.Add(dst, w.wave)
	}
	if a.Shifts > 1 {
		floats.Scale(1/float64(a.Shifts), dst)
	}
	return nil
}

// shrinkGroups gives the solver, whose rank is at most 3, the parts of the
// coefficients that no group leaves.
func (a *blockSpectra) shrinkGroups(dst []complex128, s blockSpectrum, lambda, sigma float64, w *workspace) error {
	bins, blocks := ogs.Shape(s.Bins()), ogs.Shape(s.Blocks())
	// Part p is the cells p·step, p·step + stride, and so on.
	var shape, k ogs.Shape
	step, stride := 0, 1
	switch {
	case len(bins) == 1:
		shape, k = ogs.Shape{bins[0], blocks[0]}, a.K
	case a.Across == Blocks && len(bins) == 2:
		shape, k = ogs.Shape{bins.Size(), blocks[0], blocks[1]}, ogs.Shape{1, a.K[0], a.K[1]}
	case a.Across == Blocks:
		shape, k, step = blocks, a.K, blocks.Size()
	case len(bins) == 2 || a.K[2] == 1:
		shape, k = ogs.Shape{bins[0], bins[1], len(dst) / (bins[0] * bins[1])}, ogs.Shape{a.K[0], a.K[1], 1}
	default:
		shape, k, step, stride = bins, a.K, 1, blocks.Size()
	}
	for part := range len(dst) / shape.Size() {
		first := part * step
		power := s.power[first:][:shape.Size()]
		if stride > 1 {
			w.wave = numeric.Reuse(w.wave, len(power))
			power = w.wave
			for i := range power {
				power[i] = s.power[first+i*stride]
			}
		}
		gain, err := a.gain(power, shape, k, lambda, sigma, w)
		if err != nil {
			return err
		}
		for i, g := range gain {
			c := s.coef[first+i*stride]
			dst[first+i*stride] = complex(g*real(c), g*imag(c))
		}
	}
	return nil
}
