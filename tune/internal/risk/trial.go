package risk

import (
	"context"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/predict"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/lean"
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
func (r *Estimator) prepareInputs(nd *model.Data) error {
	fitBaseline, err := nd.LinearBaseline(r.Baseline, r.Tiles, r.Silent)
	if err != nil {
		return err
	}
	for i, passed := range r.Inputs() {
		in := &probedInput{y: r.Y, Bypass: domain.Bypass{Mask: r.Silent}}
		if i > 0 {
			in.y, in.enlarged = r.probing.asFilterSees(passed, r.Y)
			in.y = r.followProbe(r.changed.forward(in.y))
		}
		values := in.y
		if i > 0 && r.Baseline != model.NoBaseline {
			if in.Baseline, err = fitBaseline(floats.SubTo(make([]float64, len(r.Y)), in.y, r.Y)); err != nil {
				return err
			}
			values = slices.Clone(in.y)
			in.Remove(values)
		}
		in.Excerpt = domain.Excerpt{Values: values, Shape: r.Tiles.Shape, Parts: r.Tiles.Parts, Noise: r.noise, Continuation: sync.OnceValue(func() []predict.Guess {
			return r.continuation(in)
		})}
		r.inputs = append(r.inputs, in)
	}
	return nil
}

// A Trial is one denoiser under test. It analyses each input once, when it is first needed.
type Trial struct {
	Denoiser  sure.Denoiser
	risks     *Estimator
	transform domain.Transform
	analyses  []domain.Analysis
	analyzed  []sync.Once
}

func (r *Estimator) Trial(transform domain.Transform) *Trial {
	if r.ragged {
		transform = lean.Around(transform)
	}
	t := &Trial{risks: r, transform: transform, analyses: make([]domain.Analysis, len(r.inputs)), analyzed: make([]sync.Once, len(r.inputs))}
	t.Denoiser = r.denoiser(r.Kept, t.shrink)
	return t
}

// Curve returns the risk at each of lambdas, in their order.
func (t *Trial) Curve(ctx context.Context, lambdas ...float64) ([]sure.Point, error) {
	return t.risks.Curve(ctx, t.Denoiser, lambdas)
}

// shrink runs the filter on one input, with none of that input mixed back in.
func (t *Trial) shrink(dst []float64, input int, lambda float64) error {
	w, in := t.risks.workspaces.Get().(*domain.Workspace), t.risks.inputs[input]
	defer t.risks.workspaces.Put(w)
	t.analyzed[input].Do(func() {
		spare, _ := t.risks.analyses.Get().(domain.Analysis)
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
			t.risks.analyses.Put(a)
		}
	}
}

// denoiser returns f, with a share of the input mixed back in, as SURE is to see it.
func (r *Estimator) denoiser(kept float64, f sure.ByInput) sure.Denoiser {
	mixed := func(dst []float64, input int, lambda float64) error {
		err := f(dst, input, lambda)
		if r.changed != nil {
			r.changed.restore(dst, input, kept)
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
