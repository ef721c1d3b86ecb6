package tune

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/mend"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/sure"
)

// Missing samples take no part in what is measured, but a filter needs values for them:
//
//   - The input holds stand-ins, which are a smooth function of the observed samples.
//     In a series, those of a long gap are silence.
//   - The noise is measured without them, or in a series with imitations of it in their place.
//   - The risk leaves them out, and its probes reach them only through their neighbours.
//   - The output has NaN there again, unless they were filled.

// bridgeGaps is the stage after which every sample has a value.
func bridgeGaps(ctx context.Context, in *input, job *repairJob) (*input, error) {
	if in.missing == 0 {
		return in, nil
	} else if in.missing == in.samples() {
		return nil, errors.New("every sample is missing")
	}
	var left atomic.Int64
	out, err := in.rewritten(ctx, job.workers, blockSize, mend.Reach, func(_ context.Context, w window) error {
		if missing := mend.Missing(w.values, in.parts); missing != nil {
			left.Add(int64(silence.Count(missing[w.lo:w.hi]) / in.parts))
			mend.Bridge(w.values, missing, in.shape, in.parts)
		}
		return nil
	})
	if err == nil && left.Load() > 0 {
		out.unfilled, job.missing = in, int(left.Load())
		job.diagnostics = append(job.diagnostics, gapsStay(job.missing, in.samples()))
	}
	return out, err
}

func gapsStay(missing, samples int) Diagnostic {
	return diagnose(CodeGaps, "Missing samples stay missing, and have no part in σ or the estimated error: %d of %d.", missing, samples)
}

// reopenGaps puts back the missing samples among the values from offset on.
func (in *input) reopenGaps(dst []float64, offset int) error {
	if in.unfilled == nil {
		return nil
	}
	buffer := make([]float64, min(len(dst), blockSize))
	for block := range slices.Chunk(dst, blockSize) {
		was := buffer[:len(block)]
		if err := in.unfilled.read(was, offset); err != nil {
			return err
		}
		for i, missing := range mend.Missing(was, in.parts) {
			if missing {
				block[i] = was[i]
			}
		}
		offset += len(block)
	}
	return nil
}

// gapsAt marks which of n values from offset on were not observed; nil if all were.
func (in *input) gapsAt(offset, n int) ([]bool, error) {
	if in.missing == 0 {
		return nil, nil
	}
	values := heap.Make[float64](n)
	err := in.original.read(values, offset)
	return mend.Missing(values, in.parts), err
}

// gapsIn is gapsAt for a set of tiles.
func (in *input) gapsIn(s tileSet) ([]bool, error) {
	if in.missing == 0 {
		return nil, nil
	}
	values, err := s.view(in.original)
	return mend.Missing(values, in.parts), err
}

// imitateGaps is for values of a series, from offset on, on which noise is to be measured.
func (in *input) imitateGaps(values []float64, offset int) error {
	gaps, err := in.gapsAt(offset, len(values))
	mend.Imitate(values, gaps, in.parts)
	return err
}

// observed returns other, which has the same layout, with zeros where in has gaps.
func (in *input) observed(other *input) *input {
	if in.missing == 0 {
		return other
	}
	return &input{layout: in.layout, source: observedPart{in, other}}
}

type observedPart struct{ gapped, other *input }

func (p observedPart) Len() int { return p.other.samples() }

func (p observedPart) ReadAt(dst []float64, offset int) error {
	gaps, err := p.gapped.gapsAt(offset, len(dst))
	if err == nil {
		err = p.other.read(dst, offset)
	}
	silence.Clear(dst, gaps)
	return err
}

// perObserved turns means over all the samples into means over those that were observed.
func (in *input) perObserved(p sure.Point) sure.Point {
	ratio := float64(in.samples()) / float64(in.samples()-in.missing)
	p.MSE, p.StdError, p.TrueMSE = ratio*p.MSE, ratio*p.StdError, ratio*p.TrueMSE
	return p
}

// withNaN returns y, or a copy of it with NaN in the gaps.
func withNaN(y []float64, gaps []bool) []float64 {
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

// followProbe returns the data with a probe, whose stand-ins have moved as they would if the data had.
func (r *riskEstimator) followProbe(probed []float64) []float64 {
	if r.gaps == nil {
		return probed
	}
	bridged := func(y []float64) []float64 {
		y = slices.Clone(y)
		mend.Bridge(y, r.gaps, r.tiles.shape, r.tiles.parts)
		return y
	}
	if r.bridged == nil {
		r.bridged = bridged(r.y)
	}
	moved := bridged(probed)
	for i, missing := range r.gaps {
		if missing && r.silent != nil && r.silent[i] {
			moved[i] = r.y[i]
		} else if missing {
			moved[i] += r.y[i] - r.bridged[i]
		}
	}
	return moved
}

// hasSilence reports whether any observed value is silence.
func (r *riskEstimator) hasSilence() bool {
	return silence.Count(silence.Either(r.silent, r.gaps)) > silence.Count(r.gaps)
}

// skipGaps gives dst the data's own values in the gaps, where it then has no error.
func (r *riskEstimator) skipGaps(dst []float64) {
	for i, missing := range r.gaps {
		if missing {
			dst[i] = r.y[i]
		}
	}
}
