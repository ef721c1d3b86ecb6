package risk

import (
	"github.com/ogstune/ogstune/sure"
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

// AsMember returns p as the weights of a blend must see it. SURE of
// (1−m)·f + m·y is (1−m)²·(‖f − y‖² + 2σ² div f/(1−m)) and a constant.
func (r *Estimator) AsMember(p sure.Point) sure.Point {
	p = r.Unmixed(p)[0]
	p.Divergence /= 1 - r.Kept
	return p
}
