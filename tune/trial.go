package tune

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/predict"
	"github.com/ogstune/ogstune/internal/trend"
	"github.com/ogstune/ogstune/sure"
)

// A probedInput is the data, or the data with one probe, ready for any filter.
type probedInput struct {
	y []float64
	// enlarged is the ratio of its probe to SURE's, or 0 if they are the same.
	enlarged float64
	// The bypass holds the part of the probe that the baseline would follow.
	bypass
	excerpt
}

// prepareInputs does for each of SURE's inputs what no filter changes.
func (r *riskEstimator) prepareInputs() (err error) {
	for i, passed := range r.Inputs() {
		in := &probedInput{y: r.y, bypass: bypass{mask: r.silent}}
		if i > 0 {
			in.y, in.enlarged = r.probing.asFilterSees(passed, r.y)
			in.y = r.followProbe(r.counts.stabilized(in.y))
		}
		values := in.y
		if i > 0 && r.baseline != NoBaseline {
			// Medians would make the probe noisy, so means stand in for them: they
			// have the same degrees of freedom.
			values = floats.SubTo(make([]float64, len(r.y)), in.y, r.y)
			if in.baseline, err = trend.Fit(trend.Slice(values, r.silent), r.tiles.shape, r.tiles.parts, r.baseline.span(), trend.Mean); err != nil {
				return err
			}
			copy(values, in.y)
			in.remove(values)
		}
		in.excerpt = excerpt{values, r.tiles.shape, r.tiles.parts, r.noise, sync.OnceValue(func() []predict.Guess {
			return predict.Missing(values, r.silent, math.MinInt, math.MaxInt)
		})}
		r.inputs = append(r.inputs, in)
	}
	return nil
}

// A trial is one filter under test. It analyses each input once, when it is first needed.
type trial struct {
	denoiser  sure.Denoiser
	risks     *riskEstimator
	transform transform
	analyses  []analysis
	analyzed  []sync.Once
}

func (r *riskEstimator) trial(f Filter) (_ *trial, err error) {
	t := &trial{risks: r, analyses: make([]analysis, len(r.inputs)), analyzed: make([]sync.Once, len(r.inputs))}
	t.transform, err = r.transform(f)
	t.denoiser = r.denoiser(r.kept, t.shrink)
	return t, err
}

// shrink runs the filter on one input, with none of that input mixed back in.
func (t *trial) shrink(dst []float64, input int, lambda float64) error {
	w, in := t.risks.workspaces.Get().(*workspace), t.risks.inputs[input]
	defer t.risks.workspaces.Put(w)
	t.analyzed[input].Do(func() {
		spare, _ := t.risks.analyses.Get().(analysis)
		t.analyses[input] = t.transform.analyze(in.excerpt, spare, w)
	})
	err := t.analyses[input].shrink(dst, lambda, 1, w)
	in.restore(dst, in.y)
	return err
}

// release hands the trial's memory on. It may not be run again.
func (t *trial) release() {
	for _, a := range t.analyses {
		if a != nil {
			t.risks.analyses.Put(a)
		}
	}
}

// denoiser returns f, with a share of the input mixed back in, as SURE is to see it.
func (r *riskEstimator) denoiser(kept float64, f sure.ByInput) sure.Denoiser {
	mixed := func(dst []float64, input int, lambda float64) error {
		err := f(dst, input, lambda)
		if r.counts != nil {
			r.counts.restore(dst, input, kept)
			return err
		}
		bypass{kept: kept}.restore(dst, r.inputs[input].y)
		r.skipGaps(dst)
		return err
	}
	return sure.ByInput(func(dst []float64, input int, lambda float64) error {
		if err := mixed(dst, input, lambda); err != nil {
			return err
		}
		if enlarged := r.inputs[input].enlarged; enlarged > 0 {
			plain := make([]float64, len(dst))
			if err := mixed(plain, 0, lambda); err != nil {
				return err
			}
			for i, v := range plain {
				dst[i] = v + (dst[i]-v)/enlarged
			}
		}
		inTurn(r.equalize)(r.probing.scale(dst, 1))
		return nil
	})
}

// sum is a weighted sum of filters, each at its own λ, with a share of the input.
// It keeps no analysis, so that a blend needs the memory of one filter.
func (r *riskEstimator) sum(terms []Term, kept float64) sure.Denoiser {
	return r.denoiser(kept, func(dst []float64, input int, _ float64) error {
		clear(dst)
		part := make([]float64, len(dst))
		for _, term := range terms {
			t, err := r.trial(term.Filter)
			if err != nil {
				return err
			}
			if err := t.shrink(part, input, term.LambdaOverSigma); err != nil {
				return err
			}
			t.release()
			floats.AddScaled(dst, term.Weight, part)
		}
		return nil
	})
}
