// Package predict continues a signal past its ends and into its gaps, by linear
// prediction.
//
// A signal that stops dead spreads over every frequency, too thinly to tell from
// noise, and shrinking that away fades it. A prediction carries on what is steady
// and dies out for what is not. Unlike a mirror image, it makes no kink in a tone
// and no second copy of the noise. It is a smooth function of the data, as SURE needs.
package predict

import (
	"math"
	"slices"
)

const (
	// history is the most samples that a model is fitted to. It predicts as many as it has seen.
	history = 4096
	// A model has a coefficient for every samplesPerOrder samples, so that it learns
	// little of the noise. A tone takes two, and more when it is noisy.
	samplesPerOrder, maxOrder = 8, 128
)

// Reach is how far from a sample the data affect what is guessed for it.
const Reach = 2 * history

// Guess holds values for the samples from Start on, which may lie outside the data.
// Where two guesses meet, they add.
type Guess struct {
	Start  int
	Values []float64
}

// Missing returns guesses for the samples outside y, and for those that gaps marks.
// It leaves out any that lie wholly outside [from, to). gaps may be nil.
func Missing(y []float64, gaps []bool, from, to int) []Guess {
	var guesses []Guess
	before := history // the length of the gap before a run, as far as it matters
	for start := next(gaps, 0, false, 0); start < len(y); {
		end := next(gaps, start, true, len(y))
		following := next(gaps, end, false, len(y))
		after := following - end
		if following == len(y) {
			after = history
		}
		seen := min(end-start, history)
		if n := min(seen, before); start > from && start-n < to {
			backward := slices.Clone(y[start:][:seen])
			slices.Reverse(backward)
			values := fading(backward, n)
			slices.Reverse(values)
			guesses = append(guesses, Guess{start - n, values})
		}
		if n := min(seen, after); end+n > from && end < to {
			guesses = append(guesses, Guess{end, fading(y[end-seen:end], n)})
		}
		start, before = following, after
	}
	return guesses
}

// next returns the first index from i on at which gaps has the value, else its
// length; and ifNil for no gaps.
func next(gaps []bool, i int, value bool, ifNil int) int {
	if gaps == nil {
		return ifNil
	}
	for i < len(gaps) && gaps[i] != value {
		i++
	}
	return i
}

// AddTo adds the guess to dst, which holds the samples from offset on.
func (g Guess) AddTo(dst []float64, offset int) {
	for i := max(g.Start, offset); i < min(g.Start+len(g.Values), offset+len(dst)); i++ {
		dst[i-offset] += g.Values[i-g.Start]
	}
}

// fading returns the n samples that follow x, faded out so that the fades from the
// two sides of a gap of n sum to 1.
//
// Here and in Burg, conversions forbid a fused multiply-add, which only some CPUs would use.
func fading(x []float64, n int) []float64 {
	a := Burg(x, min(maxOrder, (len(x)+samplesPerOrder-1)/samplesPerOrder))
	slices.Reverse(a)
	wave := append(make([]float64, 0, len(a)+n), x[len(x)-len(a):]...)
	for i := range n {
		sum := 0.0
		for j, v := range wave[i:][:len(a)] {
			sum -= float64(a[j] * v)
		}
		wave = append(wave, sum)
	}
	wave = wave[len(a):]
	for i := range wave {
		left := float64(n-i) / float64(n+1)
		wave[i] *= left * left * (3 - float64(2*left))
	}
	return wave
}

// Burg fits x[i] ≈ −Σ a[j]·x[i−1−j] by Burg's method, whose predictions cannot
// grow without bound. See J. P. Burg, "Maximum Entropy Spectral Analysis", 1975.
// It uses only the stretches that hold no NaN, and stops at the order that they can bear.
func Burg(x []float64, order int) (a []float64) {
	forward, backward := slices.Clone(x), slices.Clone(x)
	floor, k := 0.0, 0.0
	for m := 1; m <= order && m < len(x); m++ {
		cross, power, terms := advance(forward[m-1:], backward[:len(x)-m+1], k, m > 1)
		if terms < min(len(x)-m, samplesPerOrder*m) {
			break
		}
		if m == 1 {
			// Without a floor, the rounding errors of a noiseless signal would be fitted.
			floor = float64(1e-10 * power)
		}
		if k = -2 * cross / (power + floor); math.IsNaN(k) { // x is zero, or too large to square
			break
		}
		for i, j := 0, len(a)-1; i <= j; i, j = i+1, j-1 {
			a[i], a[j] = a[i]+float64(k*a[j]), a[j]+float64(k*a[i])
		}
		a = append(a, k)
	}
	return a
}

// advance takes the errors of prediction through the last reflection, k, if there was one.
// In the same pass it sums what gives the next.
func advance(f, b []float64, k float64, reflect bool) (cross, power float64, terms int) {
	b = b[:len(f)]
	before := math.NaN() // the backward error one sample earlier
	for i, v := range f {
		w := b[i]
		if reflect {
			v, w = v+float64(k*w), w+float64(k*v)
			f[i], b[i] = v, w
		}
		if product := float64(v * before); !math.IsNaN(product) {
			cross, terms = cross+product, terms+1
			power += float64(v*v) + float64(before*before)
		}
		before = w
	}
	return cross, power, terms
}
