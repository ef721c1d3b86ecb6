package repair

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// A declipPlan is the outcome of a rehearsal in which the rails are drawn in further.
type declipPlan struct {
	restorer
	// share is how much of the solver's rise is kept. Frames carry a steep flank on
	// into a peak, which is right for a wave but not for a plateau, as in an image.
	share float64
}

// planDeclipping sets the noise level, the frame and the share. Audio is waves, and its frame is known.
func (r restorer) planDeclipping(ctx context.Context, in *samples.Input, job *Job) (declipPlan, error) {
	h, err := newRehearsal(ctx, in, job, r.isClipped)
	if err != nil {
		return declipPlan{}, err
	}
	sides := h.sides()
	r.side, r.sigma = sides[0], h.sigma
	plan, inner := declipPlan{r, 1}, r
	if in.IsAudio() {
		return plan, nil
	} else if inner.rails = innerRails(h.values, r.rails); !(inner.rails[0] < inner.rails[1]) {
		return plan, nil
	}
	y := slices.Clone(h.values)
	for i, v := range y {
		y[i] = max(inner.rails[0], min(v, inner.rails[1]))
	}
	shares, losses := make([]float64, len(sides)), make([]float64, len(sides))
	err = parallel.For(ctx, job.Workers, len(sides), func(ctx context.Context, _, i int) error {
		trial := inner
		trial.side = sides[i]
		rise, _, err := trial.rise(ctx, y, h.Layout)
		shares[i], losses[i] = r.bestShare(h.values, y, rise)
		return err
	})
	const clearly = 0.8 // of the loss
	best := floats.MinIdx(losses)
	if losses[best] >= clearly*losses[0] {
		best = 0
	}
	plan.side, plan.share = sides[best], shares[best]
	return plan, err
}

// innerRails clip about as many more values as the rails do, but enough to judge by, and not most of the rest.
func innerRails(values []float64, rails [2]float64) [2]float64 {
	const fewest = 32
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(sorted)
	below, _ := slices.BinarySearch(sorted, math.Nextafter(rails[0], math.Inf(1)))
	end, _ := slices.BinarySearch(sorted, rails[1])
	free := sorted[below:end]
	if len(free) == 0 {
		return [2]float64{}
	}
	if below > 0 {
		rails[0] = free[min(max(below, fewest), len(free)/4)]
	}
	if above := len(sorted) - end; above > 0 {
		rails[1] = free[len(free)-1-min(max(above, fewest), len(free)/4)]
	}
	return rails
}

// bestShare returns the share of the rise that brings y nearest the values, and the loss that is left.
// Of a value at one of r's own rails only a shortfall counts, since the truth lies beyond.
func (r restorer) bestShare(values, y, rise []float64) (share, least float64) {
	const steps = 20
	var cut []int
	unit := 0.0
	for i, v := range values {
		if lost := math.Abs(v - y[i]); lost > 0 {
			cut, unit = append(cut, i), max(unit, lost)
		}
	}
	least = math.Inf(1)
	for step := steps; step >= 0; step-- {
		s, loss := float64(step)/steps, 0.0
		for _, i := range cut {
			if miss := (s*math.Abs(rise[i]) - math.Abs(values[i]-y[i])) / unit; miss < 0 || !r.isClipped(values[i]) {
				loss += miss * miss
			}
		}
		if loss < least {
			share, least = s, loss
		}
	}
	return share, least
}
