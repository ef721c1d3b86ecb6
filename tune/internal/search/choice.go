package search

import (
	"context"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/risk"
)

// A Choice is the final filter with its curve and its λ, in units of σ.
type Choice struct {
	*sure.Result
	domain.Filter
	Risks    *risk.Estimator
	Point    sure.Point
	Method   Method
	Opinions []Opinion
	// PureNoise says that no filter does measurably better than an output of zero.
	PureNoise bool
}

// Extend adds points to the curve, rounded as a search rounds them.
func (c *Choice) Extend(ctx context.Context, d sure.Denoiser, lambdas ...float64) error {
	for i, lambda := range lambdas {
		lambdas[i] = numeric.RoundLambda(lambda)
	}
	points, err := c.Risks.Curve(ctx, d, lambdas)
	if err != nil {
		return err
	}
	longer, err := c.Risks.Select(append(points, c.Curve...))
	if err == nil {
		c.Curve = longer.Curve
	}
	return err
}

func (c *Choice) GatherOpinions() {
	c.Opinions = []Opinion{{SURE, c.Best.Lambda}}
	if c.Method == SURE {
		c.Opinions[0].Lambda = c.Point.Lambda
	}
	curve := c.Risks.Unmixed(c.Curve...)
	if lambda, ok := sure.LCurve(curve); ok {
		c.Opinions = append(c.Opinions, Opinion{LCurve, lambda})
	}
	if lambda, ok := c.Risks.Discrepancy(curve); ok {
		c.Opinions = append(c.Opinions, Opinion{Discrepancy, numeric.RoundLambda(lambda)})
	}
}

// MethodRatios widen a curve for the other methods. One made for SURE is dense only near its minimum.
var MethodRatios = []float64{0.6, 0.8, 1.15, 1.3, 1.6, 1.8, 2.4, 4, 6, 10}
