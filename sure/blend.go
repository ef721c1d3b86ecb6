package sure

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ogstune/ogstune/internal/parallel"
)

// Member is a denoiser in a blend.
type Member struct {
	Denoiser Denoiser
	// Point is the denoiser's risk at the λ to use, from the same Estimator.
	Point Point
}

// Blend returns the non-negative weights of least risk for a sum of the members'
// outputs. It holds all those outputs in memory.
//
// The sum's divergence is linear in the weights w, so SURE is the quadratic
// wᵀGw − 2cᵀw, with G the outputs' Gram matrix and cₖ = fₖ·y − σ² div fₖ.
func (e *Estimator) Blend(ctx context.Context, members []Member) ([]float64, error) {
	if len(members) == 0 {
		return nil, errors.New("a blend needs at least one member")
	}
	outputs := make([][]float64, len(members))
	err := parallel.For(ctx, e.settings.Workers, len(members), func(_ context.Context, _, k int) error {
		return e.run(members[k].Denoiser, members[k].Point.Lambda, 0, func(output []float64) {
			outputs[k] = slices.Clone(output)
		})
	})
	if err != nil {
		return nil, err
	}
	gram := mat.NewSymDense(len(members), nil)
	linear := make([]float64, len(members))
	for k, f := range outputs {
		linear[k] = dot(f, e.problem.Y)/e.variance - e.problem.Swell*members[k].Point.Divergence*e.noisy
		for j, g := range outputs[:k+1] {
			gram.SetSym(j, k, dot(f, g)/e.variance)
		}
		// A ridge of one noise variance keeps twins, and outputs of next to
		// nothing, from taking huge weights. It pulls toward equal shares.
		gram.SetSym(k, k, gram.At(k, k)+1)
		linear[k] += 1 / float64(len(members))
	}
	return nonNegativeMinimum(gram, linear), nil
}

// nonNegativeMinimum minimises wᵀGw − 2cᵀw over w ≥ 0, by Lawson and Hanson's
// active-set method.
func nonNegativeMinimum(gram *mat.SymDense, linear []float64) []float64 {
	w := make([]float64, len(linear))
	var free []int
	for range 3 * len(w) {
		entering, steepest := -1, 0.0
		for k := range w {
			slope := linear[k] - dot(mat.Row(nil, k, gram), w)
			if slope > steepest && !slices.Contains(free, k) {
				entering, steepest = k, slope
			}
		}
		if entering < 0 {
			break
		}
		for free = append(free, entering); len(free) > 0; {
			target, ok := solveOn(free, gram, linear)
			if !ok {
				return w
			}
			step, leaving := 1.0, -1
			for i, k := range free {
				if target[i] < 0 && w[k]/(w[k]-target[i]) < step {
					step, leaving = w[k]/(w[k]-target[i]), i
				}
			}
			for i, k := range free {
				w[k] = max(0, w[k]+step*(target[i]-w[k]))
			}
			if leaving < 0 {
				break
			}
			w[free[leaving]] = 0
			free = slices.Delete(free, leaving, leaving+1)
		}
	}
	return w
}

// solveOn solves Gw = c for the free weights, with the others at zero.
func solveOn(free []int, gram *mat.SymDense, linear []float64) (w []float64, ok bool) {
	var part mat.SymDense
	part.SubsetSym(gram, free)
	var factor mat.Cholesky
	if !factor.Factorize(&part) {
		return nil, false
	}
	w = make([]float64, len(free))
	for i, k := range free {
		w[i] = linear[k]
	}
	solution := mat.NewVecDense(len(w), w)
	return w, factor.SolveVecTo(solution, solution) == nil
}
