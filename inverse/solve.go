package inverse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/ogs"
)

// A Fit draws an estimate toward the data. It sets x to the minimiser of
// ½‖y − Ax‖² + ½ρ‖x − v‖², or moves it there from the last round's x, which it is given.
type Fit func(x, v []float64, rho float64) error

// A Shrink is the proximal step. It denoises x in place, at one λ.
type Shrink func(x []float64, lambda float64) error

// Groups returns OGS on the samples of an array of this shape; nil means rank 1.
// It ignores p.Lambda. Ten iterations are enough, and a lower β helps rounds
// that do not settle. The result is for one goroutine at a time.
func Groups(shape ogs.Shape, p ogs.Params) Shrink {
	var w ogs.Workspace
	return func(x []float64, lambda float64) error {
		p.Lambda = lambda
		_, err := w.Denoise(x, x, shape, p)
		return err
	}
}

// The defaults of [Settings] and its limit.
const (
	DefaultRho    = 0.05
	DefaultRounds = 80
	MaxRounds     = 100_000
)

// Settings are those of one run.
type Settings struct {
	// Lambda is λ.
	Lambda float64
	// FirstLambda, if above Lambda, is the λ of the first round. λ then falls by
	// ratio over five sixths of the rounds, so that the strongest groups are
	// placed first. That finds a better minimum where much is lost.
	FirstLambda float64
	// Rho is ρ; 0 means DefaultRho, which suits an operator whose largest gain is 1
	// and noise some 20 dB below the data. It also scales the penalty's bend, a = βρ/(|K|λ).
	Rho float64
	// Momentum, if not 0, takes the place of u: each round starts from z plus this
	// share, under 1, of its last step. The rounds then only approach the cost's
	// minimum, but get on faster where the data merely bound x, as in clipping.
	Momentum float64
	// Rounds is their number; 0 means DefaultRounds. A run never ends sooner, so
	// that its result is a continuous function of the data, as SURE needs.
	Rounds int
}

// Status says how a run ended.
type Status struct {
	// Change is how far the last round moved the estimate, or left it from the
	// fit if that is more, over the estimate's norm.
	Change float64
}

// Tolerance is the greatest Change of a run that has converged.
const Tolerance = 0.01

// Converged reports whether the rounds had settled.
func (s Status) Converged() bool { return s.Change <= Tolerance }

// Solve replaces z, which is the start, by the estimate. Zeros will do for a start.
func Solve(ctx context.Context, z []float64, fit Fit, shrink Shrink, s Settings) (Status, error) {
	s.Rho, s.Rounds = cmp.Or(s.Rho, DefaultRho), cmp.Or(s.Rounds, DefaultRounds)
	if err := s.validate(); err != nil {
		return Status{}, err
	} else if len(z) == 0 {
		return Status{}, errors.New("there is nothing to estimate: the start is empty")
	}
	x, last, u, v := heap.Make[float64](len(z)), heap.Make[float64](len(z)), heap.Make[float64](len(z)), heap.Make[float64](len(z))
	copy(x, z)
	copy(last, z)
	size := 0.0
	for round := range s.Rounds {
		if err := ctx.Err(); err != nil {
			return Status{}, err
		}
		if s.Momentum > 0 {
			floats.AddScaledTo(v, z, s.Momentum, floats.SubTo(v, z, last))
			clear(u)
		} else {
			floats.SubTo(v, z, u)
		}
		if err := fit(x, v, s.Rho); err != nil {
			return Status{}, err
		}
		if round == 0 {
			size = floats.Norm(x, 2)
		}
		copy(last, z)
		floats.Add(u, x)
		copy(z, u)
		lambda := s.lambdaAt(round)
		if err := shrink(z, lambda/s.Rho); err != nil {
			return Status{}, err
		}
		floats.Sub(u, z)
		if next := s.lambdaAt(round + 1); next != lambda {
			floats.Scale(next/lambda, u) // it is λ/ρ times the penalty's slope
		}
	}
	// An estimate that is shrunk to nothing is measured against the first fit.
	if size = max(floats.Norm(z, 2), size/2); size == 0 {
		return Status{}, nil
	}
	change := floats.Distance(z, last, 2)
	if s.Momentum == 0 {
		change = max(change, floats.Distance(z, x, 2))
	}
	return Status{Change: change / size}, nil
}

func (s Settings) lambdaAt(round int) float64 {
	falling := s.Rounds * 5 / 6
	if round >= falling || s.FirstLambda <= s.Lambda {
		return s.Lambda
	}
	return s.FirstLambda * math.Pow(s.Lambda/s.FirstLambda, float64(round)/float64(falling))
}

func (s Settings) validate() error {
	for _, v := range []float64{s.Lambda, s.FirstLambda, s.Rho} {
		if !(v >= 0) || math.IsInf(v, 0) {
			return fmt.Errorf("λ and ρ must be finite and not negative, not %g", v)
		}
	}
	if s.FirstLambda > 0 && s.Lambda == 0 {
		return errors.New("λ cannot fall by ratio to 0")
	} else if !(s.Momentum >= 0 && s.Momentum < 1) {
		return fmt.Errorf("the momentum must be from 0 to under 1, not %g", s.Momentum)
	} else if s.Rounds < 1 || s.Rounds > MaxRounds {
		return fmt.Errorf("the number of rounds must be from 1 to %d, not %d", MaxRounds, s.Rounds)
	}
	return nil
}
