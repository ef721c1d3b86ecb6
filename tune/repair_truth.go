package tune

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/ogstune/ogstune/internal/numeric"
)

// measureTrueGain sets the true errors of a result with repairs by the data as they came and
// the output as it is written. The risk's own compare only the repaired data, where they were observed.
func (t *tuner) measureTrueGain(ctx context.Context, r *Result) error {
	if t.truth == nil || len(r.Repaired) == 0 || r.Sigma == 0 {
		return nil
	}
	var before, after errorSum
	total, block := t.data.samples()*t.data.parts, longChannel
	if !t.data.isSeries() {
		block = total
	}
	for offset := 0; offset < total; offset += block {
		clean, y := make([]float64, min(block, total-offset)), make([]float64, min(block, total-offset))
		if err := errors.Join(t.truth.original.read(clean, offset), t.data.original.read(y, offset)); err != nil {
			return fmt.Errorf("comparing with the clean signal: %w", err)
		}
		before.add(y, clean, r.Sigma)
		if t.data.isSeries() {
			if err := r.output.Read(ctx, y, offset); err != nil {
				return err
			}
		} else if whole, err := r.output.Data(ctx); err != nil {
			return err
		} else if y = whole.Real; whole.Complex != nil {
			y = numeric.Floats(whole.Complex)
		}
		after.add(y, clean, r.Sigma)
	}
	r.TrueSNRBefore, r.TrueSNRAfter = decibels(before.signal, before.gap), decibels(after.signal, after.gap)
	r.TrueMSE = new(after.gap / max(1, after.values) * float64(t.data.parts) * r.Sigma * r.Sigma)
	return nil
}

// An errorSum leaves out the values that are missing on either side.
type errorSum struct{ signal, gap, values float64 }

func (s *errorSum) add(y, clean []float64, unit float64) {
	for i, x := range clean {
		if gap := (y[i] - x) / unit; !math.IsNaN(gap) {
			s.signal, s.gap, s.values = s.signal+x/unit*(x/unit), s.gap+gap*gap, s.values+1
		}
	}
}
