// Package silence finds the stretches of data that hold no noise: padding, digital
// silence, fill values, rails, and gaps that were held or bridged by a line.
package silence

import (
	"math"
	"slices"
)

// Rule says how long a stretch must be to count. The zero value finds nothing.
type Rule struct {
	// Run is that length for exact zeros, in samples.
	Run int
	// Line is that length for samples on a straight line, level or not.
	Line int
	// Sparse says that what lies between the stretches is too short to be a
	// noisy recording: the data are a signal with no noise.
	Sparse bool
	// Step is the converter's step if the noise is smaller than it, and shows as
	// a flicker between neighbouring levels. Otherwise it is 0.
	Step float64

	rounding rounding
}

// Reach is how many samples away a value can change the mask.
func (r Rule) Reach() int { return max(r.Run, r.Line) }

// Mask marks each value of y that lies in a long stretch along any axis. It
// returns nil if there is none. The shape counts samples of parts values. NaN ends a stretch.
func (r Rule) Mask(y []float64, shape []int, parts int) []bool {
	var mask []bool
	for l := range lanes(y, shape, parts) {
		mark := func(first, last int) {
			if mask == nil {
				mask = make([]bool, len(y))
			}
			for i := first; i <= last; i++ {
				at := l.start + i*l.stride
				mask[at], mask[at+parts-1] = true, true
			}
		}
		if r.Run > 0 {
			l.findZeros(r.Run, mark)
		}
		if r.Line > 0 {
			l.findLines(r.Line, r.rounding, mark)
		}
	}
	return mask
}

// Count returns the number of values that mask marks.
func Count(mask []bool) int {
	count := 0
	for _, silent := range mask {
		if silent {
			count++
		}
	}
	return count
}

// Either marks what a or b does. Each may be nil, and the result may be one of them.
func Either(a, b []bool) []bool {
	if a == nil {
		return b
	} else if b != nil {
		a = slices.Clone(a)
	}
	for i, marked := range b {
		a[i] = a[i] || marked
	}
	return a
}

// Clear zeroes the values of x that mask marks.
func Clear(x []float64, mask []bool) {
	for i, silent := range mask {
		if silent {
			x[i] = 0
		}
	}
}

// rounding is how far storage may have moved the difference of two values.
type rounding struct {
	// fixed is for integers and fixed decimals.
	fixed float64
	// floating caps the part that grows with the values, lest the noise on a large
	// offset pass for it.
	floating float64
}

// sixDigits is the error of a difference between numbers printed by %g, which is
// more than that of float32.
const sixDigits = 1e-5

func (r rounding) at(value float64) float64 {
	if grown := sixDigits * math.Abs(value); grown < r.floating {
		return r.fixed + grown
	}
	return r.fixed + r.floating
}
