package tune

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
)

// A kernel of one sample only scales. The data are denoised as any others, and the output is divided by it.

func tuneScaled(ctx context.Context, data Data, s *Settings) (*Result, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	plain, gain := *s, s.Deconvolution.Kernel[0]
	plain.Deconvolution = nil
	if s.Truth != nil {
		truth, err := newInput(*s.Truth, s.Workers)
		if err == nil {
			truth, err = truth.rewritten(ctx, s.Workers, blockSize, 0, func(_ context.Context, w window) error {
				floats.Scale(gain, w.values)
				return nil
			})
		}
		if err != nil {
			return nil, fmt.Errorf("the clean signal: %w", err)
		}
		plain.Truth = new(truth.asData())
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
	if o.Recipe.Deconvolution, err = d.resolved(o.data.layout); err != nil {
		return nil, err
	}
	divided, err := o.data.rewritten(ctx, 1, blockBudget, 0, func(ctx context.Context, w window) error {
		defer floats.Scale(1/d.Kernel[0], w.values)
		if o.data.isSeries() {
			return o.Read(ctx, w.values, w.start)
		}
		whole, err := o.Data(ctx)
		copy(w.values, slices.Concat(whole.Real, numeric.Floats(whole.Complex)))
		return err
	})
	if err != nil {
		return nil, err
	}
	return finishedOutput(divided, o.Recipe, o.Diagnostics)
}
