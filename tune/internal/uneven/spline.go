package uneven

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// A Spline is a weighted smoothing spline in true time: cubic B-splines on even knots, whose
// third differences are penalised (Eilers and Marx, Statistical Science 11, 1996).
// Unlike a spline with a knot at each sample, it stays well posed where times nearly coincide.
type Spline struct {
	places, weights []float64 // of the samples; places count knots
	factor          blas64.TriangularBand
}

const (
	// With so many knots in a span and a penalty of 1, half of a wave of two spans is followed.
	knotsPerSpan = 3
	// widestGap, in knots, parts two stretches as well as any longer gap would.
	widestGap = 16
	bandwidth = 4
)

// NewSpline prepares to follow what is slower than about span usual steps. steps holds the time
// from each sample to the next in such steps, or is nil if they are even. A sample of the usual
// precision has the weight 1. The spline keeps weights.
func NewSpline(steps, weights []float64, span int) (*Spline, error) {
	s, spacing := &Spline{places: make([]float64, len(weights)), weights: weights}, float64(span)/knotsPerSpan
	for i := 1; i < len(weights); i++ {
		step := 1.0
		if steps != nil {
			step = steps[i-1]
		}
		s.places[i] = s.places[i-1] + min(step/spacing, widestGap)
	}
	knots := int(s.places[len(weights)-1]) + bandwidth
	normal := make([]float64, knots*bandwidth)
	add := func(first int, row [bandwidth]float64, weight float64) {
		for j, a := range row {
			for k, b := range row[j:] {
				normal[(first+j)*bandwidth+k] += weight * a * b
			}
		}
	}
	for i, weight := range weights {
		first, row := s.basis(i)
		add(first, row, weight)
	}
	stiffness := min(spacing, float64(len(weights)))
	for first := range knots - bandwidth + 1 {
		add(first, [bandwidth]float64{1, -3, 3, -1}, stiffness)
		// A little tension settles the slope and the bend where too few samples do.
		add(first, [bandwidth]float64{0, 1, -1, 0}, 1e-6*stiffness)
		add(first, [bandwidth]float64{1, -1, -1, 1}, 1e-6*stiffness)
	}
	for knot := range knots {
		normal[knot*bandwidth] += 1e-12 * stiffness
	}
	var ok bool
	if s.factor, ok = lapack64.Pbtrf(blas64.SymmetricBand{Uplo: blas.Upper, N: knots, K: bandwidth - 1, Data: normal, Stride: bandwidth}); !ok {
		return nil, errors.New("no spline can be fitted to samples of these times and errors")
	}
	return s, nil
}

// basis returns the first knot that reaches a sample, and the share of each of four.
func (s *Spline) basis(i int) (int, [bandwidth]float64) {
	first, t := math.Modf(s.places[i])
	u := 1 - t
	return int(first), [bandwidth]float64{u * u * u / 6, (4 - 3*t*t*(1+u)) / 6, (4 - 3*u*u*(1+t)) / 6, t * t * t / 6}
}

// Smooth replaces y, whose samples have so many parts, by the spline through it. It is linear in y.
func (s *Spline) Smooth(y []float64, parts int) {
	for part := range parts {
		var mean, total float64
		for i, weight := range s.weights {
			if total += weight; weight > 0 {
				mean += (y[i*parts+part] - mean) * (weight / total)
			}
		}
		knots := make([]float64, s.factor.N)
		for i, weight := range s.weights {
			first, row := s.basis(i)
			for j, share := range row {
				knots[first+j] += weight * share * (y[i*parts+part] - mean)
			}
		}
		lapack64.Pbtrs(s.factor, blas64.General{Rows: len(knots), Cols: 1, Data: knots, Stride: 1})
		for i := range s.weights {
			first, row := s.basis(i)
			k := knots[first:]
			y[i*parts+part] = mean + (row[0]*k[0] + row[1]*k[1] + row[2]*k[2] + row[3]*k[3])
		}
	}
}
