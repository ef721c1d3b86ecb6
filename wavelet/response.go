package wavelet

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
)

// Filter returns the taps that give a band along one axis: coefficient i is Σ taps[k]·x[i−k].
func (w Wavelet) Filter(level int, detail bool) []float64 {
	if level <= 0 {
		return []float64{1}
	}
	return w.cascade(w.Filter(level-1, false), level, detail)
}

// cascade convolves x with one level's own filter.
func (w Wavelet) cascade(x []float64, level int, detail bool) []float64 {
	pair, step := w.filters(1), 1<<(level-1)
	taps := pair[0]
	if detail {
		taps = pair[1]
	}
	longer := make([]float64, len(x)+step*(len(taps)-1))
	for k, tap := range taps {
		floats.AddScaled(longer[k*step:][:len(x)], tap, x)
	}
	return longer
}

// Power returns the squared gain of a band along one axis, at n ≥ 2 evenly spaced
// frequencies from 0 to half the sample rate. Its mean over frequency is 1.
func (w Wavelet) Power(level int, detail bool, n int) []float64 {
	taps, last := w.taps(), n-1
	low := make([]float64, n)
	for i := range low {
		turn, sum := cmplx.Rect(1, math.Pi*float64(i)/float64(last)), 0i
		for _, tap := range taps {
			sum = sum*turn + complex(tap, 0)
		}
		low[i] = real(sum)*real(sum) + imag(sum)*imag(sum)
	}
	power := make([]float64, n)
	for i := range power {
		power[i] = 1
		for j, at := 1, i; j <= level; j, at = j+1, min(2*at, 2*last-2*at) {
			if detail && j == level {
				at = last - at
			}
			power[i] *= low[at]
		}
	}
	return power
}

// Delay returns how many samples before its own index a coefficient's energy is centred,
// along one axis of a band. Each filter's own centre stands for its delay.
func (w Wavelet) Delay(level int, detail bool) int {
	centre := 0.0
	for k, tap := range w.taps() {
		centre += float64(k) * tap * tap
	}
	step, last := float64(int(1)<<(level-1)), centre
	if detail {
		last = float64(w.Len()-1) - centre
	}
	return int(math.Round(centre*(step-1) + last*step))
}
