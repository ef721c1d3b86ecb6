package mend

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/silence"
)

// Limits, in standard deviations of what the neighbours leave unexplained.
const (
	// suspect is passed by one Gaussian value in 25 million.
	suspect = 5.5
	// plain is where a lone sample is a spike whatever else the data hold.
	plain = 10
	// worthwhile is what one more sample must explain to be part of a click.
	worthwhile = 3
)

const (
	clickStretch = 2048 // samples that share a model
	// ClickReach is how far from a click the samples should be known.
	ClickReach = 8 * clickStretch
	// FewestForClicks is the fewest observed samples among which a series is searched.
	FewestForClicks = 64

	medianOfNormal = 0.6745
)

// An event is a short run of samples that those around it do not predict.
type event struct {
	lo, hi    int
	size      float64 // of its greatest excess over what they do predict
	explained float64 // the energy of the innovations that goes with that excess
	// added says that without its excess the data go on as if nothing had happened. A knock
	// rings on, and the start of a sound is followed by the sound.
	added bool
	far   bool // out, beside the level around it
	lone  bool // far, and all but one sample of it is slight
}

// Declick replaces the clicks in a series, each of up to longest samples, by what their
// neighbours predict. It marks those samples; nil if there are none. Events that recur
// in rhythm, or among others of their size that are no clicks, are taken for signal.
// Missing samples, which are NaN, stay so.
func Declick(y []float64, longest int) (replaced []bool) {
	missing := Missing(y, 1)
	if len(y)-silence.Count(missing) < FewestForClicks {
		return nil
	}
	wild := takeOutWild(y)
	missing = silence.Either(missing, wild)
	whole, stray := slices.Clone(y), strayEdges(y, missing)
	// Stand-ins that rested on a click would carry it into the gap, and so vouch for it.
	Bridge(whole, silence.Either(missing, stray), []int{len(y)}, 1)
	for i, gap := range missing {
		if !gap {
			whole[i] = y[i]
		}
	}
	replaced = findClicks(whole, longest)
	if missing != nil && replaced == nil {
		replaced = make([]bool, len(y))
	}
	for i, gap := range missing {
		if gap {
			replaced[i] = wild != nil && wild[i]
		} else if (replaced[i] || stray[i]) && isAmongGaps(missing, i) {
			replaced[i] = stray[i]
		}
	}
	if !slices.Contains(replaced, true) {
		return nil
	}
	replace(y, replaced, []int{len(y)}, 1)
	return replaced
}

// takeOutWild makes missing, and marks, the few values that dwarf all the others. Beside
// them the others would be lost to rounding. It returns nil if there are none.
func takeOutWild(y []float64) (wild []bool) {
	const most, ratio = 16, 1e6
	var largest [most + 1]float64 // in rising order
	for _, v := range y {
		if size := math.Abs(v); size > largest[0] {
			largest[0] = size
			slices.Sort(largest[:])
		}
	}
	for k, tame := range largest[:most] {
		if tame == 0 || largest[k+1] <= ratio*tame {
			continue
		}
		wild = make([]bool, len(y))
		for i, v := range y {
			wild[i] = math.Abs(v) > tame
		}
		break
	}
	for lo, hi := range Runs(wild) {
		if hi-lo > narrow {
			return nil // a pulse, in next to no noise
		}
	}
	for i := range wild {
		if wild[i] {
			y[i] = math.NaN()
		}
	}
	return wild
}

// isAmongGaps reports whether most samples near i are missing. Their stand-ins are
// smooth, and beside those any sample that has its noise looks like a click.
func isAmongGaps(missing []bool, i int) bool {
	near := missing[max(0, i-FewestForClicks):min(len(missing), i+FewestForClicks)]
	return 5*silence.Count(near) > 3*len(near)
}

// strayEdges marks the samples next to a gap that lie beyond the range of the observed
// ones around them, by more than that range.
func strayEdges(y []float64, missing []bool) []bool {
	if missing == nil {
		return nil
	}
	const reach = 8
	stray := make([]bool, len(y))
	var observed []int
	for i, gap := range missing {
		if !gap {
			observed = append(observed, i)
		}
	}
	for k, i := range observed {
		if !missing[max(0, i-1)] && !missing[min(i+1, len(y)-1)] {
			continue
		}
		lo, hi := math.Inf(1), math.Inf(-1)
		for _, j := range observed[max(0, k-reach):min(len(observed), k+reach+1)] {
			if j != i {
				lo, hi = min(lo, y[j]), max(hi, y[j])
			}
		}
		stray[i] = lo <= hi && max(y[i]-hi, lo-y[i]) > hi-lo
	}
	return stray
}

