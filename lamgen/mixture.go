package lamgen

import (
	"math"
	"math/rand/v2"
	"slices"
)

// mixture says how often, and how loud, each window of an importance sampler is
// planted. Any mixture gives an unbiased α²; a good one gives a small error.
// A nil mixture stands for plain sampling.
type mixture []component

type component struct {
	share float64
	// boost, rounded, is the order n of the tilt: about the energy added to the window.
	boost float64
}

// unplantedShare of the sites are left alone, which bounds the weights.
const unplantedShare = 0.05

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
	// excess sums how much louder than usual each window was, weighted by its site's result.
	excess float64
}

func (y *yield) record(result, excess float64) {
	y.add(yield{1, result, result * result, result * excess})
}

func (y *yield) add(other yield) {
	*y = yield{y.sites + other.sites, y.sum + other.sum, y.squares + other.squares, y.excess + other.excess}
}

// adapt returns a better mixture. Shares move to the windows whose results are
// largest in the mean square, as the variance is least when those are all equal.
// Each boost moves to the energy at which its window yielded most.
func (m mixture) adapt(windows []window, yields []yield) mixture {
	var all yield
	for _, y := range yields {
		all.add(y)
	}
	if !(all.squares > 0) || math.IsInf(all.squares, 0) {
		return m
	}
	next := slices.Clone(m)
	for i, y := range yields[:len(m)] {
		// A few imagined average sites keep a window with few real ones from jumping.
		const imagined = 4
		next[i].share *= math.Sqrt((y.squares*all.sites/all.squares + imagined) / (y.sites + imagined))
		if y.sum > 0 && y.squares > 0 {
			effective := y.sum * y.sum / y.squares
			step := effective / (effective + imagined)
			next[i].boost += step * (y.excess/y.sum + float64(m[i].order()) - m[i].boost)
			next[i].boost = min(max(next[i].boost, 1), windows[i].maxOrder())
		}
	}
	next.normalize()
	for i := range next {
		next[i].share = max(next[i].share, m.floor())
	}
	return next.normalize()
}

// trimmed drops windows larger than a group as far as they have little share,
// since without them sites can lie much closer.
func (m mixture) trimmed(windows []window) mixture {
	n := len(m)
	for n > 1 && windows[n-1].groups > 1.2 && m[n-1].share < 2*m.floor() {
		n--
	}
	return slices.Clone(m[:n]).normalize()
}

// floor is the least share of a window. It keeps those in play that only matter
// to rare events, or at another λ.
func (m mixture) floor() float64 { return min(0.025, 0.25/float64(len(m))) }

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
