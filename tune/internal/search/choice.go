package search

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/risk"
)

// A Choice is the winner of a search, with its curve and its λ.
type Choice struct {
	Candidate
	*sure.Result
	// Risks is the estimator of the curve.
	Risks *risk.Estimator
	// Point is the one chosen, and Method the rule that chose it.
	Point    sure.Point
	Method   Method
	Opinions []Opinion
	// PureNoise says that no candidate does measurably better than an output of zero.
	PureNoise bool
	// Curves holds those of [Job.Grid], in its order.
	Curves []Curve

	job    Job
	ranked *ranking // nil if there was nothing to compare
}

// A Standing is a candidate at its best λ, beside the winner on the same samples and probes.
type Standing struct {
	Candidate
	Best, Winner sure.Point
	Tied         bool
}

func (r *ranking) standing(e *entry) Standing { return r.beside(e, r.leader()) }

func (r *ranking) beside(e, winner *entry) Standing {
	return Standing{e.Candidate, e.best, winner.best, r.panel.tied(e.best, winner.best)}
}

// RunnersUp returns all the other candidates that were tried, best first.
func (c *Choice) RunnersUp() (others []Standing) {
	for i := 1; c.ranked != nil && i < len(c.ranked.entries); i++ {
		others = append(others, c.ranked.standing(c.ranked.entries[i]))
	}
	return others
}

// Leaders returns the best candidate of each family, best first.
func (c *Choice) Leaders() []Candidate {
	if c.ranked == nil {
		return []Candidate{c.Candidate}
	}
	return c.ranked.familyLeaders()
}

// Compare measures more candidates. They have no part in the choice.
func (c *Choice) Compare(ctx context.Context, candidates []Candidate) (_ []Standing, err error) {
	r := c.ranked
	if r == nil {
		if r, err = c.job.newRanking(ctx, c.Risks.Baseline); err != nil {
			return nil, err
		} else if err := r.add(ctx, nil, c.Candidate); err != nil {
			return nil, err
		}
	}
	winner, more := r.leader(), *r
	more.entries = slices.Clone(r.entries)
	if err := more.add(ctx, winner, candidates...); err != nil {
		return nil, err
	}
	standings := make([]Standing, len(candidates))
	for i, candidate := range candidates {
		standings[i] = more.beside(more.find(candidate.Description()), winner)
	}
	return standings, nil
}

func (c *Choice) chooseLambda(ctx context.Context, e *entry) error {
	c.Candidate = e.Candidate
	t, err := alone(c.Risks).try(e.Candidate)
	if err != nil {
		return err
	}
	defer t.release()
	if c.Result, err = e.draw(ctx, t); err != nil {
		return err
	}
	strengths := e.Strengths()
	c.Point = c.Best
	if c.PureNoise, err = c.Risks.HoldsNoSignal(ctx, c.Best); err != nil {
		return err
	}
	if c.job.Method != SURE {
		err = c.followMethod(ctx, t)
	} else if c.PureNoise && strengths.Only == nil {
		// The least of many noisy risks would keep a few lucky specks of noise.
		err = c.extend(ctx, t, 3*strengths.Typical)
		c.Point = c.Curve[len(c.Curve)-1]
		c.LambdaInterval[1] = c.Point.Lambda
	}
	if c.Opinions == nil {
		c.Opinions = Opinions(c.Point.Lambda, c.Risks.Unmixed(c.Curve...), c.Risks.NoisePower())
	}
	if n := len(c.Curve); err == nil && n > 1 && n < c.job.CurvePoints {
		err = c.extend(ctx, t, floats.LogSpan(make([]float64, c.job.CurvePoints), c.Curve[0].Lambda, c.Curve[n-1].Lambda)...)
	}
	return err
}

// followMethod moves the choice to the λ of the job's method, if that finds one.
func (c *Choice) followMethod(ctx context.Context, t trial) error {
	if err := c.extend(ctx, t, Widened(c.Best.Lambda)...); err != nil {
		return err
	}
	c.Opinions = Opinions(c.Best.Lambda, c.Risks.Unmixed(c.Curve...), c.Risks.NoisePower())
	i := slices.IndexFunc(c.Opinions, func(o Opinion) bool { return o.Method == c.job.Method })
	if i < 0 {
		return nil
	}
	err := c.extend(ctx, t, c.Opinions[i].Lambda)
	c.Point = c.Curve[Nearest(c.Curve, c.Opinions[i].Lambda)]
	c.Method, c.Opinions[i].Lambda = c.job.Method, c.Point.Lambda
	return err
}

// extend adds points to the curve, rounded as a search rounds them, unless its values of λ are listed.
func (c *Choice) extend(ctx context.Context, t trial, lambdas ...float64) error {
	if c.Strengths().Only != nil {
		return nil
	}
	for i, lambda := range lambdas {
		lambdas[i] = numeric.RoundLambda(lambda)
	}
	points, err := t.curve(ctx, lambdas...)
	if err != nil {
		return err
	}
	longer, err := c.Risks.Select(append(points, c.Curve...))
	if err == nil {
		c.Curve = longer.Curve
	}
	return err
}
