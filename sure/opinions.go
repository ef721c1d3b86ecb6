package sure

import "math"

// Discrepancy returns the λ at which the residual first grows as large as the
// noise (Morozov's principle), if the curve passes through it. The curve must be
// in order of increasing λ.
func (e *Estimator) Discrepancy(curve []Point) (lambda float64, ok bool) {
	return Discrepancy(curve, e.NoisePower())
}

// Discrepancy is [Estimator.Discrepancy] for noise of a given mean power, as on a mean of several curves.
func Discrepancy(curve []Point, noise float64) (lambda float64, ok bool) {
	for i := 1; i < len(curve); i++ {
		if a, b := curve[i-1], curve[i]; a.Residual < noise && noise <= b.Residual {
			return a.Lambda + (b.Lambda-a.Lambda)*(noise-a.Residual)/(b.Residual-a.Residual), true
		}
	}
	return 0, false
}

// LCurve returns the λ at the corner of the curve of log divergence against log
// residual, if it has one: where the denoiser stops shedding degrees of freedom
// cheaply. The divergence stands in for the usual norm of the solution, which
// not every denoiser has. The rule does not use σ. The curve must be in order
// of increasing λ.
func LCurve(curve []Point) (lambda float64, ok bool) {
	type place struct{ x, y, lambda float64 }
	var path []place
	for _, p := range curve {
		if p.Residual > 0 && p.Divergence > 0 && !p.keepsNothing() {
			path = append(path, place{math.Log(p.Residual), math.Log(p.Divergence), p.Lambda})
		}
	}
	// The corner is the point that sags farthest below any chord. Unlike a
	// curvature, that is not thrown by ripples or by uneven spacing.
	deepest := 0.0
	for i, a := range path {
		for k := i + 2; k < len(path); k++ {
			c := path[k]
			length := math.Hypot(c.x-a.x, c.y-a.y)
			for _, b := range path[i+1 : k] {
				if sag := ((b.x-a.x)*(c.y-a.y) - (b.y-a.y)*(c.x-a.x)) / length; sag > deepest {
					deepest, lambda = sag, b.lambda
				}
			}
		}
	}
	return lambda, deepest > 0
}
