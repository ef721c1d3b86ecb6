package risk

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// countTrials leads from the counts that the risk is measured on to what a filter
// sees, and back. Everything in it is in units of σ.
type countTrials struct {
	noise.Detector
	recorded [][]float64 // the counts, and then the counts with each probe
	baseline []float64   // what their stabilised values exceed the filter's input by
	exact    []bool      // silence and gaps
}

// poseCounts turns p, the problem of r's stabilised residual, into that of the counts.
func poseCounts(nd *model.Data, p *sure.Problem, r *Estimator, truth *samples.Input) error {
	if nd.Noise.Counts == nil {
		return nil
	}
	d, unit := nd.Noise.Counts.Detector, 1/nd.Noise.Sigma
	y, err := r.Tiles.Gather(nil, nd.Read)
	if err != nil {
		return err
	}
	floats.Scale(unit, y)
	c := &countTrials{
		Detector: noise.Detector{Gain: d.Gain * unit, ReadNoise: d.ReadNoise * unit, Dark: d.Dark * unit},
		recorded: [][]float64{y}, baseline: slices.Clone(y), exact: silence.Either(r.Silent, r.Gaps),
	}
	c.Stabilize(c.baseline, 1)
	floats.Sub(c.baseline, r.Y)
	r.counts = c

	p.Y, p.SigmaFromY = y, false
	if nd.Noise.Profiles != nil {
		p.Color = inTurn(p.Color, func(b []float64) {
			for i, v := range y {
				b[i] *= math.Sqrt(max(0, c.Variance(v)))
			}
		})
	} else {
		p.Color, p.Counts = nil, &sure.Counts{Gain: c.Gain, Intercept: c.Variance(0), Scale: slices.Repeat([]float64{1}, len(y))}
		silence.Clear(p.Counts.Scale, c.exact)
	}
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

// stabilized takes the next of the probed inputs, and returns it as a filter is to see it.
func (c *countTrials) stabilized(probed []float64) []float64 {
	if c == nil {
		return probed
	}
	c.recorded = append(c.recorded, probed)
	seen := slices.Clone(probed)
	c.Stabilize(seen, 1)
	floats.Sub(seen, c.baseline)
	return seen
}

// restore turns what a filter made of one input into the output.
func (c *countTrials) restore(dst []float64, input int, kept float64) {
	floats.Add(dst, c.baseline)
	model.ToCounts(dst, c.recorded[input], c.exact, c.Detector, 1, kept)
}
