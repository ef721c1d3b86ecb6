package mend

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
)

// A clickSearch takes events out of a series one by one, the greatest first.
type clickSearch struct {
	*model
	x       []float64
	level   []float64 // of the innovations, for each cell
	longest int
	run     factor // for a run of samples in the middle of the series
}

const cell = 16 // samples that share a level

// newClickSearch measures the level on quiet, which is x less any events already known.
func newClickSearch(m *model, x, quiet []float64, longest int) *clickSearch {
	s := &clickSearch{model: m, x: slices.Clone(x), longest: longest}
	// One more than the longest shows that an event is too long.
	s.run = m.factorAt(span(len(x)/2-longest/2, longest+1))
	power := make([]float64, (len(x)+cell-1)/cell)
	for i := range x {
		z := s.surprise(quiet, i)
		power[i/cell] += z * z / float64(min(cell, len(x)-i/cell*cell))
	}
	// Medians over cells pass over a click. The nearer follows loud passages, and the wider is steadier.
	around := func(c, reach int) float64 {
		return numeric.Quantile(slices.Clone(power[max(0, c-reach):min(len(power), c+reach+1)]), 0.5)
	}
	floor := smallestStep(x) / 2 // under which noise shows as a flicker
	for c := range power {
		s.level = append(s.level, max(math.Sqrt(max(around(c, 4), around(c, 24))), floor, 1e-9))
	}
	return s
}

func span(start, n int) []int {
	at := make([]int, n)
	for i := range at {
		at[i] = start + i
	}
	return at
}

// smallestStep returns the least change between neighbours if most are equal, and otherwise 0.
func smallestStep(x []float64) float64 {
	least, equal := math.Inf(1), 0
	for i := 1; i < len(x); i++ {
		if step := math.Abs(x[i] - x[i-1]); step == 0 {
			equal++
		} else {
			least = min(least, step)
		}
	}
	if 2*equal < len(x) {
		return 0
	}
	return least
}

// surprise is how far x[i] is from what both sides predict, on the scale of the innovations.
func (s *clickSearch) surprise(x []float64, i int) float64 {
	return s.pull(x, i) / math.Sqrt(s.q(i, i))
}

