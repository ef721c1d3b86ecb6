package silence

import (
	"math"
	"slices"
)

const (
	// shortestRun is the least number of zeros that counts as a stretch.
	shortestRun = 4
	// beyondChance is how many times longer a straight stretch must be than those
	// that the data make by themselves.
	beyondChance = 4
	// shortIsland is the mean length, between stretches, below which data are sparse.
	shortIsland = 32
	// fewestSteps of one size show that the data are quantised.
	fewestSteps = 8
)

// Learn returns the rule for y, whose shape counts samples of parts values.
// Coarsely quantised and oversampled data are zero or straight by chance, so their
// stretches must be longer.
func Learn(y []float64, shape []int, parts int) Rule {
	flat := &lane{y: y, stride: parts, length: len(y) / parts, parts: parts}
	var rule Rule
	var step float64
	rule.rounding.floating, step = flat.finestBend()
	if flicker, coarse := flat.flicker(rule.rounding); coarse {
		step, rule.Step = flicker, flicker
	} else {
		step = max(step, flicker)
	}
	// The slopes of a rounded line differ by one step, and those of a flicker by two.
	rule.rounding.fixed = 0.75 * step
	rule.Line = beyondChance * rule.chanceLine(y, shape, parts)
	rule.Run, rule.Sparse = flat.zeroRule()
	if rule.Step > 0 {
		rule.Run, rule.Sparse = max(rule.Run, rule.Line), false
	}
	rule.Sparse = rule.Sparse || leavesIslands(Rule{Line: rule.Line, rounding: rule.rounding}.Mask(y, shape, parts), parts)
	return rule
}

// zeroRule returns the least run of zeros that chance does not explain, and whether
// the data are brief bursts between zeros.
func (l *lane) zeroRule() (run int, sparse bool) {
	n, zeros, runs, singles := l.length, 0, 0, 0
	l.findZeros(1, func(first, last int) {
		zeros += last - first + 1
		runs++
		if first == last {
			singles++
		}
	})
	run = shortestRun
	// By chance, a run goes on with probability p and is single with 1 − p.
	if p := min(0.9, 3*float64(singles)/float64(n-zeros+1)); p > 0 {
		run = max(run, int(math.Ceil(math.Log(0.01/float64(n))/math.Log(p))))
	}
	return run, 2*zeros > n && n-zeros < shortIsland*runs && 8*singles < runs
}

// leavesIslands reports whether a mask covers most of the data, and leaves only short pieces.
func leavesIslands(mask []bool, parts int) bool {
	masked, stretches := Count(mask), 0
	for i, silent := range mask {
		if silent && (i == 0 || !mask[i-1]) {
			stretches++
		}
	}
	return 2*masked > len(mask) && len(mask)-masked < shortIsland*stretches*parts
}

// finestBend returns a size that is negligible beside the lane's second
// differences, and the least of them that floating point does not explain, if it
// recurs. That is the step of quantised data.
func (l *lane) finestBend() (negligible, finest float64) {
	share := 1e-3 / float64(l.length*l.parts)
	for part := range l.parts {
		for i := 1; i+1 < l.length; i++ {
			negligible += l.bend(i, part) * share
		}
	}
	r, count := rounding{floating: negligible}, 0
	for part := range l.parts {
		for i := 1; i+1 < l.length; i++ {
			if bend := l.bend(i, part); (bend < 1.5*finest || count == 0) && bend > 2*r.at(l.at(i, part)) {
				if bend < 0.75*finest || count == 0 {
					finest, count = bend, 0
				}
				count++
			}
		}
	}
	if count < fewestSteps {
		return negligible, 0
	}
	return negligible, finest
}

// flicker returns the step by which single samples leave a steady level, or 0 if
// the data do not move in such steps. It reports whether they are noise of less
// than a step, and not a clean train of spikes.
func (l *lane) flicker(r rounding) (step float64, coarse bool) {
	var sizes []float64
	ups := 0
	for part := range l.parts {
		for i := 2; i+1 < l.length; i++ {
			if level, v := l.at(i-1, part), l.at(i, part); level == l.at(i+1, part) && level == l.at(i-2, part) && v != level {
				sizes = append(sizes, math.Abs(v-level))
				if v > level {
					ups++
				}
			}
		}
	}
	if len(sizes) < fewestSteps {
		return 0, false
	}
	slices.Sort(sizes)
	step = sizes[0]
	moves, finer := 0, 0
	for part := range l.parts {
		for i := 1; i+1 < l.length; i++ {
			if move := math.Abs(l.at(i+1, part) - l.at(i, part)); move > 0 && l.bend(i, part) > 2*r.at(l.at(i, part)) {
				moves++
				if move < 0.75*step {
					finer++
				}
			}
		}
	}
	if 10*finer > moves {
		return 0, false
	}
	// With no larger signal beside them, they must be common and go both ways.
	hasSignal := slices.Max(l.y)-slices.Min(l.y) > 2.5*step
	common := 60*min(ups, len(sizes)-ups) > len(l.y)
	return step, sizes[2*len(sizes)/3] < 1.5*step && (hasSignal || common)
}

// chanceLine returns the length of the straight pieces that the data make by
// themselves. A gap is a long piece amid noise. Chance makes long pieces side by
// side, a step or two apart, and oversampling makes many of one short length.
func (r Rule) chanceLine(y []float64, shape []int, parts int) int {
	var lengths [shortIsland + 2]int // how many pieces have each
	var pairs []int                  // the shorter length of each two
	pieces := 0
	for l := range lanes(y, shape, parts) {
		var before [2]int // the last pieces since a sharp bend; a flicker is one of them
		for first := 0; first+1 < l.length; pieces++ {
			s, last := anySlope, first
			for last+1 < l.length && l.narrow(&s, last, r.rounding) {
				last++
			}
			length := last - first + 1
			lengths[min(length, len(lengths)-1)]++
			if pair := min(length, max(before[0], before[1])); pair > 2 {
				pairs = append(pairs, pair)
			}
			before = [2]int{before[1], length}
			if last+1 < l.length && l.bend(last, 0)+l.bend(last, parts-1) > 12*r.rounding.fixed {
				before = [2]int{}
			}
			first = last
		}
	}
	chance := 2
	for length := 3; length < shortIsland; length++ {
		if 4*(lengths[length]+lengths[length+1]) > pieces {
			chance = length + 1
		}
	}
	// Two gaps may lie side by side too, but they are few, and stand apart from the
	// lengths below them.
	slices.Sort(pairs)
	for i, pair := range pairs {
		if pair <= 2*chance || r.Step > 0 || 10*(len(pairs)-i) > pieces {
			chance = max(chance, pair)
		}
	}
	return chance
}
