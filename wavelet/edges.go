package wavelet

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// Equalize turns down the coefficients of a band that hold more white noise than the rest,
// until they hold as much. A wavelet that lies across an edge meets some samples twice, which
// can double its noise power along each axis. The result is for judging coefficients, not for Inverse.
func (t *Transform) Equalize(band int, values []float64) {
	b, run := t.bands[band], len(values)
	for axis, length := range b.Shape {
		reach, folded := t.wavelet.Reach(b.Level), t.wavelet.folded(b.Level, b.Detail[axis])
		n := length - reach
		run /= length
		for i := 0; i < length; i++ {
			if i == reach {
				i = max(i, n)
			}
			// The taps k and k′ meet one sample where k + k′ = 2i + 1, or that less a whole mirrored period.
			power := 1.0
			for sum := (2*i + 1) % (2 * n); sum < len(folded); sum += 2 * n {
				power += folded[sum]
			}
			for at := i * run; power > 1 && at < len(values); at += length * run {
				floats.Scale(1/math.Sqrt(power), values[at:][:run])
			}
		}
	}
}

type bandFilter struct {
	Wavelet
	level  int
	detail bool
}

var foldedFilters sync.Map // by bandFilter

// folded returns the convolution of a band's filter with itself.
func (w Wavelet) folded(level int, detail bool) []float64 {
	if level == 0 {
		return []float64{1}
	}
	key := bandFilter{w, level, detail}
	if known, ok := foldedFilters.Load(key); ok {
		return known.([]float64)
	}
	filter := w.cascade(w.cascade(w.folded(level-1, false), level, detail), level, detail)
	foldedFilters.Store(key, filter)
	return filter
}
