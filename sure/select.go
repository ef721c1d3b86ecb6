package sure

import (
	"cmp"
	"errors"
	"math"
	"slices"
)

// Result is a risk curve and the λ chosen on it.
type Result struct {
	// Best is the point of least risk. On short data, whose curves are rough,
	// it is the least after smoothing over log λ.
	Best Point
	// LambdaInterval spans the values of λ whose risk the data cannot tell from
	// the best, at 95 %. It ends where the curve does.
	LambdaInterval [2]float64
	// Curve is in order of increasing λ.
	Curve []Point
	// Edge says whether a λ beyond the curve might be better.
	Edge Edge
}

// Edge says where on a curve its minimum lies.
type Edge int

// The places of a minimum.
const (
	Inside    Edge = iota // between the ends, or on a curve of one point
	LowerEdge             // at the smallest λ
	UpperEdge             // at the largest λ
)

// Select chooses λ among points that e measured for one denoiser.
func (e *Estimator) Select(points []Point) (*Result, error) {
	if len(points) == 0 {
		return nil, errors.New("there is no λ to choose from")
	}
	curve := sortedCurve(slices.Clone(points))
	best := leastRisk(curve)
	r := &Result{Curve: curve}
	if len(curve) > 1 && best == 0 {
		r.Edge = LowerEdge
	} else if len(curve) > 1 && best == len(curve)-1 {
		r.Edge = UpperEdge
	}
	if r.Edge == Inside {
		best = e.leastSmoothedRisk(curve, best)
	}
	r.Best = curve[best]
	r.LambdaInterval = [2]float64{e.tiedEnd(curve, best, -1), e.tiedEnd(curve, best, +1)}
	return r, nil
}

func sortedCurve(points []Point) []Point {
	slices.SortFunc(points, func(a, b Point) int { return cmp.Compare(a.Lambda, b.Lambda) })
	return slices.CompactFunc(points, func(a, b Point) bool { return a.Lambda == b.Lambda })
}

func leastRisk(curve []Point) int {
	best := 0
	for i, p := range curve {
		if p.MSE < curve[best].MSE {
			best = i
		}
	}
	return best
}

// smoothingWidth is in log λ, and 0 for long data. Each group that dies as λ
// grows leaves a ripple in the curve; the more groups, the less that matters.
func (e *Estimator) smoothingWidth() float64 {
	const widest, atAThousand, long = 0.26, 0.17, 8192
	if e.samples() > long {
		return 0
	}
	return min(widest, atAThousand*math.Sqrt(1000/e.samples()))
}

// leastSmoothedRisk only moves to points that are tied with the raw minimum:
// smoothing a lopsided curve shifts its minimum, and that bounds the harm.
func (e *Estimator) leastSmoothedRisk(curve []Point, raw int) int {
	width := e.smoothingWidth()
	if width == 0 {
		return raw
	}
	best, least := raw, math.Inf(1)
	for i, centre := range curve {
		if centre.Lambda == 0 || !e.Tied(centre, curve[raw]) {
			continue
		}
		var sum, total float64
		for _, p := range curve {
			distance := math.Log(p.Lambda/centre.Lambda) / width
			weight := math.Exp(-distance * distance / 2)
			sum += weight * p.MSE
			total += weight
		}
		if sum/total < least {
			best, least = i, sum/total
		}
	}
	return best
}
