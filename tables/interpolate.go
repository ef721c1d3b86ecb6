package tables

import (
	"errors"
	"fmt"
	"math"
	"sort"
)

// Estimate is a matching pair of λ/σ and α.
type Estimate struct {
	Lambda float64 `json:"lambda"`
	Alpha  float64 `json:"alpha"`
	// RelativeStdError is the relative standard error of the α that Lambda leaves.
	RelativeStdError float64 `json:"relative_std_error"`
	// LambdaStdError is the same uncertainty as a standard error of the λ/σ that
	// leaves Alpha. It is much the smaller, since the curve is steep.
	LambdaStdError float64 `json:"lambda_std_error"`
}

// RangeError reports a look-up beyond a table's points. Nothing is extrapolated.
type RangeError struct {
	// Quantity is "α" or "λ/σ", and Value what was asked for.
	Quantity string
	Value    float64
	// First and Last are the ends of the table.
	First, Last Point
}

func (e *RangeError) Error() string {
	return fmt.Sprintf("%s = %g is outside the table, which runs from α = %.3g at λ/σ = %g to α = %.3g at λ/σ = %g",
		e.Quantity, e.Value, e.First.Alpha, e.First.Lambda, e.Last.Alpha, e.Last.Lambda)
}

var errTooFewPoints = errors.New("a table needs at least two points")

// Alpha returns the α that lambda leaves, or a [*RangeError].
func (t *Table) Alpha(lambda float64) (Estimate, error) {
	n := len(t.Points)
	if n < 2 {
		return Estimate{}, errTooFewPoints
	}
	if !(lambda >= t.Points[0].Lambda && lambda <= t.Points[n-1].Lambda) {
		return Estimate{}, &RangeError{"λ/σ", lambda, t.Points[0], t.Points[n-1]}
	}
	s := t.segment(sort.Search(n-2, func(i int) bool { return t.Points[i+1].Lambda >= lambda }))
	e := s.estimate((lambda - s.left.Lambda) / (s.right.Lambda - s.left.Lambda))
	e.Lambda = lambda
	return e, nil
}

// Lambda returns the λ/σ that leaves alpha, or a [*RangeError]. It is the exact
// inverse of [Table.Alpha].
func (t *Table) Lambda(alpha float64) (Estimate, error) {
	n := len(t.Points)
	if n < 2 {
		return Estimate{}, errTooFewPoints
	}
	if !(alpha <= t.Points[0].Alpha && alpha >= t.Points[n-1].Alpha) {
		return Estimate{}, &RangeError{"α", alpha, t.Points[0], t.Points[n-1]}
	}
	s := t.segment(sort.Search(n-2, func(i int) bool { return t.Points[i+1].Alpha <= alpha }))
	const steps = 1 << 52
	drop := math.Log(alpha) - math.Log(s.left.Alpha)
	var below, above int64 = -1, steps
	for above-below > 1 {
		if mid := (below + above) / 2; s.drop(float64(mid)/steps) <= drop {
			above = mid
		} else {
			below = mid
		}
	}
	e := s.estimate(float64(above) / steps)
	e.Alpha = alpha
	return e, nil
}

// segment is a cubic for log α between two points, in u from 0 to 1.
type segment struct {
	left, right Point
	c1, c2, c3  float64
}

func (t *Table) segment(i int) segment {
	left, right := t.Points[i], t.Points[i+1]
	width := right.Lambda - left.Lambda
	total, d0, d1 := t.secant(i)*width, t.slope(i)*width, t.slope(i+1)*width
	return segment{left, right, d0, 3*total - 2*d0 - d1, d0 + d1 - 2*total}
}

func (s segment) drop(u float64) float64 { return u * (s.c1 + u*(s.c2+u*s.c3)) }

func (s segment) estimate(u float64) Estimate {
	width := s.right.Lambda - s.left.Lambda
	// Mixing the errors linearly overstates them a little between the points.
	relative := (1-u)*s.left.RelativeStdError + u*s.right.RelativeStdError
	// The cubic may be flat at an end; the curve is not.
	steepness := max(-(s.c1+u*(2*s.c2+3*u*s.c3)), -s.drop(1)/4) / width
	return Estimate{
		Lambda:           min(s.left.Lambda+u*width, s.right.Lambda),
		Alpha:            max(s.left.Alpha*math.Exp(s.drop(u)), s.right.Alpha),
		RelativeStdError: relative,
		LambdaStdError:   relative / steepness,
	}
}

// secant is the mean slope of log α against λ from point i to the next.
func (t *Table) secant(i int) float64 {
	p, q := t.Points[i], t.Points[i+1]
	return (math.Log(q.Alpha) - math.Log(p.Alpha)) / (q.Lambda - p.Lambda)
}

// slope is that of the parabola through point i and its two nearest neighbours,
// which is exact for a Gaussian tail. Holding it between 0 and three times the
// secants beside it keeps the cubics monotone (Fritsch and Carlson, 1980).
func (t *Table) slope(i int) float64 {
	n := len(t.Points)
	if n == 2 {
		return t.secant(0)
	}
	mid := min(max(i, 1), n-2)
	a, b, c := t.Points[mid-1].Lambda, t.Points[mid].Lambda, t.Points[mid+1].Lambda
	curvature := (t.secant(mid) - t.secant(mid-1)) / (c - a)
	slope := t.secant(mid-1) + curvature*(2*t.Points[i].Lambda-a-b)
	return min(0, max(slope, 3*t.secant(max(i-1, 0)), 3*t.secant(min(i, n-2))))
}
