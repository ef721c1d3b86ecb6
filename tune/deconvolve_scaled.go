package tune

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/tune/internal/blur"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// A kernel of one sample only scales. The data are denoised as any others, and the output is divided by it.

func tuneScaled(ctx context.Context, data Data, s *Settings) (*Result, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	plain, gain := *s, s.Deconvolution.Kernel[0]
	plain.Deconvolution = nil
	if s.Truth != nil {
		truth, err := samples.NewInput(*s.Truth, s.Workers)
		if err == nil {
			truth, err = truth.Rewritten(ctx, s.Workers, samples.BlockSize, 0, func(_ context.Context, w samples.Window) error {
				floats.Scale(gain, w.Values)
				return nil
			})
		}
		if err != nil {
			return nil, fmt.Errorf("the clean signal: %w", err)
		}
		plain.Truth = new(truth.AsData())
	}
	r, err := Tune(ctx, data, &plain)
	if err != nil {
		return nil, err
	}
	if r.output, err = r.output.dividedBy(ctx, s.Deconvolution); err != nil {
		return nil, err
	}
	r.restateFor(r.output.Recipe.Deconvolution)
	return r, nil
}

func applyScaled(ctx context.Context, data Data, r Recipe, o *Options) (*Output, error) {
	d := r.Deconvolution
	r.Deconvolution = nil
	plain, err := Apply(ctx, data, r, o)
	if err != nil {
		return nil, err
	}
	return plain.dividedBy(ctx, d)
}

func (o *Output) dividedBy(ctx context.Context, d *Deconvolution) (_ *Output, err error) {
	if o.Recipe.Deconvolution, err = blur.ResolveKernel(d, o.data.Layout); err != nil {
		return nil, err
	}
	divided, err := o.data.Rewritten(ctx, 1, samples.BlockBudget, 0, func(ctx context.Context, w samples.Window) error {
		defer floats.Scale(1/d.Kernel[0], w.Values)
		if o.data.IsSeries() {
			return o.Read(ctx, w.Values, w.Start)
		}
		whole, err := o.Data(ctx)
		copy(w.Values, slices.Concat(whole.Real, numeric.Floats(whole.Complex)))
		return err
	})
	if err != nil {
		return nil, err
	}
	return finishedOutput(divided, o.Recipe, o.Diagnostics)
}
