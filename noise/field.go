package noise

import (
	"math"

	"github.com/ogstune/ogstune/internal/quantile"
)

// A field is the power of data in some domain. White noise of level σ gives
// every live cell a mean of σ².
type field struct {
	power []float64
	live  []float64 // 1 for a cell that holds noise, else 0, as is its power
	shape []int
	// cellVariance is the relative variance that a cell adds to a large sum,
	// counting its correlation with its neighbours.
	cellVariance float64
	// guard holds the half-widths of the box within which cells are correlated,
	// and rings those of the neighbourhoods that are tested around it.
	guard []int
	rings [][]int
	// ceiling is the power, over σ², that noise all but never reaches.
	ceiling float64
}

// scores returns, for each cell, the least noise power that would explain all its
// neighbourhoods, allowing each of them slack standard deviations. A cell's own
// power has no part in its score.
func (f *field) scores(power []float64, slack float64) []float64 {
	innerPower, innerLive := boxSums(power, f.shape, f.guard), boxSums(f.live, f.shape, f.guard)
	scores := make([]float64, len(power))
	for _, ring := range f.rings {
		outerPower, outerLive := boxSums(power, f.shape, ring), boxSums(f.live, f.shape, ring)
		for i := range scores {
			if count := outerLive[i] - innerLive[i]; count > 0 {
				score := (outerPower[i] - innerPower[i]) / (count + slack*math.Sqrt(count*f.cellVariance))
				if score > scores[i] {
					scores[i] = score
				}
			}
		}
	}
	return scores
}

// liveValues returns those of values whose cells are live, thinned to a few thousand.
func (f *field) liveValues(values []float64) []float64 {
	step := len(values)/8192 | 1
	var kept []float64
	for _, every := range []int{step, 1} {
		kept = kept[:0]
		for i := 0; i < len(values); i += every {
			if f.live[i] > 0 {
				kept = append(kept, values[i])
			}
		}
		if len(kept) >= 1024 {
			break
		}
	}
	return kept
}

// A floor is the mean power of a field's emptiest cells.
type floor struct {
	power float64
	// relativeError is the standard error of power over power; +Inf if there is no floor.
	relativeError float64
}

// bound is what the noise power is surely below. A signal only adds power, so
// of several floors the one with the least bound is the best.
func (f floor) bound() float64 {
	if math.IsInf(f.relativeError, 1) {
		return math.Inf(1)
	}
	return f.power * math.Exp(3*f.relativeError)
}

var noFloor = floor{relativeError: math.Inf(1)}

// floor finds the power at which the cells that look like noise have that mean.
func (f *field) floor() floor {
	const slack, fewestCells = 1.0, 16
	scores := f.scores(f.power, slack)
	ranked := f.liveValues(scores)
	if len(ranked) == 0 {
		return noFloor
	}
	lowest := quantile.Of(ranked, min(1, max(0.03, fewestCells/float64(len(ranked)))))
	best := f.meanBelow(scores, lowest, math.Inf(1))
	for range 6 {
		best = f.meanBelow(scores, max(lowest, best.power), f.ceiling*best.power)
	}
	// A signal too weak to see in one neighbourhood still shows as a lower mean
	// among the quietest of them.
	power, share := best.power, 0.0
	for _, score := range ranked {
		if score <= power {
			share += 1 / float64(len(ranked))
		}
	}
	for _, part := range []float64{0.5, 0.25, 0.125} {
		limit := max(lowest, quantile.Of(ranked, min(1, share*part)))
		if stricter := f.meanBelow(scores, limit, f.ceiling*power); stricter.bound() < best.bound() {
			best = stricter
		}
	}
	return best
}

func (f *field) meanBelow(scores []float64, limit, ceiling float64) floor {
	var sum, count float64
	for i, score := range scores {
		if score <= limit && f.power[i] <= ceiling {
			sum += f.power[i]
			count += f.live[i]
		}
	}
	if count == 0 {
		return noFloor
	}
	return floor{sum / count, math.Sqrt(f.cellVariance / count)}
}

// rows returns the part of f from index lo to hi of its first axis.
func (f *field) rows(lo, hi int) *field {
	part := *f
	width := len(f.power) / f.shape[0]
	part.power, part.live = f.power[lo*width:hi*width], f.live[lo*width:hi*width]
	part.shape = append([]int{hi - lo}, f.shape[1:]...)
	return &part
}
