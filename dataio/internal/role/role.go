// Package role tells the columns of a table that are measurements from those that
// only annotate them. Whole numbers alone prove nothing, since converters and photon
// counters give them too: each rule looks for a pattern that noise would break.
package role

import (
	"math"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/internal/heap"
)

// A Role is what a column holds.
type Role int

// The roles.
const (
	Measurement Role = iota
	Constant
	Counter // packet and sequence numbers, which may repeat, skip and wrap
	Labels  // classes, states and flags
	Markers // codes of events, among zeros
	Empty   // every sample is missing
)

func (r Role) String() string {
	return [...]string{"a measurement", "a constant", "a counter", "labels", "event markers", "empty"}[r]
}

const (
	// leastRows is the fewest in which a pattern counts without a telling name.
	leastRows = 16
	// mostCodes is the most values that labels or markers take without a telling name.
	mostCodes = 32
	// nearlyAll allows for dropped packets, and for a label that was corrected at once.
	nearlyAll = 0.9
)

// Words of a heading. The first name nothing that is measured; the others may also
// name a Geiger counter, a stage's position or a trigger's voltage.
var (
	labelName = codec.LazyRegexp(`(^| )(labels?|class|category|markers?|flags?|annotations?|id|(event|stim|stimulus|trigger|status|error) (code|type))( \d+)?$`)
	hintName  = codec.LazyRegexp(`(^| )(counter|cnt|n?seq|sequence|packet|pkt|frame|index|idx|trial|epoch|block|event|trigger|trig|stim|stimulus|sti|status|state|stage|mode|condition|activity|subject|target|code|button|ttl|sync)( |$)`)
	wordBreak = codec.LazyRegexp(`(\p{Ll})(\p{Lu})|(\pL)(\d)`)
	nonWord   = codec.LazyRegexp(`[^\pL\d]+`)
)

// Of returns the role of a column, from its values and its heading, which may be empty.
func Of(heading string, x []float64) Role {
	words := strings.ToLower(wordBreak().ReplaceAllString(heading, "$1$3 $2$4"))
	words = strings.TrimSpace(nonWord().ReplaceAllString(words, " "))
	named, hinted := labelName().MatchString(words), hintName().MatchString(words)
	if slices.ContainsFunc(x, math.IsNaN) {
		if x = slices.DeleteFunc(slices.Clone(x), math.IsNaN); len(x) == 0 {
			return Empty
		}
	}
	switch {
	case len(x) == 0 || len(x) < leastRows && !named && !hinted:
		return Measurement
	case slices.Min(x) == slices.Max(x):
		return Constant
	case slices.ContainsFunc(x, func(v float64) bool { return v != math.Trunc(v) }):
		return Measurement
	}
	runs := runsOf(x)
	switch {
	case runs.count() || (named || hinted) && runs.rise():
		return Counter
	case runs.mark(len(x), named || hinted):
		return Markers
	case named || runs.label(hinted):
		return Labels
	}
	return Measurement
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
func (r runs) label(hinted bool) bool {
	const flicker = 3 // rows
	steady := countOf(r, func(a run) bool { return a.length > flicker }) >= nearlyAll*float64(len(r))
	if !steady || hinted {
		return steady
	}
	// A slow reading visits neighbouring levels in turn, and seldom starts from 0 or 1 as codes do.
	levels := r.levels()
	creeps := math.Abs(levels[0]) > 1 && !slices.ContainsFunc(r.steps(), func(s float64) bool { return math.Abs(s) > 1 })
	return len(levels) <= mostCodes && !creeps
}

// mark reports whether a few codes stand alone among zeros. Rare photons do so too,
// but they come one at a time, and at random.
func (r runs) mark(rows int, hinted bool) bool {
	var pulses runs
	var gaps []int
	zeros := 0
	for i, a := range r {
		if a.value != 0 {
			pulses = append(pulses, a)
		} else if zeros += a.length; i > 0 && i < len(r)-1 {
			gaps = append(gaps, a.length)
		}
	}
	codes := pulses.levels()
	switch {
	case float64(zeros) < nearlyAll*float64(rows) || float64(len(gaps)+1) < nearlyAll*float64(len(pulses)):
		return false
	case hinted:
		return true
	case codes[0] < 0 || len(codes) > mostCodes:
		return false
	}
	// Among random arrivals, two gaps in five are under half the mean.
	paced := len(gaps) >= leastRows && 2*slices.Min(gaps) >= zeros/(len(gaps)+1)
	single := countOf(pulses, func(a run) bool { return a.value == 1 })
	return paced || len(pulses) > 2 && single < 0.6*float64(len(pulses))
}
