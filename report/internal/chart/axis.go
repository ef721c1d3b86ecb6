package chart

import (
	"math"
	"strconv"
	"strings"
)

// Axis is a labelled range of values. Make one with [Linear] or [Log].
type Axis struct {
	Name, Unit string
	min, max   float64
	log        bool
	reversed   bool
	whole      bool
}

// Tick is a labelled place on an axis, from 0 to 1.
type Tick struct {
	Position float64
	Label    string
}

// Linear returns an axis that just spans the finite values.
func Linear(name, unit string, values ...[]float64) Axis {
	lo, hi, ok := extent(values, math.Inf(-1))
	size := max(math.Abs(lo), math.Abs(hi))
	switch {
	case !ok || size < tiny:
		lo, hi = 0, 1
	case hi-lo < 1e-9*size:
		lo, hi = lo-0.1*size, hi+0.1*size
	}
	return Axis{Name: name, Unit: unit, min: lo, max: hi}
}

// Log returns a logarithmic axis that just spans the positive finite values.
func Log(name, unit string, values ...[]float64) Axis {
	lo, hi, ok := extent(values, tiny)
	switch {
	case !ok:
		lo, hi = 0.1, 1
	case hi < lo*(1+1e-9):
		lo, hi = lo/2, hi*2
	}
	return Axis{Name: name, Unit: unit, min: lo, max: hi, log: true}
}

// Values beyond these leave no room to work out margins and ticks.
const tiny, huge = 1e-305, 1e306

// extent returns the least and greatest usable values above floor.
func extent(values [][]float64, floor float64) (lo, hi float64, ok bool) {
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, list := range values {
		for _, v := range list {
			if v > floor && math.Abs(v) < huge {
				lo, hi = min(lo, v), max(hi, v)
			}
		}
	}
	return lo, hi, lo <= hi
}

// Padded returns the axis with a fraction of its length added at each end.
func (a Axis) Padded(fraction float64) Axis {
	if a.log {
		by := math.Exp(fraction * (math.Log(a.max) - math.Log(a.min)))
		a.min, a.max = max(a.min/by, tiny), min(a.max*by, huge)
	} else {
		by := fraction * (a.max - a.min)
		a.min, a.max = a.min-by, a.max+by
	}
	return a
}

// Showing returns a linear axis of the same length, moved if need be to show
// the values, or a longer one if they need that.
func (a Axis) Showing(values ...[]float64) Axis {
	lo, hi, ok := extent(values, math.Inf(-1))
	if ok && (lo < a.min || hi > a.max) {
		half := max(a.max-a.min, hi-lo) / 2
		a.min, a.max = (lo+hi)/2-half, (lo+hi)/2+half
	}
	return a
}

// Reversed returns the axis with its greatest value first, as for the rows of an image.
func (a Axis) Reversed() Axis {
	a.reversed = !a.reversed
	return a
}

// Whole returns the axis with ticks at whole numbers only.
func (a Axis) Whole() Axis {
	a.whole = true
	return a
}

// Position maps the axis to the range 0 to 1. It is NaN only for NaN: values
// that a logarithmic axis cannot show lie far below its start.
func (a Axis) Position(v float64) float64 {
	const far = 50
	p := (v - a.min) / (a.max - a.min)
	if a.log {
		p = (math.Log(max(v, 0)) - math.Log(a.min)) / (math.Log(a.max) - math.Log(a.min))
	}
	if a.reversed {
		p = 1 - p
	}
	return max(-far, min(p, far))
}

// Label returns the name of the axis, with its unit and the power of ten that
// its ticks leave out.
func (a Axis) Label() string {
	unit := a.Unit
	if e := a.exponent(); e != 0 {
		unit = strings.TrimSpace("×" + powerOfTen(e) + " " + unit)
	}
	if unit == "" {
		return a.Name
	}
	return a.Name + " (" + unit + ")"
}

// manyDecades is the span from which each tick carries its own power of ten.
const manyDecades = 2.5

func (a Axis) decades() float64 { return math.Log10(a.max) - math.Log10(a.min) }

