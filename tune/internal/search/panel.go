package search

import (
	"context"
	"math"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/risk"
)

// A Panel is the signals that candidates are ranked on, by the weighted mean of their risks.
type Panel []Seat

// A Seat is one signal of a panel. The weights sum to 1.
type Seat struct {
	*risk.Estimator
	Weight float64
}

// values counts those of all the signals.
func (p Panel) values() (n int) {
	for _, seat := range p {
		n += len(seat.Y)
	}
	return n
}

// tied is for two points of p. A mean keeps too little for a test, so there only a trifle is a tie.
func (p Panel) tied(a, b sure.Point) bool {
	const trifle = 0.005
	if len(p) == 1 {
		return p[0].Tied(a, b)
	}
	return math.Abs(a.MSE-b.MSE) <= trifle*math.Max(b.MSE, b.StdError)
}

// A trial is one candidate under test on each signal of a panel.
type trial struct {
	panel Panel
	each  []*risk.Trial
}

func (p Panel) try(c Candidate) (trial, error) {
	t := trial{panel: p}
	for _, seat := range p {
		transform, err := c.Transform(seat.Estimator)
		if err != nil {
			return t, err
		}
		t.each = append(t.each, seat.Trial(transform))
	}
	return t, nil
}

func (t trial) release() {
	for _, one := range t.each {
		one.Release()
	}
}

func (t trial) curve(ctx context.Context, lambdas ...float64) ([]sure.Point, error) {
	if len(t.each) == 1 {
		return t.each[0].Curve(ctx, lambdas...)
	}
	mean := make([]sure.Point, len(lambdas))
	for s, one := range t.each {
		points, err := one.Curve(ctx, lambdas...)
		if err != nil {
			return nil, err
		}
		for i, p := range points {
			weight := t.panel[s].Weight
			mean[i] = sure.Point{Lambda: p.Lambda, MSE: mean[i].MSE + weight*p.MSE, StdError: math.Hypot(mean[i].StdError, weight*p.StdError)}
		}
	}
	return mean, nil
}

// lattice returns the values of λ that a search on several signals may walk along. Far from start, its steps grow.
func lattice(start float64) []float64 {
	const steps = 16
	var lambdas []float64
	for i := -steps; i <= steps; i++ {
		x := float64(i)
		lambdas = append(lambdas, numeric.RoundLambda(start*math.Exp(0.1*x+0.001*x*x*x)))
	}
	return lambdas
}
