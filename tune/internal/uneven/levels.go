package uneven

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/wavelet"
)

// Levels is independent noise with a variance of its own in each sample of an excerpt. A
// coefficient then has the mean of those variances, weighted by the square of its filter.
// It is safe for concurrent use, and no result may be changed.
type Levels struct {
	Shape    ogs.Shape
	Variance []float64 // over σ², and above 0

	mu    sync.Mutex
	room  int // for more values in bands
	bands map[bandKey][]float64

	leanOnce sync.Once
	trust    []float64
	leaned   *Levels
}

type bandKey struct {
	wavelet.Wavelet
	level  int
	detail [ogs.MaxRank]bool
}

// KeepBands makes l remember the levels of wavelet bands, for a search that asks for them many times.
func (l *Levels) KeepBands() {
	const mostValues = 1 << 22
	if l != nil {
		l.room, l.bands = mostValues, map[bandKey][]float64{}
	}
}

// Roots returns the noise level of each value, where a sample has so many.
func (l *Levels) Roots(parts int) []float64 {
	roots := make([]float64, len(l.Variance)*parts)
	for i := range roots {
		roots[i] = math.Sqrt(l.Variance[i/parts])
	}
	return roots
}

// OfBand returns the variance of each coefficient of a band.
func (l *Levels) OfBand(w wavelet.Wavelet, b wavelet.Band) []float64 {
	key := bandKey{Wavelet: w, level: b.Level}
	copy(key.detail[:], b.Detail)
	l.mu.Lock()
	variance := l.bands[key]
	l.mu.Unlock()
	if variance != nil {
		return variance
	}
	windows := make([]window, len(l.Shape))
	for axis := range windows {
		taps := w.Filter(b.Level, b.Detail[axis])
		slices.Reverse(taps)
		// A quarter of the band's scale resolves its squared filter, at a cost that does not grow with the level.
		windows[axis] = squaredWindow(taps, 1<<max(0, b.Level-2))
		windows[axis].first, windows[axis].count = 1-len(taps), b.Shape[axis]
	}
	variance = localMeans(l.Variance, l.Shape, windows)
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.room >= len(variance) {
		l.bands[key], l.room = variance, l.room-len(variance)
	}
	return variance
}

// OfBlocks returns the variance of the coefficients in each of so many blocks, which lie as those of an [stft.Grid] do.
func (l *Levels) OfBlocks(frame, delay, blocks []int) []float64 {
	windows := make([]window, len(l.Shape))
	for axis, side := range frame {
		taps, hop := slices.Repeat([]float64{1}, side), stft.BlockHop(side)
		for i := 0; i < side && hop < side; i++ {
			taps[i] = math.Sin(math.Pi * (float64(i) + 0.5) / float64(side))
		}
		windows[axis] = squaredWindow(taps, 1)
		windows[axis].first, windows[axis].hop, windows[axis].count = hop-side-delay[axis], hop, blocks[axis]
	}
	return localMeans(l.Variance, l.Shape, windows)
}

// LeanReach is how far along an axis a sample's neighbours count in [Levels.Leaned].
const LeanReach = 12

// Leaned returns how far each sample is to be trusted beside its neighbours, from 0 to 1, and
// the noise that it has once they have made up the rest: no more than their mean precision gives.
func (l *Levels) Leaned() (trust []float64, rest *Levels) {
	l.leanOnce.Do(func() {
		l.trust = make([]float64, len(l.Variance))
		for i, v := range l.Variance {
			l.trust[i] = 1 / v
		}
		l.leaned = &Levels{Shape: l.Shape, Variance: l.LocalMeans(l.trust)}
		for i, precision := range l.leaned.Variance {
			l.leaned.Variance[i] = min(l.Variance[i], 1/precision)
			l.trust[i] = l.leaned.Variance[i] / l.Variance[i]
		}
		if l.bands != nil {
			l.leaned.KeepBands()
		}
	})
	return l.trust, l.leaned
}

// LocalMeans returns the mean of x, which has a value for each sample, among each one's neighbours.
func (l *Levels) LocalMeans(x []float64) []float64 {
	width := []float64{4, 1.5, 1}[len(l.Shape)-1] // about as many neighbours in any rank
	taps := make([]float64, 2*int(3*width)+1)
	for i := range taps {
		taps[i] = math.Exp(-math.Pow(float64(i-len(taps)/2)/width, 2) / 4)
	}
	windows := make([]window, len(l.Shape))
	for axis, n := range l.Shape {
		windows[axis] = squaredWindow(taps, 1)
		windows[axis].first, windows[axis].count = -(len(taps) / 2), n
	}
	return localMeans(x, l.Shape, windows)
}

// A window takes count weighted sums along an axis, hop samples apart, from the sample first
// on. Each weight is for a run of samples, whose length is a power of two.
type window struct {
	weights                []float64
	run, first, hop, count int
}

// squaredWindow weights by the squares of taps, scaled to give a mean.
func squaredWindow(taps []float64, run int) window {
	w := window{weights: make([]float64, (len(taps)+run-1)/run), run: run, hop: 1}
	for i, tap := range taps {
		w.weights[i/run] += float64(tap * tap)
	}
	floats.Scale(1/(floats.SumCompensated(w.weights)*float64(run)), w.weights)
	return w
}

// localMeans applies a window along each axis of x, which is mirrored past its edges.
func localMeans(x []float64, shape ogs.Shape, windows []window) []float64 {
	inner := shape.Size()
	for axis, w := range windows {
		n := shape[axis]
		inner /= n
		outer := len(x) / (n * inner)
		means := make([]float64, outer*w.count*inner)
		padded := make([]float64, ((w.count-1)*w.hop+len(w.weights)*w.run)*inner)
		for line := range outer {
			mirrorInto(padded, x[line*n*inner:][:n*inner], w.first, inner)
			w.apply(means[line*w.count*inner:][:w.count*inner], padded, inner)
		}
		x = means
	}
	return x
}

// mirrorInto fills dst with the rows of x from first on, each of so many values.
func mirrorInto(dst, x []float64, first, row int) {
	n := len(x) / row
	for at := first; len(dst) > 0; at++ {
		i := (at%(2*n) + 2*n) % (2 * n)
		if i < n {
			dst, at = dst[copy(dst, x[i*row:]):], at+n-i-1
		} else {
			dst = dst[copy(dst, x[(2*n-1-i)*row:][:row]):]
		}
	}
}

// apply adds to dst, and overwrites padded. It keeps no running sum, which one huge variance would ruin.
func (w window) apply(dst, padded []float64, row int) {
	for summed := row; summed < w.run*row; summed *= 2 {
		for i, v := range padded[summed:] {
			padded[i] += v
		}
	}
	for k, weight := range w.weights {
		from := padded[k*w.run*row:]
		if w.hop == 1 {
			floats.AddScaled(dst, weight, from[:len(dst)])
			continue
		}
		for j := range w.count {
			for i, v := range from[j*w.hop*row:][:row] {
				dst[j*row+i] += float64(weight * v)
			}
		}
	}
}
