package risk

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
)

// Unmixed returns the curve with the residuals and divergences of its filter
// alone. Rules that choose λ by those must not count the input that is put back:
// they would shrink harder to make up for it.
func (r *Estimator) Unmixed(curve ...sure.Point) []sure.Point {
	points := make([]sure.Point, len(curve))
	for i, p := range curve {
		p.Residual /= (1 - r.Kept) * (1 - r.Kept)
		p.Divergence = (p.Divergence - r.Kept) / (1 - r.Kept)
		points[i] = p
	}
	return points
}

// Members returns a denoiser at each of lambdas, as the weights of a blend must see it. SURE of
// (1−m)·f + m·y is (1−m)²·(‖f − y‖² + 2σ² div f/(1−m)) and a constant.
func (r *Estimator) Members(ctx context.Context, transform domain.Transform, lambdas []float64) (members []sure.Member, _ error) {
	t := r.Trial(transform)
	defer t.Release()
	points, err := t.Curve(ctx, lambdas...)
	for _, p := range r.Unmixed(points...) {
		p.Divergence /= 1 - r.Kept
		members = append(members, sure.Member{Denoiser: r.sum([]Term{{transform, 1, p.Lambda}}, 0), Point: p})
	}
	return members, err
}

// A Term is one denoiser of a weighted sum.
type Term struct {
	Transform      domain.Transform
	Weight, Lambda float64
}

// OfSum returns the risk of a weighted sum of denoisers.
func (r *Estimator) OfSum(ctx context.Context, terms []Term) (sure.Point, error) {
	return r.once(ctx, r.sum(terms, r.Kept))
}

// once returns the risk of a denoiser that has no λ.
func (r *Estimator) once(ctx context.Context, d sure.Denoiser) (sure.Point, error) {
	points, err := r.Curve(ctx, d, []float64{0})
	if err != nil {
		return sure.Point{}, err
	}
	return points[0], nil
}

// sum adds the terms and a share of the input. It keeps no analysis, so that a blend needs the memory of one denoiser.
func (r *Estimator) sum(terms []Term, kept float64) sure.Denoiser {
	return r.denoiser(kept, func(dst []float64, input int, _ float64) error {
		clear(dst)
		if in := r.inputs[input]; len(terms) == 0 && model.IsSpline(r.Baseline) {
			in.Restore(dst, in.y) // a spline may be most of the output, so its own freedom counts
		}
		part := make([]float64, len(dst))
		for _, term := range terms {
			t := r.Trial(term.Transform)
			if err := t.shrink(part, input, term.Lambda); err != nil {
				return err
			}
			t.Release()
			floats.AddScaled(dst, term.Weight, part)
		}
		return nil
	})
}
