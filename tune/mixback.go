package tune

import (
	"math"

	"github.com/ogstune/ogstune/sure"
)

// keptShare returns the share of the input in an output whose reduction is
// limited to dB; 0 dB means no limit.
func keptShare(dB float64) float64 {
	if dB == 0 {
		return 0
	}
	return math.Pow(10, -dB/20)
}

// mixBack returns to the output dst a share of the input y, and all of it where mask is set.
func mixBack(dst, y []float64, share float64, mask []bool) {
	if share > 0 {
		for i, v := range y {
			// The conversions forbid a fused multiply-add, which only some CPUs would use.
			dst[i] = float64((1-share)*dst[i]) + float64(share*v)
		}
	}
	for i, masked := range mask {
		if masked {
			dst[i] = y[i]
		}
	}
}

// unmixed returns the curve with the residuals and divergences of its filter
// alone. Rules that choose λ by those must not count the input that is put back:
// they would shrink harder to make up for it.
func (r *rig) unmixed(curve ...sure.Point) []sure.Point {
	points := make([]sure.Point, len(curve))
	for i, p := range curve {
		p.Residual /= (1 - r.kept) * (1 - r.kept)
		p.Divergence = (p.Divergence - r.kept) / (1 - r.kept)
		points[i] = p
	}
	return points
}

// asMember returns p as the weights of a blend must see it. SURE of
// (1−m)·f + m·y is (1−m)²·(‖f − y‖² + 2σ² div f/(1−m)) and a constant.
func (r *rig) asMember(p sure.Point) sure.Point {
	p = r.unmixed(p)[0]
	p.Divergence /= 1 - r.kept
	return p
}
