// Package silence finds stretches of exact zeros: padding, digital silence and
// masked borders, which hold no noise.
package silence

import "math"

// shortestRun is the least that counts as a stretch.
const shortestRun = 4

// Rule says how long a run of zeros must be to count. The zero value finds nothing.
type Rule struct {
	// Run is that length, in samples.
	Run int
	// Sparse says that what lies between the stretches is too short to be a
	// noisy recording: the data are a sparse signal with no noise.
	Sparse bool
}

// Learn returns the rule for y, whose samples have parts values each. Coarsely
// quantised noise is zero by chance, so its runs must be longer.
func Learn(y []float64, parts int) Rule {
	n := len(y) / parts
	zeros, runs, singles := 0, 0, 0
	for i := 0; i < n; i++ {
		start := i
		for i < n && isZero(y, i, parts) {
			i++
		}
		if i > start {
			zeros += i - start
			runs++
		}
		if i == start+1 {
			singles++
		}
	}
	if zeros == 0 {
		return Rule{Run: shortestRun}
	}
	// By chance, a run goes on with probability p and is single with 1 − p.
	starts := float64(singles) / float64(n-zeros+1)
	p := min(0.9, 3*starts)
	rule := Rule{Run: shortestRun}
	if p > 0 {
		rule.Run = max(shortestRun, int(math.Ceil(math.Log(0.01/float64(n))/math.Log(p))))
	}
	const shortIsland = 32
	rule.Sparse = 2*zeros > n && n-zeros < shortIsland*runs && 8*singles < runs
	return rule
}

func isZero(y []float64, i, parts int) bool {
	return y[i*parts] == 0 && y[i*parts+parts-1] == 0
}

// Mask marks each value of y that lies in a long run of zeros along any axis. It
// returns nil if there is none. The shape counts samples of parts values.
func (r Rule) Mask(y []float64, shape []int, parts int) []bool {
	if r.Run == 0 {
		return nil
	}
	var mask []bool
	n := len(y) / parts
	for i := range n {
		if !isZero(y, i, parts) {
			continue
		}
		for axis, stride := len(shape)-1, 1; axis >= 0; axis, stride = axis-1, stride*shape[axis] {
			index := i / stride % shape[axis]
			if index > 0 && isZero(y, i-stride, parts) {
				continue // not the start of a run
			}
			length := 1
			for index+length < shape[axis] && isZero(y, i+length*stride, parts) {
				length++
			}
			if length < r.Run {
				continue
			}
			if mask == nil {
				mask = make([]bool, len(y))
			}
			for j := range length {
				at := (i + j*stride) * parts
				mask[at], mask[at+parts-1] = true, true
			}
		}
	}
	return mask
}

// Clear zeroes the values of x that mask marks.
func Clear(x []float64, mask []bool) {
	for i, silent := range mask {
		if silent {
			x[i] = 0
		}
	}
}
