package repair

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/ogstune/ogstune/internal/mend"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// Missing samples take no part in what is measured, but a filter needs values for them:
//
//   - The input holds stand-ins, which are a smooth function of the observed samples.
//     In a series, those of a long gap are silence.
//   - The noise is measured without them, or in a series with imitations of it in their place.
//   - The risk leaves them out, and its probes reach them only through their neighbours.
//   - The output has NaN there again, unless they were filled.

// bridgeGaps is the stage after which every sample has a value.
func bridgeGaps(ctx context.Context, in *samples.Input, job *Job) (*samples.Input, error) {
	if in.Missing == 0 {
		return in, nil
	} else if in.Missing == in.Samples() {
		return nil, errors.New("every sample is missing")
	}
	var left atomic.Int64
	out, err := in.Rewritten(ctx, job.Workers, samples.BlockSize, mend.Reach, func(_ context.Context, w samples.Window) error {
		if missing := mend.Missing(w.Values, in.Parts); missing != nil {
			left.Add(int64(silence.Count(missing[w.Lo:w.Hi]) / in.Parts))
			mend.Bridge(w.Values, missing, in.Shape, in.Parts)
		}
		return nil
	})
	if err == nil && left.Load() > 0 {
		out.Unfilled, job.missing = in, int(left.Load())
		job.diagnostics = append(job.diagnostics, GapsStay(job.missing, in.Samples()))
	}
	return out, err
}

func GapsStay(missing, samples int) diag.Diagnostic {
	return diag.Newf(diag.CodeGaps, "Missing samples stay missing, and have no part in σ or the estimated error: %d of %d.", missing, samples)
}