func findClicks(y []float64, longest int) (replaced []bool) {
	var events []event
	for lo := 0; lo < len(y); lo += clickStretch {
		start := max(0, min(lo-clickStretch/4, len(y)-3*clickStretch/2))
		for _, e := range findEvents(y[start:min(len(y), start+3*clickStretch/2)], longest) {
			if e.lo, e.hi = e.lo+start, e.hi+start; lo <= e.lo && e.lo < lo+clickStretch {
				events = append(events, e)
			}
		}
	}
	z, _, unit := standardized(y)
	spread := unit * floats.Norm(z, 2) / math.Sqrt(float64(len(z)))
	slices.SortFunc(events, func(a, b event) int { return a.lo - b.lo })
	for i, e := range events {
		// Small ticks of several samples belong to many a sound, as a lip's do to speech.
		if e.added && (e.lone || (e.hi-e.lo == 1 || e.far && e.size > spread/2) && !isSignal(events, i) && (longest > narrow || !hasRivals(y, events, e))) {
			if replaced == nil {
				replaced = make([]bool, len(y))
			}
			mark(replaced, e)
		}
	}
	return replaced
}

func mark(marks []bool, e event) {
	for at := e.lo; at < e.hi; at++ {
		marks[at] = true
	}
}

// narrow is the width of a peak that a heartbeat has at a low sample rate.
const narrow = 3

// hasRivals reports whether narrow peaks of half the size of e or more, which the model took in
// its stride, outnumber the events near it.
func hasRivals(y []float64, events []event, e event) bool {
	lo, hi := max(2, e.lo-clickStretch), min(len(y)-2, e.lo+clickStretch)
	height := func(i int) float64 { return max(min(y[i]-y[i-2], y[i]-y[i+2]), min(y[i-2]-y[i], y[i+2]-y[i])) }
	// A crest among others, as of a quake, is no likeness of a click.
	standsAlone := func(i int) bool {
		for at := max(lo, i-3*narrow); at < min(hi, i+3*narrow+1); at++ {
			if (at < i-narrow || at > i+narrow) && height(at) > height(i)/2 {
				return false
			}
		}
		return true
	}
	excess := 0
	for i := lo; i < hi; i++ {
		if height(i) > e.size/2 && standsAlone(i) {
			excess, i = excess+1, i+narrow
		}
	}
	for _, other := range events {
		if other.added && other.size > e.size/2 && lo <= other.lo && other.lo < hi {
			excess -= 2 // it was counted as a peak too
		}
	}
	return excess > 0
}

// isSignal judges event i by those near it that are not much smaller.
func isSignal(events []event, i int) bool {
	const near, alike, steady = 24, 3, 0.15
	var times []int
	ringing, added, last := 0, 0, math.MinInt/2
	for _, e := range events[max(0, i-near):min(len(events), i+near+1)] {
		if alike*e.size < events[i].size {
			continue
		} else if !e.added && e.lo < events[i].hi+mostOrder && events[i].lo < e.hi+mostOrder {
			return true // it is part of that
		}
		if e.added {
			added++
		} else {
			ringing++
		}
		if !e.lone && e.lo-last > 2*(e.hi-e.lo) {
			times = append(times, e.lo)
		}
		last = e.hi
	}
	// Of random intervals, one in twelve is this close to the one before.
	even := 0
	for k := 2; k < len(times); k++ {
		if a, b := float64(times[k]-times[k-1]), float64(times[k-1]-times[k-2]); math.Abs(a-b) < steady*max(a, b) {
			even++
		}
	}
	return 2*ringing > added || even >= 2 && 2*even > len(times)-2
}

// findEvents fits each model without what the one before it found. The first are short,
// since a long one that clicks have swayed smears them over their surroundings.
func findEvents(y []float64, longest int) (events []event) {
	x, _, unit := standardized(y)
	if unit == 0 {
		return nil
	}
	for round, order := range []int{1, 6, mostOrder, mostOrder} {
		if round == 3 && events == nil {
			break
		}
		quiet, taken := slices.Clone(x), make([]bool, len(x))
		for _, e := range events {
			mark(taken, e)
		}
		if round == 1 {
			drawLines(quiet, taken)
		} else {
			Bridge(quiet, taken, []int{len(x)}, 1)
		}
		m := fit(quiet, min(order, len(x)/samplesPerOrder))
		events = newClickSearch(m, x, quiet, min(longest, len(x)/8)).events()
	}
	for i := range events {
		events[i].size *= unit
	}
	return events
}
