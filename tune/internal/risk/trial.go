package risk

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/predict"
	"github.com/ogstune/ogstune/internal/trend"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
)

// A probedInput is the data, or the data with one probe, ready for any filter.
type probedInput struct {
	y []float64
	// enlarged is the ratio of its probe to SURE's, or 0 if they are the same.
	enlarged float64
	// The bypass holds the part of the probe that the baseline would follow.
	domain.Bypass
	domain.Excerpt
}

// prepareInputs does for each of SURE's inputs what no filter changes.
func (r *Estimator) prepareInputs() (err error) {
	for i, passed := range r.Inputs() {
		in := &probedInput{y: r.Y, Bypass: domain.Bypass{Mask: r.Silent}}
		if i > 0 {
			in.y, in.enlarged = r.probing.asFilterSees(passed, r.Y)
			in.y = r.followProbe(r.counts.stabilized(in.y))
		}
		values := in.y
		if i > 0 && r.Baseline != model.NoBaseline {
			// Medians would make the probe noisy, so means stand in for them: they
			// have the same degrees of freedom.
			values = floats.SubTo(make([]float64, len(r.Y)), in.y, r.Y)
			if in.Baseline, err = trend.Fit(trend.Slice(values, r.Silent), r.Tiles.Shape, r.Tiles.Parts, model.Span(r.Baseline), trend.Mean); err != nil {
				return err
			}
			copy(values, in.y)
			in.Remove(values)
		}
		in.Excerpt = domain.Excerpt{Values: values, Shape: r.Tiles.Shape, Parts: r.Tiles.Parts, Noise: r.noise, Continuation: sync.OnceValue(func() []predict.Guess {
			return predict.Missing(values, r.Silent, math.MinInt, math.MaxInt)
		})}
		r.inputs = append(r.inputs, in)
	}
	return nil
}

// A Trial is one filter under test. It analyses each input once, when it is first needed.
type Trial struct {
	Denoiser  sure.Denoiser
	Risks     *Estimator
	transform domain.Transform
	analyses  []domain.Analysis
	analyzed  []sync.Once
}

func (r *Estimator) Trial(f domain.Filter) (_ *Trial, err error) {
	t := &Trial{Risks: r, analyses: make([]domain.Analysis, len(r.inputs)), analyzed: make([]sync.Once, len(r.inputs))}
	t.transform, err = r.Transform(f)
	t.Denoiser = r.denoiser(r.Kept, t.shrink)
	return t, err
}

// shrink runs the filter on one input, with none of that input mixed back in.
func (t *Trial) shrink(dst []float64, input int, lambda float64) error {
	w, in := t.Risks.workspaces.Get().(*domain.Workspace), t.Risks.inputs[input]
	defer t.Risks.workspaces.Put(w)
	t.analyzed[input].Do(func() {
		spare, _ := t.Risks.analyses.Get().(domain.Analysis)
		t.analyses[input] = t.transform.Analyze(in.Excerpt, spare, w)
	})
	err := t.analyses[input].Shrink(dst, lambda, 1, w)
	in.Restore(dst, in.y)
	return err
}

// Release hands the trial's memory on. It may not be run again.
func (t *Trial) Release() {
	for _, a := range t.analyses {
		if a != nil {
			t.Risks.analyses.Put(a)
		}
	}
}

// denoiser returns f, with a share of the input mixed back in, as SURE is to see it.
func (r *Estimator) denoiser(kept float64, f sure.ByInput) sure.Denoiser {
	mixed := func(dst []float64, input int, lambda float64) error {
		err := f(dst, input, lambda)
		if r.counts != nil {
			r.counts.restore(dst, input, kept)
			return err
		}
		domain.Bypass{Kept: kept}.Restore(dst, r.inputs[input].y)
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

// Sum is a weighted sum of filters, each at its own λ, with a share of the input.
// It keeps no analysis, so that a blend needs the memory of one filter.
func (r *Estimator) Sum(terms []domain.Term, kept float64) sure.Denoiser {
	return r.denoiser(kept, func(dst []float64, input int, _ float64) error {
		clear(dst)
		part := make([]float64, len(dst))
		for _, term := range terms {
			t, err := r.Trial(term.Filter)
			if err != nil {
				return err
			}
			if err := t.shrink(part, input, term.LambdaOverSigma); err != nil {
				return err
			}
			t.Release()
			floats.AddScaled(dst, term.Weight, part)
		}
		return nil
	})
}
