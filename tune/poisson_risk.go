package tune

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/sure"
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
func (nd *noisyData) poseCounts(p *sure.Problem, r *riskEstimator, truth *input) error {
	if nd.noise.counts == nil {
		return nil
	}
	d, unit := nd.noise.counts.Detector, 1/nd.noise.Sigma
	y, err := r.tiles.gather(nil, nd.read)
	if err != nil {
		return err
	}
	floats.Scale(unit, y)
	c := &countTrials{
		Detector: noise.Detector{Gain: d.Gain * unit, ReadNoise: d.ReadNoise * unit, Dark: d.Dark * unit},
		recorded: [][]float64{y}, baseline: slices.Clone(y), exact: silence.Either(r.silent, r.gaps),
	}
	c.Stabilize(c.baseline, 1)
	floats.Sub(c.baseline, r.y)
	r.counts = c

	p.Y, p.SigmaFromY = y, false
	if nd.noise.profiles != nil {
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
	if p.Truth, err = r.tiles.gather(nil, truth.read); err != nil {
		return fmt.Errorf("the clean signal: %w", err)
	}
	floats.Scale(unit, p.Truth)
	bypass{mask: c.exact}.restore(p.Truth, y)
	// r.y less r.truth is the noise.
	floats.Add(floats.SubTo(r.truth, p.Truth, y), r.y)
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
	toCounts(dst, c.recorded[input], c.exact, c.Detector, 1, kept)
}