func (s *clickSearch) events() (events []event) {
	sizes := make([]float64, len(s.x))
	var suspects []int
	for i := range s.x {
		if sizes[i] = math.Abs(s.surprise(s.x, i)); sizes[i] > suspect*s.level[i/cell] {
			suspects = append(suspects, i)
		}
	}
	slices.SortStableFunc(suspects, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	taken := make([]bool, len(s.x))
	singles := s.takeOutSingles(suspects)
	for _, e := range singles {
		mark(taken, e)
	}
	for _, i := range suspects {
		if taken[i] || math.Abs(s.surprise(s.x, i)) <= suspect*s.level[i/cell] {
			continue
		}
		e := s.takeOut(i)
		mark(taken, e)
		events = append(events, e)
	}
	for i := range events {
		events[i].added = events[i].added && s.leavesNoTrace(events[i], s.level[events[i].lo/cell]) && isApart(taken, events[i])
	}
	return append(events, singles...)
}

// takeOutSingles replaces the suspects that turn out to be lone spikes. Those near each other are
// solved for together, where one at a time they would pass for a longer event.
func (s *clickSearch) takeOutSingles(suspects []int) (singles []event) {
	given, taken := slices.Clone(s.x), make([]bool, len(s.x))
	for _, i := range suspects {
		if taken[i] || math.Abs(s.surprise(s.x, i)) <= plain*s.level[i/cell] {
			continue
		}
		taken[i] = true
		var near []int
		for at := max(0, i-s.order()); at < min(len(s.x), i+s.order()+1); at++ {
			if taken[at] {
				near = append(near, at)
			}
		}
		s.interpolate(s.x, near, nil)
	}
	for i := range taken {
		if !taken[i] {
			continue
		}
		e := event{lo: i, hi: i + 1, size: math.Abs(given[i] - s.x[i]), added: true, far: true, lone: true}
		e.explained = e.size * e.size * s.q(i, i)
		level := max(s.level[i/cell], min(s.levelOf(i-cell/2, i), s.levelOf(i+1, i+1+cell/2))) // which on a knock is the knock's
		isQuiet := func(at int) bool {
			return at < 0 || at >= len(s.x) || math.Abs(s.surprise(s.x, at)) < max(worthwhile*level, math.Sqrt(e.explained)/16)
		}
		if e.explained > plain*level*plain*level && isApart(taken, e) && isQuiet(i-1) && isQuiet(i+1) && s.leavesNoTrace(e, level) {
			singles = append(singles, e)
		}
	}
	for _, e := range singles {
		given[e.lo] = s.x[e.lo]
	}
	s.x = given
	return singles
}

// levelOf is that of the innovations from lo up to hi, by their median; 0 outside the series.
func (s *clickSearch) levelOf(lo, hi int) float64 {
	if lo < 0 || hi > len(s.x) {
		return 0
	}
	var sizes []float64
	for i := lo; i < hi; i++ {
		sizes = append(sizes, math.Abs(s.innovation(s.x, i)))
	}
	return numeric.Quantile(sizes, 0.5) / medianOfNormal
}

// isApart reports whether no other event touches e, as the parts of a longer one do.
func isApart(taken []bool, e event) bool {
	const room = 2
	return !slices.Contains(taken[max(0, e.lo-room):e.lo], true) && !slices.Contains(taken[e.hi:min(len(taken), e.hi+room)], true)
}

// bestRun returns the run of samples that explains the most for its length, of those that come within slack of i.
func (s *clickSearch) bestRun(i, slack int) event {
	level, first := s.level[i/cell], max(0, i-slack-s.longest)
	pulls := make([]float64, min(len(s.x), i+slack+s.longest+1)-first)
	for k := range pulls {
		pulls[k] = s.pull(s.x, first+k)
	}
	e, most := event{lo: i, hi: i + 1}, 0.0
	for lo := first; lo <= min(i+slack, len(s.x)-1); lo++ {
		steps := slices.Clone(pulls[lo-first : min(len(pulls), lo-first+s.longest+1)])
		s.run.forward(steps)
		gain := 0.0
		for k, step := range steps {
			if gain += step*step - worthwhile*level*worthwhile*level; gain > most && lo+k >= i-slack {
				e.lo, e.hi, most = lo, lo+k+1, gain
			}
		}
	}
	return e
}

// accountsFor reports whether sample i would be no surprise without the event.
func (s *clickSearch) accountsFor(e event, i int) bool {
	was := slices.Clone(s.x[e.lo:e.hi])
	defer copy(s.x[e.lo:], was)
	s.interpolate(s.x, span(e.lo, e.hi-e.lo), nil)
	return math.Abs(s.surprise(s.x, i)) <= suspect*s.level[i/cell]
}

// takeOut replaces the run of samples that best explains the surprise at i.
func (s *clickSearch) takeOut(i int) event {
	level, e := s.level[i/cell], s.bestRun(i, 0)
	if e.hi-e.lo > s.longest {
		// Under a resonant model the greatest surprise may lie beside its cause.
		if beside := s.bestRun(i, s.order()); beside.hi-beside.lo <= s.longest && s.accountsFor(beside, i) {
			e = beside
		}
	}
	// A push that the series answers in its own way explains the run with as many numbers.
	before, asPush := s.energy(e.lo-s.order(), e.hi+s.order()), s.energy(e.lo, e.hi)
	excess := slices.Clone(s.x[e.lo:e.hi])
	s.interpolate(s.x, span(e.lo, e.hi-e.lo), nil)
	floats.Sub(excess, s.x[e.lo:e.hi])
	e.explained = before - s.energy(e.lo-s.order(), e.hi+s.order())
	e.size = floats.Norm(excess, math.Inf(1))
	e.added = e.hi-e.lo <= s.longest && e.explained > 0.9*asPush-worthwhile*level*worthwhile*level
	beside := floats.Dot(excess, excess) - e.size*e.size
	e.far = e.explained > plain*level*plain*level
	e.lone = e.far && beside*s.q(i, i) < suspect*level*suspect*level
	return e
}

// energy is that of the innovations from lo up to hi, as far as the series goes.
func (s *clickSearch) energy(lo, hi int) (sum float64) {
	for i := max(0, lo); i < min(len(s.x), hi); i++ {
		e := s.innovation(s.x, i)
		sum += e * e
	}
	return sum
}

// leavesNoTrace reports whether the samples beside an event are now no harder to predict than
// others near it, or else very little beside the event. A trace follows at once, so what comes
// after a pause is another event; but a wide run that is replaced makes a pause of its own.
func (s *clickSearch) leavesNoTrace(e event, level float64) bool {
	// Chance passes this mean square in one of 30000 sets of 16.
	const beside, chance, slight = 8, 3, 0.03
	near := s.energy(e.lo-beside/2, e.lo) + s.energy(e.hi, e.hi+beside/2)
	trace := near + s.energy(e.hi+beside/2, e.hi+3*beside/2)
	return e.hi-e.lo <= narrow && near < beside*chance*level*level || trace < max(2*beside*chance*level*level, slight*e.explained)
}
