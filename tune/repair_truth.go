package tune

import (
	"context"
	"errors"
	"fmt"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// measureTrueGain sets the true errors of a result with repairs by the data as they came and
// the output as it is written. The risk's own compare only the repaired data, where they were observed.
func (t *tuner) measureTrueGain(ctx context.Context, r *Result) error {
	if t.truth == nil || len(r.Repaired) == 0 || r.Sigma == 0 {
		return nil
	}
	var before, after samples.ErrorSum
	total, block := t.data.Samples()*t.data.Parts, samples.LongChannel
	if !t.data.IsSeries() {
		block = total
	}
	for offset := 0; offset < total; offset += block {
		clean, y := make([]float64, min(block, total-offset)), make([]float64, min(block, total-offset))
		if err := errors.Join(t.truth.Original.Read(clean, offset), t.data.Original.Read(y, offset)); err != nil {
			return fmt.Errorf("comparing with the clean signal: %w", err)
		}
		before.Add(y, clean, r.Sigma)
		if t.data.IsSeries() {
			if err := r.output.Read(ctx, y, offset); err != nil {
				return err
			}
		} else if whole, err := r.output.Data(ctx); err != nil {
			return err
		} else if y = whole.Real; whole.Complex != nil {
			y = numeric.Floats(whole.Complex)
		}
		after.Add(y, clean, r.Sigma)
	}
	r.TrueSNRBefore, r.TrueSNRAfter = diag.Decibels(before.Signal, before.Gap), diag.Decibels(after.Signal, after.Gap)
	r.TrueMSE = new(after.Gap / max(1, after.Values) * float64(t.data.Parts) * r.Sigma * r.Sigma)
	return nil
}
