package tune

import (
	"context"
	"math"
	"slices"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/tune/internal/diag"
)

// targets are the files that are written for one input. Either may be nil.
type targets struct{ denoised, removed *dataio.Output }

// residual returns where what is removed from file i is written, or "".
func (b *Batch) residual(i int) string {
	if len(b.Residuals) == 0 {
		return ""
	}
	return b.Residuals[i]
}

// targetsOf checks, before any work, that f's files can be written. It is nil if there are none.
func (b *Batch) targetsOf(ctx context.Context, f *openFile, saved *Saved) (_ *targets, err error) {
	if b.residual(f.index) != "" && (b.settings.Deconvolution != nil || saved != nil && saved.Recipe.Deconvolution != nil) {
		return nil, diag.SettingsErrorf("--residual is the input less the output, which after deconvolution is not what was removed")
	}
	plan := func(path string) (out *dataio.Output) {
		if path == "" || err != nil {
			return nil
		}
		if out, err = dataio.NewOutput(path, f.File, b.Stdout); err == nil && !b.settings.Repairs.Fill {
			err = out.CheckGaps(ctx)
		}
		return out
	}
	t := targets{plan(b.output(f.index)), plan(b.residual(f.index))}
	if err != nil || t == (targets{}) {
		return nil, err
	}
	return &t, nil
}

// write writes the residual first, since the output may replace the input.
func (t *targets) write(ctx context.Context, in *dataio.Channels, denoised dataio.Replacement, o dataio.WriteOptions) (warnings []string, err error) {
	if t.removed != nil {
		quietly := dataio.WriteOptions{Workers: o.Workers}
		if warnings, err = in.Write(ctx, t.removed, removedFrom(in, denoised), quietly); err != nil {
			return nil, err
		}
		for i, text := range warnings {
			warnings[i] = "In the residual, " + text
		}
	}
	if t.denoised == nil {
		return warnings, nil
	}
	more, err := in.Write(ctx, t.denoised, denoised, o)
	return append(warnings, more...), err
}

// removedFrom returns each signal less its replacement.
func removedFrom(in *dataio.Channels, denoised dataio.Replacement) dataio.Replacement {
	subtract := func(c int, x []float64, offset int) error {
		y := in.Signals[c].Floats()
		if source := in.Signals[c].Source; source != nil {
			y = make([]float64, len(x))
			if err := source.ReadAt(y, offset); err != nil {
				return err
			}
			offset = 0
		}
		for i, v := range y[offset:][:len(x)] {
			if math.IsNaN(v) { // nothing is removed from a gap that is filled
				v = x[i]
			}
			x[i] = v - x[i]
		}
		return nil
	}
	return dataio.Replacement{
		Whole: func(c int) (dataio.Array, error) {
			x, err := denoised.Whole(c)
			if err != nil {
				return x, err
			}
			x.Real, x.Complex = slices.Clone(x.Real), slices.Clone(x.Complex) // they may be kept for the output
			return x, subtract(c, x.Floats(), 0)
		},
		Block: func(c int, x []float64, offset int) error {
			if err := denoised.Block(c, x, offset); err != nil {
				return err
			}
			return subtract(c, x, offset)
		},
	}
}