func (a Axis) exponent() int {
	if a.log && a.decades() >= manyDecades {
		return 0
	}
	e := int(math.Floor(math.Log10(max(math.Abs(a.min), math.Abs(a.max)))))
	if -2 <= e && e <= 4 {
		return 0
	}
	if a.log {
		return int(math.Round(math.Log10(a.min)))
	}
	return e
}

// Ticks returns round values along the axis: no more than most, which should be 5 or more.
func (a Axis) Ticks(most int) []Tick {
	if a.log && a.decades() >= manyDecades {
		return a.decadeTicks(most)
	}
	scale := math.Pow(10, float64(a.exponent()))
	lo, hi := a.min/scale, a.max/scale
	var values []float64
	if a.log && a.decades() > 0.6 {
		values = roundRatios(lo, hi, most)
	} else {
		values = roundSteps(lo, hi, most)
	}
	var ticks []Tick
	for _, v := range values {
		if a.whole && math.Abs(v*scale-math.Round(v*scale)) > 1e-3 {
			continue
		}
		label := strconv.FormatFloat(v, 'g', 12, 64)
		ticks = append(ticks, Tick{max(0, min(a.Position(v*scale), 1)), strings.Replace(label, "-", "−", 1)})
	}
	return ticks
}

func (a Axis) decadeTicks(most int) []Tick {
	var ticks []Tick
	lo, hi := math.Log10(a.min), math.Log10(a.max)
	step := max(1, roundStep(lo, hi, most))
	for e := math.Ceil(lo/step-slack) * step; e <= hi+slack; e += step {
		ticks = append(ticks, Tick{max(0, min(a.Position(math.Pow(10, e)), 1)), powerOfTen(int(e))})
	}
	return ticks
}

// slack keeps a tick that rounding has pushed just off the end.
const slack = 1e-9

// roundStep returns the least step of 1, 2 or 5 times a power of ten that has
// no more than most multiples from lo to hi.
func roundStep(lo, hi float64, most int) float64 {
	for power := math.Pow(10, math.Floor(math.Log10((hi-lo)/float64(most+1)))); ; power *= 10 {
		for _, step := range []float64{power, 2 * power, 5 * power} {
			if math.Floor(hi/step+slack)-math.Ceil(lo/step-slack) < float64(most) {
				return step
			}
		}
	}
}

func roundSteps(lo, hi float64, most int) []float64 {
	var values []float64
	step := roundStep(lo, hi, most)
	for i := math.Ceil(lo/step - slack); i <= hi/step+slack; i++ {
		if i == 0 {
			i = 0 // not −0
		}
		values = append(values, i*step)
	}
	return values
}

func roundRatios(lo, hi float64, most int) []float64 {
	var values []float64
	for _, digits := range [][]float64{{1, 1.5, 2, 3, 4, 5, 7}, {1, 2, 3, 5}, {1, 2, 5}, {1, 3}, {1}} {
		values = values[:0]
		for e := math.Floor(math.Log10(lo)); e <= math.Log10(hi)+slack; e++ {
			for _, d := range digits {
				if v := d * math.Pow(10, e); lo*(1-slack) <= v && v <= hi*(1+slack) {
					values = append(values, v)
				}
			}
		}
		if len(values) <= most {
			break
		}
	}
	return values
}

func powerOfTen(e int) string {
	if e == 0 {
		return "1"
	}
	return "10" + strings.Map(func(r rune) rune {
		if r == '-' {
			return '⁻'
		}
		return []rune("⁰¹²³⁴⁵⁶⁷⁸⁹")[r-'0']
	}, strconv.Itoa(e))
}

// Number writes v to the given number of significant digits, as it would be
// typeset: 0.0123, −4.56, 7.89×10⁻⁵.
func Number(v float64, digits int) string {
	if v == 0 {
		return "0"
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', digits-1, 64), "e")
	e, _ := strconv.Atoi(exponent)
	text := mantissa + "×" + powerOfTen(e)
	if -3 <= e && e <= 4 {
		text = strconv.FormatFloat(v, 'f', max(0, digits-1-e), 64)
	}
	return strings.Replace(text, "-", "−", 1)
}
