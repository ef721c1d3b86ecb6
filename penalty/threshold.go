package penalty

import "math"

// Hard returns y if |y| > t, and otherwise zero.
func Hard(y, t float64) float64 {
	if math.Abs(y) <= t {
		return 0
	}
	return y
}

// Soft returns y moved toward zero by t, stopping there.
func Soft(y, t float64) float64 {
	if math.Abs(y) <= t {
		return 0
	}
	return y - math.Copysign(t, y)
}

// Threshold returns the x that minimises ½(y − x)² + λφ(x; a). Up to
// a = MaxA(λ, 1) it is continuous in y, and zero where |y| ≤ λ; past that it jumps.
func (p Penalty) Threshold(y, lambda, a float64) float64 {
	if p == Abs || a == 0 || lambda == 0 || math.IsInf(y, 0) {
		return Soft(y, lambda)
	}
	size := math.Abs(y)
	if size <= lambda && a <= MaxA(lambda, 1) {
		return 0
	}
	// x + λφ′(x) − |y| is convex, so Newton's method falls from |y| to its largest root.
	c1, c2 := p.Slope(1)
	x := size
	for range 200 {
		d := p.Derivative(x, a)
		if d == 0 {
			break
		}
		slope := 1 - float64(lambda*a*d*d*(c1+float64(2*c2*a*x)))
		next := x - (x-size+float64(lambda*d))/slope
		if next >= x && slope > 0 {
			break
		}
		if slope <= 0 || next <= 0 {
			return 0
		}
		x = next
	}
	// Without convexity that root may be only a local minimum.
	if size <= lambda && size-x/2 < lambda*(p.Value(x, a)/x) {
		return 0
	}
	return math.Copysign(x, y)
}
