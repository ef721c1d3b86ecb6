package sure

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
)

// Minimize finds the λ of least estimated error for d, searching outward from
// λ = p.Sigma.
func Minimize(ctx context.Context, p Problem, d Denoiser, s *Settings) (*Result, error) {
	e, err := NewEstimator(p, s)
	if err != nil {
		return nil, err
	}
	return e.Search(ctx, d, p.Sigma)
}

const (
	bracketRatio = 1.2  // between the first points of a search
	fineRatio    = 1.03 // between the best λ and its neighbours, at the end
	searchReach  = 1e4  // how far from its start a search goes, as a ratio
)

// Search brackets the minimum of d's risk, starting from λ = start, and refines
// it to 3 %. It goes at most a factor of 10⁴ either way. Every λ that it tries
// has three significant digits.
func (e *Estimator) Search(ctx context.Context, d Denoiser, start float64) (*Result, error) {
	s, err := e.bracket(ctx, d, start)
	if err != nil {
		return nil, err
	}
	if e.smoothingWidth() > 0 {
		err = s.sweep(ctx)
	} else {
		err = s.refine(ctx)
	}
	if err != nil {
		return nil, err
	}
	return e.Select(s.curve)
}

// Screen is a quick [Estimator.Search] for ranking denoisers: from a good start
// it tries four values of λ, and returns the best.
func (e *Estimator) Screen(ctx context.Context, d Denoiser, start float64) (Point, error) {
	s, err := e.bracket(ctx, d, start)
	if err != nil {
		return Point{}, err
	}
	if i := leastRisk(s.curve); i > 0 && i < len(s.curve)-1 {
		if err := s.add(ctx, vertex(s.curve[i-1], s.curve[i], s.curve[i+1])); err != nil {
			return Point{}, err
		}
	}
	return s.best(), nil
}

// search is a curve that grows.
type search struct {
	estimator *Estimator
	denoiser  Denoiser
	curve     []Point
}

func (s *search) best() Point { return s.curve[leastRisk(s.curve)] }

// add measures those of lambdas that the curve lacks.
func (s *search) add(ctx context.Context, lambdas ...float64) error {
	var fresh []float64
	for _, lambda := range lambdas {
		lambda = numeric.RoundLambda(lambda)
		if !slices.ContainsFunc(s.curve, func(p Point) bool { return p.Lambda == lambda }) {
			fresh = append(fresh, lambda)
		}
	}
	points, err := s.estimator.Curve(ctx, s.denoiser, fresh)
	s.curve = sortedCurve(append(s.curve, points...))
	return err
}

// bracket walks downhill in growing steps until the risk rises on both sides.
func (e *Estimator) bracket(ctx context.Context, d Denoiser, start float64) (*search, error) {
	if !(start > 0) || math.IsInf(start*searchReach, 0) {
		return nil, fmt.Errorf("a search must start at a positive, finite λ, not %g", start)
	}
	s := &search{estimator: e, denoiser: d}
	err := s.add(ctx, start/bracketRatio, start, start*bracketRatio)
	for ratio := bracketRatio; err == nil; ratio = min(math.Pow(ratio, 1.5), 4) {
		first, last, best := s.curve[0], s.curve[len(s.curve)-1], s.best()
		switch {
		case (best.Lambda == first.Lambda || first.keepsNothing() && best.MSE > 0) && first.Lambda > start/searchReach:
			err = s.add(ctx, first.Lambda/ratio)
		case best.Lambda == last.Lambda && !last.keepsNothing() && last.Lambda < start*searchReach:
			err = s.add(ctx, last.Lambda*ratio)
		default:
			return s, nil
		}
	}
	return nil, err
}

// keepsNothing marks the plateau where λ is so large that the risk has no slope to follow.
func (p Point) keepsNothing() bool { return math.Abs(p.Divergence) < 1e-9 }

// refine halves the gaps beside the best point, then adds a few far points that
// show the curve's shape.
func (s *search) refine(ctx context.Context) error {
	for {
		var halfway []float64
		i := leastRisk(s.curve)
		for _, j := range []int{i - 1, i + 1} {
			if j < 0 || j >= len(s.curve) {
				continue
			}
			if ratio := s.curve[j].Lambda / s.curve[i].Lambda; max(ratio, 1/ratio) > fineRatio*fineRatio {
				halfway = append(halfway, s.curve[i].Lambda*math.Sqrt(ratio))
			}
		}
		if len(halfway) == 0 {
			break
		}
		if err := s.add(ctx, halfway...); err != nil {
			return err
		}
	}
	best := s.best().Lambda
	var more []float64
	if i := leastRisk(s.curve); i > 0 && i < len(s.curve)-1 {
		more = []float64{vertex(s.curve[i-1], s.curve[i], s.curve[i+1]), best / 2, best / 1.45, best * 1.45, best * 2, best * 3}
	}
	return s.add(ctx, more...)
}

// sweep covers a wide range evenly, since a rough curve has many small minima.
func (s *search) sweep(ctx context.Context) error {
	const ratio, below, above = 1.06, 18, 22
	centre := s.best()
	var grid []float64
	for step := -below; step <= above; step++ {
		grid = append(grid, centre.Lambda*math.Pow(ratio, float64(step)))
	}
	s.curve = []Point{centre} // uneven points would skew the smoothing
	return s.add(ctx, grid...)
}

// vertex is the λ at the bottom of the parabola in log λ through three points,
// of which the middle one is the lowest.
func vertex(a, b, c Point) float64 {
	left, right := math.Log(b.Lambda/a.Lambda), math.Log(c.Lambda/b.Lambda)
	fall, rise := a.MSE-b.MSE, c.MSE-b.MSE
	if fall+rise == 0 {
		return b.Lambda
	}
	return b.Lambda * math.Exp((fall*right*right-rise*left*left)/(2*(fall*right+rise*left)))
}
