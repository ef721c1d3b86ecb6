package role

import (
	"math"
	"slices"
)

// enoughSteps is how many rises, with no fall, rule out that a column is noise.
const enoughSteps = 12

// A Trend sums up how a column's values follow each other.
type Trend struct {
	Rises, Falls int
	Start, Step  float64 // the step on average
	Deviation    float64 // from even spacing, at most, in steps
	IsWhole      bool    // all are integers
}

// TrendOf passes over missing values.
func TrendOf(x []float64) Trend {
	for len(x) > 1 && math.IsNaN(x[0]) {
		x = x[1:]
	}
	for len(x) > 1 && math.IsNaN(x[len(x)-1]) {
		x = x[:len(x)-1]
	}
	if len(x) == 0 {
		return Trend{}
	}
	t, previous := Trend{IsWhole: true, Start: x[0], Step: (x[len(x)-1] - x[0]) / float64(len(x)-1)}, x[0]
	for i, v := range x {
		if math.IsNaN(v) {
			continue
		} else if v > previous {
			t.Rises++
		} else if v < previous {
			t.Falls++
		}
		previous = v
		t.IsWhole = t.IsWhole && v == math.Trunc(v)
		t.Deviation = max(t.Deviation, math.Abs((v-x[0])/t.Step-float64(i)))
	}
	return t
}

func (t Trend) onlyRises() bool { return t.Rises > 0 && t.Falls == 0 }

// IsEven allows for rounding in print, but not for one missing sample.
func (t Trend) IsEven() bool { return t.onlyRises() && t.Deviation < 0.3 }

// IsIndex reports whether the values count the rows.
func (t Trend) IsIndex() bool { return t.IsWhole && t.Step == 1 }

func (t Trend) movesOneWay() bool {
	return t.onlyRises() && (t.Rises >= enoughSteps || t.Rises >= 2 && t.Deviation < 0.01) ||
		t.Rises == 0 && t.Falls >= enoughSteps
}

// standsOutFrom is false for two columns of one smooth slope, as in an image.
func (t Trend) standsOutFrom(other Trend) bool {
	return !other.movesOneWay() || t.IsEven() && !other.IsEven()
}

// Timebase returns the columns that say when or where each row was taken: the times, the
// indices, and an axis that leads the table. It never takes them all.
func Timebase(columns []Column) (axes []int) {
	for c, column := range columns {
		if column.isTimeOrIndex(c == 0) || c == len(axes) && leadsAsAxis(columns, c) {
			axes = append(axes, c)
		}
	}
	return axes[:min(len(axes), max(len(columns)-1, 0))]
}

func (c Column) isTimeOrIndex(isFirst bool) bool {
	if slices.ContainsFunc(c.Headings, IsTimeName) {
		return true
	} else if !slices.ContainsFunc(c.Headings, MayNameTime) && !slices.ContainsFunc(c.Headings, MayNameIndex) {
		return false
	}
	x := c.Values()
	return len(x) == 1 && isFirst || TrendOf(x).onlyRises()
}

// leadsAsAxis reports whether column c, which only axes precede, moves one way and differs from what follows.
func leadsAsAxis(columns []Column, c int) bool {
	if c >= 2 || c+1 >= len(columns) {
		return false
	}
	x := columns[c].Values()
	t := TrendOf(x)
	if !t.movesOneWay() {
		return false
	}
	// Beside a time, what rises unevenly is a quiet reading; beside an index, it is the time.
	if c == 1 && !TrendOf(columns[0].Values()).IsIndex() && !t.IsEven() && !isFurtherAxis(columns[c].stored(x), columns[c].heading()) {
		return false
	}
	return t.standsOutFrom(TrendOf(columns[len(columns)-1].Values())) || columns[c].name() == "" && columns[c+1].name() != ""
}

// isFurtherAxis reports whether a column anywhere in a table is an axis, such as that of a second
// spectrum, or a potential that is swept to and fro. None of x is missing.
func isFurtherAxis(x []float64, h heading) bool {
	turns, moves, direction := 0, 0, 0.0
	for i := 1; i < len(x); i++ {
		if step := x[i] - x[i-1]; step != 0 {
			if step*direction < 0 {
				turns++
			}
			moves, direction = moves+1, math.Copysign(1, step)
		}
	}
	switch {
	case moves < enoughSteps*(turns+1) || float64(moves) < nearlyAll*float64(len(x)-1):
		return false
	case turns == 0:
		return h.suggestsAxis || isSmooth(x)
	}
	return keepsItsSpeed(x) && (h.suggestsAxis || isSmooth(x))
}

// isSmooth reports whether neighbouring steps differ by little more than rounding makes them:
// noise of a hundredth of a step breaks that.
func isSmooth(x []float64) bool {
	const window, bend = 6, 0.01
	digit, smooth, windows := lastDigit(x), 0.0, 0.0
	for ; len(x) > window; x = x[window:] {
		least, most := math.Inf(1), 0.0
		for i := range window {
			step := math.Abs(x[i+1] - x[i])
			least, most = min(least, step), max(most, step)
		}
		if windows++; most-least <= 1.001*digit+bend*most {
			smooth++
		}
	}
	return smooth >= 0.85*windows
}

// lastDigit returns the power of ten that all of x are multiples of, or 0 if they have too many digits to tell.
func lastDigit(x []float64) float64 {
	const mostDigits = 9
	top := math.Floor(math.Log10(max(slices.Max(x), -slices.Min(x))))
	for fewer := range mostDigits {
		digit := math.Pow(10, top-float64(fewer))
		if !slices.ContainsFunc(x, func(v float64) bool { return math.Abs(math.Remainder(v/digit, 1)) > 1e-4 }) {
			return digit
		}
	}
	return 0
}

// keepsItsSpeed tells a sweep from a wave, which slows before it turns.
func keepsItsSpeed(x []float64) bool {
	const stride, tolerance, most = 4, 0.15, 0.8
	var speeds []float64
	for ; len(x) > stride; x = x[stride:] {
		speeds = append(speeds, math.Abs(x[stride]-x[0]))
	}
	slices.Sort(speeds)
	usual := speeds[len(speeds)/2]
	return countOf(speeds, func(s float64) bool { return math.Abs(s-usual) <= tolerance*usual }) >= most*float64(len(speeds))
}
