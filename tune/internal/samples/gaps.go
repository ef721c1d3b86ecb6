package samples

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/mend"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/sure"
)

// ReopenGaps puts back the missing samples among the values from offset on.
func (in *Input) ReopenGaps(dst []float64, offset int) error {
	if in.Unfilled == nil {
		return nil
	}
	buffer := make([]float64, min(len(dst), BlockSize))
	for block := range slices.Chunk(dst, BlockSize) {
		was := buffer[:len(block)]
		if err := in.Unfilled.Read(was, offset); err != nil {
			return err
		}
		for i, missing := range mend.Missing(was, in.Parts) {
			if missing {
				block[i] = was[i]
			}
		}
		offset += len(block)
	}
	return nil
}

// GapsAt marks which of n values from offset on were not observed; nil if all were.
func (in *Input) GapsAt(offset, n int) ([]bool, error) {
	if in.Missing == 0 {
		return nil, nil
	}
	values := heap.Make[float64](n)
	err := in.Original.Read(values, offset)
	return mend.Missing(values, in.Parts), err
}

// GapsIn is GapsAt for a set of tiles.
func (in *Input) GapsIn(s TileSet) ([]bool, error) {
	if in.Missing == 0 {
		return nil, nil
	}
	values, err := s.View(in.Original)
	return mend.Missing(values, in.Parts), err
}

// ImitateGaps is for values of a series, from offset on, on which noise is to be measured.
func (in *Input) ImitateGaps(values []float64, offset int) error {
	gaps, err := in.GapsAt(offset, len(values))
	mend.Imitate(values, gaps, in.Parts)
	return err
}

// Observed returns other, which has the same layout, with zeros where in has gaps.
func (in *Input) Observed(other *Input) *Input {
	if in.Missing == 0 {
		return other
	}
	return &Input{Layout: in.Layout, Source: observedPart{in, other}}
}

type observedPart struct{ gapped, other *Input }

func (p observedPart) Len() int { return p.other.Samples() }

func (p observedPart) ReadAt(dst []float64, offset int) error {
	gaps, err := p.gapped.GapsAt(offset, len(dst))
	if err == nil {
		err = p.other.Read(dst, offset)
	}
	silence.Clear(dst, gaps)
	return err
}

// PerObserved turns means over all the samples into means over those that were observed.
func (in *Input) PerObserved(p sure.Point) sure.Point {
	ratio := float64(in.Samples()) / float64(in.Samples()-in.Missing)
	p.MSE, p.StdError, p.TrueMSE = ratio*p.MSE, ratio*p.StdError, ratio*p.TrueMSE
	return p
}

// WithNaN returns y, or a copy of it with NaN in the gaps.
func WithNaN(y []float64, gaps []bool) []float64 {
	if gaps != nil {
		y = slices.Clone(y)
	}
	for i, missing := range gaps {
		if missing {
			y[i] = math.NaN()
		}
	}
	return y
}
