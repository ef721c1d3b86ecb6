// Package mend guesses missing samples from their neighbours, and finds the samples
// that their neighbours contradict.
//
// A series is taken for autoregressive over short stretches. See Janssen, Veldhuis and
// Vries, "Adaptive interpolation of discrete-time signals that can be modeled as
// autoregressive processes", 1986, and Godsill and Rayner, "Digital Audio Restoration", 1998.
package mend

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/predict"
)

// A model is an autoregression on n samples. Their inverse covariance, Q, is banded.
type model struct {
	n int
	// filter whitens the series. It starts with 1.
	filter []float64
	// sums[d][m] is the sum of filter[k]·filter[k+d] for k up to m.
	sums [][]float64
}

// fit takes x about zero, and at least twice as long as the order.
func fit(x []float64, order int) *model {
	m := &model{n: len(x), filter: append([]float64{1}, predict.Burg(x, order)...)}
	for d := range m.filter {
		sums := floats.MulTo(make([]float64, len(m.filter)-d), m.filter[d:], m.filter[:len(m.filter)-d])
		m.sums = append(m.sums, floats.CumSum(sums, sums))
	}
	return m
}

func (m *model) order() int { return len(m.filter) - 1 }

// q returns an entry of Q, by the formula of Gohberg and Semencul.
func (m *model) q(i, j int) float64 {
	i, j = min(i, j), max(i, j)
	if j-i > m.order() {
		return 0
	}
	return m.sums[j-i][min(m.order()-(j-i), i, m.n-1-j)]
}

// pull returns entry i of Q·x: how far x[i] is from what both sides predict, times q(i, i).
func (m *model) pull(x []float64, i int) (sum float64) {
	p := m.order()
	if i >= 2*p && i+2*p < m.n {
		for d := 1; d <= p; d++ {
			sum += m.sums[d][p-d] * (x[i-d] + x[i+d])
		}
		return sum + m.sums[0][p]*x[i]
	}
	for j := max(0, i-p); j <= min(m.n-1, i+p); j++ {
		sum += m.q(i, j) * x[j]
	}
	return sum
}

// innovation returns how far x[i] is from what the samples before it predict; at the start, those after.
func (m *model) innovation(x []float64, i int) (sum float64) {
	step := -1
	if i < m.order() {
		step = 1
	}
	for k, a := range m.filter {
		sum += a * x[i+step*k]
	}
	return sum
}

// A factor is the Cholesky factor of the part of Q that joins some samples.
// Each row ends on the diagonal, and starts at its first entry that is not zero.
type factor [][]float64

// factorAt takes indices in rising order.
func (m *model) factorAt(at []int) factor {
	f, first := make(factor, len(at)), 0
	for i := range at {
		for at[i]-at[first] > m.order() {
			first++
		}
		f[i] = make([]float64, i-first+1)
		for j := first; j <= i; j++ {
			shared := min(j-first, len(f[j])-1)
			v := m.q(at[i], at[j]) - floats.Dot(f[i][j-first-shared:j-first], f[j][len(f[j])-1-shared:len(f[j])-1])
			if j < i {
				f[i][j-first] = v / f[j][len(f[j])-1]
			} else {
				f[i][j-first] = math.Sqrt(max(v, 1e-6)) // lest rounding make it negative
			}
		}
	}
	return f
}

// forward solves L·v = b in place, for the first len(b) rows.
func (f factor) forward(b []float64) {
	for i := range b {
		last := len(f[i]) - 1
		b[i] = (b[i] - floats.Dot(f[i][:last], b[i-last:i])) / f[i][last]
	}
}

// backward solves Lᵀ·v = b in place, for the first len(b) rows.
func (f factor) backward(b []float64) {
	for i := len(b) - 1; i >= 0; i-- {
		last := len(f[i]) - 1
		b[i] /= f[i][last]
		floats.AddScaled(b[i-last:i], -b[i], f[i][:last])
	}
}

// interpolate gives the samples at the indices their most likely values. With innovations,
// one for each, it gives them values drawn from their distribution instead.
func (m *model) interpolate(x []float64, at []int, innovations []float64) {
	f, step := m.factorAt(at), make([]float64, len(at))
	for k, i := range at {
		step[k] = m.pull(x, i)
	}
	if f.forward(step); innovations != nil {
		floats.Add(step, innovations)
	}
	f.backward(step)
	for k, i := range at {
		x[i] -= step[k]
	}
}

// standardized returns x about its mean and scaled to about 1, and what undoes that.
func standardized(x []float64) (z []float64, mean, unit float64) {
	z = make([]float64, len(x))
	for _, v := range x {
		mean += v / float64(len(x))
	}
	for _, v := range x {
		unit = max(unit, math.Abs(v-mean))
	}
	for i, v := range x {
		if unit > 0 {
			z[i] = (v - mean) / unit
		}
	}
	return z, mean, unit
}
