package role

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/heap"
)

const (
	// leastRows is the fewest in which a pattern counts without a telling name.
	leastRows = 16
	// MostCodes is the most values that labels or markers take without a telling name.
	MostCodes = 32
	// nearlyAll allows for dropped packets, and for a label that was corrected at once.
	nearlyAll = 0.9
)

// codeIn returns the role of a column that may count, label or mark its rows. Whole numbers alone prove
// nothing, since converters and photon counters give them too: each rule looks for a pattern that noise would break.
func codeIn(x []float64, h heading) Role {
	isWhole := !slices.ContainsFunc(x, func(v float64) bool { return v != math.Trunc(v) })
	if !isWhole && !h.suggestsCode() {
		return Signal
	}
	runs := runsOf(x)
	isHeld := h.suggestsCode() && 2*len(runs) <= len(x) && len(runs.levels()) <= MostCodes
	switch {
	case !isWhole && !isHeld:
		return Signal
	case (!h.measures || 2*len(runs) > len(x)) && runs.count() || h.suggestsCode() && runs.rise():
		return Counter
	case runs.mark(len(x), h.suggestsCode()):
		return Trigger
	case h.isCode || isHeld && !h.measures || runs.label(h):
		return Code
	}
	return Signal
}

// A run is a stretch of equal values.
type run struct {
	value  float64
	length int
}

type runs []run

func runsOf(x []float64) runs {
	r := runs(heap.Make[run](len(x))[:0])
	for i, v := range x {
		if i == 0 || v != x[i-1] {
			r = append(r, run{value: v})
		}
		r[len(r)-1].length++
	}
	return r
}

// levels returns the distinct values, in order.
func (r runs) levels() []float64 {
	values := heap.Make[float64](len(r))
	for i := range r {
		values[i] = r[i].value
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// steps returns the changes from run to run.
func (r runs) steps() []float64 {
	steps := heap.Make[float64](len(r) - 1)
	for i := range steps {
		steps[i] = r[i+1].value - r[i].value
	}
	return steps
}

func countOf[T any](list []T, has func(T) bool) (n float64) {
	for _, item := range list {
		if has(item) {
			n++
		}
	}
	return n
}

// count reports whether the values move one way by one step, and go back only to wrap.
func (r runs) count() bool {
	levels, steps := r.levels(), r.steps()
	if len(levels) < 3 || len(r) < leastRows {
		return false
	}
	span := levels[len(levels)-1] - levels[0]
	slices.Sort(steps)
	step := steps[len(steps)/2]
	back := countOf(steps, func(s float64) bool { return s*step < 0 })
	wraps := countOf(steps, func(s float64) bool { return s*step < 0 && math.Abs(s) > max(span/2, math.Abs(step)) })
	return back == wraps && countOf(steps, func(s float64) bool { return s == step }) >= nearlyAll*(float64(len(steps))-wraps)
}

// rise reports whether nearly every change is upward.
func (r runs) rise() bool {
	return len(r) > 2 && countOf(r.steps(), func(s float64) bool { return s > 0 }) >= nearlyAll*float64(len(r)-1)
}

// label reports whether a few values are each held for long. A converter whose noise
// is under one step holds its values too, but flickers between them.
func (r runs) label(h heading) bool {
	const flicker = 3 // rows
	steady := countOf(r, func(a run) bool { return a.length > flicker }) >= nearlyAll*float64(len(r))
	if !steady || h.suggestsCode() && !h.measures {
		return steady
	}
	levels := r.levels()
	return len(levels) <= MostCodes && !r.creep(levels, h.measures)
}

// creep reports whether the values move as a slow reading does: up and down, from each level to one
// close by. With few levels codes do that too, but they start from 0 or 1 and have no unit.
func (r runs) creep(levels []float64, measures bool) bool {
	const mostlyNear, manyLevels = 0.75, 8
	steps, near := r.steps(), 0.0
	reach := max(1, len(levels)/4)
	for i := range steps {
		from, _ := slices.BinarySearch(levels, r[i].value)
		to, _ := slices.BinarySearch(levels, r[i+1].value)
		if max(from-to, to-from) <= reach {
			near++
		}
	}
	least, most, lowest := slices.Min(steps), slices.Max(steps), levels[0]
	if least >= -1 && most <= 1 && (measures || math.Abs(lowest) > 1) {
		return true
	}
	wanders := least < 0 && most > 0 && near >= mostlyNear*float64(len(steps))
	return wanders && (measures || len(levels) >= manyLevels || lowest < 0 && len(levels) > 2 || lowest > 1 && len(levels) > 3)
}

// rest returns the value that more than half the rows hold, if there is one.
func (r runs) rest() (value float64) {
	lead := 0 // Boyer and Moore's majority vote
	for _, a := range r {
		if a.value == value {
			lead += a.length
		} else if lead -= a.length; lead < 0 {
			value, lead = a.value, -lead
		}
	}
	return value
}

// mark reports whether a few codes stand alone on a level of rest. Rare photons do so too, and so
// does the last bit of a quiet converter, but they come one at a time, and at random.
func (r runs) mark(rows int, hinted bool) bool {
	var pulses runs
	var gaps []int
	rest, resting := r.rest(), 0
	for i, a := range r {
		if a.value != rest {
			pulses = append(pulses, run{a.value - rest, a.length})
		} else if resting += a.length; i > 0 && i < len(r)-1 {
			gaps = append(gaps, a.length)
		}
	}
	codes := pulses.levels()
	switch {
	case float64(resting) < nearlyAll*float64(rows) || float64(len(gaps)+1) < nearlyAll*float64(len(pulses)):
		return false
	case hinted:
		return true
	case codes[0] < 0 || len(codes) > MostCodes:
		return false
	}
	// Away from zero, which a scale may put one step off, the least pulse may be one photon or one bit.
	one := 1.0
	if math.Abs(rest) > 1 {
		one = codes[0]
	}
	// Among random arrivals, two gaps in five are under half the mean.
	paced := len(gaps) >= leastRows && 2*slices.Min(gaps) >= resting/(len(gaps)+1)
	single := countOf(pulses, func(a run) bool { return a.value == one })
	return paced || len(pulses) > 2 && single < 0.6*float64(len(pulses))
}
