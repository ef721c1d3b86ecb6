package silence

import (
	"iter"
	"math"
)

// A lane is the samples of an array along one axis.
type lane struct {
	y             []float64
	start, stride int // in values
	length, parts int
}

// lanes yields every lane of y, along each axis in turn.
func lanes(y []float64, shape []int, parts int) iter.Seq[lane] {
	return func(yield func(lane) bool) {
		for axis, stride := len(shape)-1, parts; axis >= 0; axis, stride = axis-1, stride*shape[axis] {
			for outer := 0; outer < len(y); outer += stride * shape[axis] {
				for inner := 0; inner < stride; inner += parts {
					if !yield(lane{y, outer + inner, stride, shape[axis], parts}) {
						return
					}
				}
			}
		}
	}
}

func (l *lane) at(i, part int) float64 { return l.y[l.start+i*l.stride+part] }

func (l *lane) isZero(i int) bool { return l.at(i, 0) == 0 && l.at(i, l.parts-1) == 0 }

// bend is the size of the second difference at sample i.
func (l *lane) bend(i, part int) float64 {
	return math.Abs((l.at(i+1, part) - l.at(i, part)) - (l.at(i, part) - l.at(i-1, part)))
}

// findZeros reports each run of at least so many zeros.
func (l *lane) findZeros(least int, found func(first, last int)) {
	for i := least - 1; i < l.length; i += least {
		if !l.isZero(i) {
			continue
		}
		first := i
		for first > 0 && l.isZero(first-1) {
			first--
		}
		for i+1 < l.length && l.isZero(i+1) {
			i++
		}
		if i-first+1 >= least {
			found(first, i)
		}
	}
}

// slopes are those, for each part, that a line through some samples could have.
type slopes [2]struct{ least, most float64 }

var anySlope = slopes{{math.Inf(-1), math.Inf(1)}, {math.Inf(-1), math.Inf(1)}}

// narrow keeps the slopes that also lead from sample i to the next, and reports
// whether there are any.
func (l *lane) narrow(s *slopes, i int, r rounding) bool {
	for part := range l.parts {
		from, to := l.at(i, part), l.at(i+1, part)
		slope, slack := to-from, r.at(math.Abs(from)+math.Abs(to))
		if math.IsNaN(slope) {
			return false
		}
		if slope-slack > s[part].least {
			s[part].least = slope - slack
		}
		if slope+slack < s[part].most {
			s[part].most = slope + slack
		}
		if s[part].least > s[part].most {
			return false
		}
	}
	return true
}

// findLines reports every sample that is one of so many in a row with a common
// slope. That depends on no sample farther away, so a cut in the data has no effect.
func (l *lane) findLines(least int, r rounding, found func(first, last int)) {
	sharp := 3 * (r.fixed + r.floating) // a bend that no rounding explains
	for last := least - 1; last < l.length; {
		// Going backward, noise rules out most of a window at once.
		if least > 2 && l.bend(last-1, 0) > sharp {
			last += least - 2
			continue
		}
		s, first := anySlope, last
		for last-first+1 < least && l.narrow(&s, first-1, r) {
			first--
		}
		if last-first+1 < least {
			last = first + least - 1
			continue
		}
		for last+1 < l.length && l.narrow(&s, last, r) {
			last++
		}
		found(first, last)
		last++
	}
}
