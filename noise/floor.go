package noise

import (
	"math"
	"slices"
)

// A floor is the mean power of a grid's emptiest cells.
type floor struct {
	power float64
	// relativeError is the standard error of power over power; +Inf if there is no floor.
	relativeError float64
	// share is the part of the grid's cells that it rests on.
	share float64
}

var noFloor = floor{relativeError: math.Inf(1)}

func (f floor) found() bool { return !math.IsInf(f.relativeError, 1) }

// bound is what the noise power is surely below, since a signal only adds power.
func (f floor) bound() float64 { return f.upper(surely * f.relativeError) }

// upper adds a relative margin to the power, with the skew of a mean of few cells
// (Wilson and Hilferty's cube root).
func (f floor) upper(margin float64) float64 {
	root := 1 - margin/3 - f.relativeError*f.relativeError
	if !(root > 0) {
		return math.Inf(1)
	}
	return f.power / (root * root * root)
}

// inflates reports whether f lies too far above other for chance. Floors share
// most of their cells, so they differ by less than their errors suggest.
func (f floor) inflates(other floor) bool {
	own, others := f.relativeError*f.relativeError, other.relativeError*other.relativeError
	// A rough floor that is low by luck would oust all the surer ones, so it needs more.
	deviations := 2 + max(0, min(clearly, (other.relativeError/f.relativeError-clearly)/2))
	return f.power > other.upper(deviations*math.Sqrt(min(math.Abs(others-own), 3*others)+unsharedVariance*min(own, others)))
}

// combine averages the floors that no other shows to be inflated. The lowest
// alone would be the unluckiest.
func combine(floors []floor) floor {
	combined, total := noFloor, 0.0
	surest := noFloor
	for _, f := range floors {
		if !f.found() || slices.ContainsFunc(floors, f.inflates) {
			continue
		}
		weight := 1 / f.relativeError
		total += weight
		combined.power += (f.power - combined.power) * weight / total
		// They share their data, so the mean is no surer than the best.
		if f.relativeError < surest.relativeError {
			surest = f
		}
	}
	combined.relativeError = surest.relativeError
	return combined
}
