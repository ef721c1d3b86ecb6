package risk

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// changedTrials leads from the recorded values, on which the risk is measured, through a
// change of variable to what a filter sees, and back. Everything in it is in units of σ.
type changedTrials struct {
	model.Change
	recorded [][]float64 // the data, and then the data with each probe
	baseline []float64   // what their changed values exceed the filter's input by
	exact    []bool      // silence and gaps
}

// poseRecorded turns p, the problem of r's changed residual, into that of the recorded values.
func poseRecorded(nd *model.Data, p *sure.Problem, r *Estimator, truth *samples.Input) error {
	change, unit := nd.Noise.Change(), 1/nd.Noise.Sigma
	if change == nil {
		return nil
	}
	y, err := r.Tiles.Gather(nil, nd.Read)
	if err != nil {
		return err
	}
	floats.Scale(unit, y)
	c := &changedTrials{Change: change.OverSigma(), recorded: [][]float64{y}, baseline: slices.Clone(y), exact: silence.Either(r.Silent, r.Gaps)}
	c.Forward(c.baseline)
	floats.Sub(c.baseline, r.Y)
	r.changed = c

	p.Y, p.SigmaFromY = y, false
	c.Pose(p, c.exact)
	if truth == nil {
		return nil
	}
	if p.Truth, err = r.Tiles.Gather(nil, truth.Read); err != nil {
		return fmt.Errorf("the clean signal: %w", err)
	}
	floats.Scale(unit, p.Truth)
	domain.Bypass{Mask: c.exact}.Restore(p.Truth, y)
	// r.y less r.truth is the noise.
	floats.Add(floats.SubTo(r.Truth, p.Truth, y), r.Y)
	return nil
}

// forward takes the next of the probed inputs, and returns it as a filter is to see it.
func (c *changedTrials) forward(probed []float64) []float64 {
	if c == nil {
		return probed
	}
	c.recorded = append(c.recorded, probed)
	seen := slices.Clone(probed)
	c.Forward(seen)
	floats.Sub(seen, c.baseline)
	return seen
}

// restore turns what a filter made of one input into the output.
func (c *changedTrials) restore(dst []float64, input int, kept float64) {
	floats.Add(dst, c.baseline)
	c.Back(dst, c.recorded[input], c.exact, kept)
}
