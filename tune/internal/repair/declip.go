package repair

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/inverse"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/screen"
)

// declip is the stage of [Repairs.Declip]. It comes first, while the rails are exact.
func declip(ctx context.Context, in *samples.Input, job *Job) (_ *samples.Input, err error) {
	if !job.Declip {
		return in, nil
	}
	r := restorer{rails: job.Rails}
	if r.declips() {
		// A rail that is given as 1 may have been stored as 32767/32768.
		for side, inward := range []float64{1e-3, -1e-3} {
			if rail := math.Abs(job.Rails[side]); rail != noRail {
				r.rails[side] += inward * min(rail, job.Rails[1]-job.Rails[0])
			}
		}
	} else {
		if r.rails, err = findRails(in); err != nil {
			return nil, err
		}
	}
	record := Repair{Kind: RepairDeclip}
	if r.declips() {
		var plan declipPlan
		if plan, err = r.planDeclipping(ctx, in, job); err != nil {
			return nil, err
		}
		in, record, err = plan.restoreAll(ctx, in, job, RepairDeclip, r.isClipped, func(ctx context.Context, r restorer, y []float64, l samples.Layout) (inverse.Status, error) {
			rise, status, err := r.rise(ctx, y, l)
			floats.AddScaled(y, plan.share, rise)
			return status, err
		})
	}
	if record.Text = "no clipping found"; record.Samples > 0 {
		record.Text = fmt.Sprintf("%s restored, %s", diag.CountOf(record.Samples, "clipped sample"), railsText(cmp.Or(job.Rails, r.rails)))
		job.diagnostics = append(job.diagnostics, diag.Newf(diag.CodeRestored, "Declipped samples are guesses, and the estimated error leaves theirs out: they are %g %% of the data.",
			diag.TwoDigits(100*float64(record.Samples)/float64(in.Samples()))))
	}
	job.done = append(job.done, record)
	return in, err
}

// rise returns how far the solver moves each value of y. It is NaN for those that are missing.
func (r restorer) rise(ctx context.Context, y []float64, l samples.Layout) ([]float64, inverse.Status, error) {
	restored := heap.Clone(y)
	status, err := r.restore(ctx, restored, l)
	return floats.SubTo(restored, restored, y), status, err
}

func railsText(rails [2]float64) string {
	switch {
	case rails[0] == -noRail:
		return fmt.Sprintf("above %.6g", rails[1])
	case rails[1] == noRail:
		return fmt.Sprintf("below %.6g", rails[0])
	}
	return fmt.Sprintf("beyond %.6g and %.6g", rails[0], rails[1])
}

const noRail = screen.NoRail

// findRails returns zeros if samples pile up at neither end of the range.
func findRails(in *samples.Input) (rails [2]float64, err error) {
	ends, buffer := screen.NewEnds(), make([]float64, samples.BlockSize)
	for offset, total := 0, in.Samples()*in.Parts; offset < total; offset += samples.BlockSize {
		values := buffer[:min(samples.BlockSize, total-offset)]
		if err := in.Read(values, offset); err != nil {
			return rails, err
		}
		ends.Add(values)
	}
	if found, clipped := ends.Rails(); clipped > 0 {
		rails = found
	}
	return rails, nil
}
