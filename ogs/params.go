package ogs

import (
	"fmt"
	"math"

	"github.com/ogstune/ogstune/ogs/internal/kernel"
	"github.com/ogstune/ogstune/penalty"
)

const (
	// DefaultIterations is the paper's number of iterations.
	DefaultIterations = 25
	// MaxIterations is the most iterations of one run.
	MaxIterations = 100_000
	// MaxRank is the most axes of an array or a group.
	MaxRank = 3
	// MaxGroupSize is the most cells in a group. A group may be larger than the
	// data, but a run is refused if the groups that touch the data number both
	// more than 2²⁵ and more than 32 for each cell of data.
	MaxGroupSize = 1 << 20

	maxGroupsAlways  = 1 << 25
	maxGroupsPerCell = 32
)

// Params are the settings of one run. K is required.
type Params struct {
	// K is the shape of a group. It has as many axes as the data.
	K Shape
	// Lambda is λ, in the units of the data. Zero returns the input.
	Lambda float64
	// Penalty is φ. The zero value is penalty.Atan.
	Penalty penalty.Penalty
	// Beta is the non-convexity of φ, from 0 to 1. Nil means 1; write new(0.5).
	Beta *float64
	// Iterations is the number of iterations, or with a Tolerance the most.
	// Zero means DefaultIterations, or with a Tolerance MaxIterations.
	Iterations int
	// Tolerance, if positive, ends the run after the first iteration that moves x
	// by at most Tolerance·‖y‖₂.
	Tolerance float64
	// RecordCost keeps F before each iteration, for Workspace.Cost.
	// It and Tolerance make a run slower, and need several copies of the data.
	RecordCost bool
}

// Validate returns an error that names the first setting that is out of range.
func (p Params) Validate() error {
	if err := p.K.validateGroup(); err != nil {
		return err
	}
	switch beta := p.beta(); {
	case !(p.Lambda >= 0 && p.Lambda <= math.MaxFloat64):
		return fmt.Errorf("λ is %g; it must be finite and not negative", p.Lambda)
	case !p.Penalty.Valid():
		return fmt.Errorf("unknown penalty %d", int(p.Penalty))
	case !(beta >= 0 && beta <= 1):
		return fmt.Errorf("β is %g; it must be from 0 to 1, where the cost is convex", beta)
	case p.Iterations < 0 || p.Iterations > MaxIterations:
		return fmt.Errorf("the number of iterations is %d; it must be from 1 to %d", p.Iterations, MaxIterations)
	case !(p.Tolerance >= 0 && p.Tolerance <= math.MaxFloat64):
		return fmt.Errorf("the tolerance is %g; it must be finite and not negative", p.Tolerance)
	}
	return nil
}

func (p Params) beta() float64 {
	if p.Beta == nil {
		return 1
	}
	return *p.Beta
}

func (p Params) iterations() int {
	switch {
	case p.Iterations > 0:
		return p.Iterations
	case p.Tolerance > 0:
		return MaxIterations
	}
	return DefaultIterations
}

// normalised returns a power of two that brings λ near 1, and the weight's
// coefficients in those units. Taking the scale from λ, not from the data, keeps
// each result independent of far-away cells.
func (p Params) normalised() (scale float64, c kernel.Coefficients) {
	scale = reciprocalPowerOfTwo(p.Lambda)
	c.Lambda = p.Lambda * scale
	// A smaller a changes no weight that matters, and its square would be subnormal.
	if a := p.beta() * penalty.MaxA(c.Lambda, p.K.Size()); a > 0x1p-200 {
		c.C1, c.C2 = p.Penalty.Slope(a)
	}
	return scale, c
}

// reciprocalPowerOfTwo returns a normal power of two near 1/x.
func reciprocalPowerOfTwo(x float64) float64 {
	_, exponent := math.Frexp(x)
	return math.Ldexp(1, min(max(-exponent, -1022), 1022))
}
