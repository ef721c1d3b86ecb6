package tune

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/sure"
)

// A choice is the final filter with its curve and its λ, in units of σ.
type choice struct {
	*sure.Result
	Filter
	risks    *riskEstimator
	point    sure.Point
	method   Method
	opinions []Opinion
	// pureNoise says that no filter does measurably better than an output of zero.
	pureNoise bool
}

func (t *tuner) chooseLambda(ctx context.Context, r *riskEstimator, e *rankedFilter) (*choice, error) {
	trial, err := r.trial(e.Filter)
	if err != nil {
		return nil, err
	}
	defer trial.release()
	c := &choice{Filter: e.Filter, risks: r}
	if t.lambdas != nil {
		if err = e.measure(ctx, trial, t.lambdas); err == nil {
			c.Result, err = r.Select(e.pinned)
		}
	} else {
		start := typicalLambda(e.Filter)
		if e.best.Lambda > 0 {
			start = e.best.Lambda
		}
		c.Result, err = r.Search(ctx, trial.denoiser, start)
	}
	if err != nil {
		return nil, err
	}
	c.point = c.Best
	if c.pureNoise, err = r.holdsNoSignal(ctx, c.Best); err != nil {
		return nil, err
	}
	switch {
	case t.Method != SURE:
		err = t.followMethod(ctx, c, trial.denoiser)
	case c.pureNoise && t.lambdas == nil:
		// The least of many noisy risks would keep a few lucky specks of noise.
		if err = c.extend(ctx, trial.denoiser, 3*typicalLambda(e.Filter)); err == nil {
			c.point = c.Curve[len(c.Curve)-1]
			c.LambdaInterval[1] = c.point.Lambda
		}
	}
	if c.opinions == nil {
		c.gatherOpinions()
	}
	if err == nil && t.MapShapes && t.lambdas == nil && len(c.Curve) < 20 && len(c.Curve) > 1 {
		err = c.extend(ctx, trial.denoiser, floats.LogSpan(make([]float64, 20), c.Curve[0].Lambda, c.Curve[len(c.Curve)-1].Lambda)...)
	}
	return c, err
}

// holdsNoSignal asks for a gain of three standard errors over an output of zero,
// since best is the luckiest of many.
func (r *riskEstimator) holdsNoSignal(ctx context.Context, best sure.Point) (bool, error) {
	if r.tiles.hasEvent {
		return false, nil // it is too brief to move the mean risk of long data
	}
	points, err := r.Curve(ctx, r.sum(nil, 0), []float64{0})
	if err != nil {
		return false, err
	}
	nothing := points[0]
	if nothing.MSE >= 3*nothing.StdError {
		return false, nil
	}
	if r.kept > 0 { // best holds a share of the input, so its rival must too
		if points, err = r.Curve(ctx, r.sum(nil, r.kept), []float64{0}); err != nil {
			return false, err
		}
		nothing = points[0]
	}
	const rounding = 1e-6
	return nothing.MSE-best.MSE <= max(rounding, 3*r.GapStdError(nothing, best)), nil
}

// extend adds points to the curve, rounded as a search rounds them.
func (c *choice) extend(ctx context.Context, d sure.Denoiser, lambdas ...float64) error {
	for i, lambda := range lambdas {
		lambdas[i] = numeric.RoundLambda(lambda)
	}
	points, err := c.risks.Curve(ctx, d, lambdas)
	if err != nil {
		return err
	}
	longer, err := c.risks.Select(append(points, c.Curve...))
	if err == nil {
		c.Curve = longer.Curve
	}
	return err
}

func (c *choice) gatherOpinions() {
	c.opinions = []Opinion{{SURE, c.Best.Lambda}}
	if c.method == SURE {
		c.opinions[0].Lambda = c.point.Lambda
	}
	curve := c.risks.unmixed(c.Curve...)
	if lambda, ok := sure.LCurve(curve); ok {
		c.opinions = append(c.opinions, Opinion{LCurve, lambda})
	}
	if lambda, ok := c.risks.Discrepancy(curve); ok {
		c.opinions = append(c.opinions, Opinion{Discrepancy, numeric.RoundLambda(lambda)})
	}
}

// methodRatios widen a curve for the other methods. One made for SURE is dense only near its minimum.
var methodRatios = []float64{0.6, 0.8, 1.15, 1.3, 1.6, 1.8, 2.4, 4, 6, 10}

// followMethod moves the choice to the λ of the settings' method, if that finds one.
func (t *tuner) followMethod(ctx context.Context, c *choice, d sure.Denoiser) error {
	if t.lambdas == nil {
		var wider []float64
		for _, ratio := range methodRatios {
			wider = append(wider, ratio*c.Best.Lambda)
		}
		if err := c.extend(ctx, d, wider...); err != nil {
			return err
		}
	}
	c.gatherOpinions()
	i := slices.IndexFunc(c.opinions, func(o Opinion) bool { return o.Method == t.Method })
	if i < 0 {
		return nil
	}
	wanted := c.opinions[i].Lambda
	if t.lambdas == nil {
		if err := c.extend(ctx, d, wanted); err != nil {
			return err
		}
	}
	for _, p := range c.Curve {
		if math.Abs(p.Lambda-wanted) < math.Abs(c.point.Lambda-wanted) {
			c.point = p
		}
	}
	c.method, c.opinions[i].Lambda = t.Method, c.point.Lambda
	return nil
}
