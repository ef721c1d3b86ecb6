package lamgen

import (
	"math"
	"math/rand/v2"
	"slices"
)

// mixture says how often, and how loud, each window of a planted sampler is
// planted. Any mixture gives an unbiased α²; a good one gives a small error.
// A nil mixture stands for plain sampling.
type mixture []component

type component struct {
	share float64
	// boost is the mean energy added to the window.
	boost float64
}

const (
	// unplantedShare of the sites are left alone, which bounds the weights.
	unplantedShare = 0.05
	maxBoost       = 150
)

func (c component) order() int { return int(math.Round(c.boost)) }

// evenMixture is the start for a tail near alpha. Survivors have a probability
// of about α², and so an energy of about −log α².
func evenMixture(windows int, alpha float64) mixture {
	boost := min(max(-1.6*math.Log(alpha), 2), 24)
	return slices.Repeat(mixture{{(1 - unplantedShare) / float64(windows), boost}}, windows)
}

// pick draws a window's number, or len(m) for none.
func (m mixture) pick(rng *rand.Rand) int {
	u := rng.Float64()
	for i, c := range m {
		if u -= c.share; u < 0 {
			return i
		}
	}
	return len(m)
}

// yield is what the sites planted with one window gave.
type yield struct {
	sites, sum, squares float64
	// energy is the sum of the windows' energies, each weighted by its site's result.
	energy float64
}

func (y *yield) record(result, energy float64) {
	y.add(yield{1, result, result * result, result * energy})
}

func (y *yield) add(other yield) {
	*y = yield{y.sites + other.sites, y.sum + other.sum, y.squares + other.squares, y.energy + other.energy}
}

// adapt returns a better mixture. Shares move to the windows whose results are
// largest in the mean square, as the variance is least when those are all equal.
// Each boost moves to the energy at which its window yielded most. No share falls
// below floor, so that a window can come back at another λ.
func (m mixture) adapt(windows []window, yields []yield, floor float64) mixture {
	var all yield
	for _, y := range yields {
		all.add(y)
	}
	if !(all.squares > 0) || math.IsInf(all.squares, 0) {
		return m
	}
	next := slices.Clone(m)
	for i, y := range yields[:len(m)] {
		if m[i].share == 0 {
			continue
		}
		// A few imagined average sites keep a window with few real ones from jumping.
		const imagined = 4
		next[i].share *= math.Sqrt((y.squares*all.sites/all.squares + imagined) / (y.sites + imagined))
		if y.squares > 0 {
			effective := y.sum * y.sum / y.squares
			step := effective / (effective + imagined)
			next[i].boost += step * (y.energy/y.sum - windows[i].shape - m[i].boost)
			next[i].boost = min(max(next[i].boost, 1), maxBoost)
		}
	}
	next.normalize()
	for i := range next {
		if m[i].share > 0 {
			next[i].share = max(next[i].share, floor)
		}
	}
	return next.normalize()
}

// pruned drops the windows with less than the given share, since each costs time.
func (m mixture) pruned(least float64) mixture {
	next := slices.Clone(m)
	for i := range next {
		if next[i].share < least {
			next[i].share = 0
		}
	}
	return next.normalize()
}

func (m mixture) normalize() mixture {
	var total float64
	for _, c := range m {
		total += c.share
	}
	for i := range m {
		m[i].share *= (1 - unplantedShare) / total
	}
	return m
}
