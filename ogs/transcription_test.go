package ogs

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

// transcription is the paper's algorithm, group by group. It returns x and the costs.
func transcription(y []complex128, shape Shape, p Params) ([]complex128, []float64) {
	n, k := slices.Concat(Shape{1, 1}, shape)[len(shape)-1:], slices.Concat(Shape{1, 1}, p.K)[len(shape)-1:]
	var groups [][]int
	for g0 := 1 - k[0]; g0 < n[0]; g0++ {
		for g1 := 1 - k[1]; g1 < n[1]; g1++ {
			for g2 := 1 - k[2]; g2 < n[2]; g2++ {
				var cells []int
				for i0 := max(g0, 0); i0 < min(g0+k[0], n[0]); i0++ {
					for i1 := max(g1, 0); i1 < min(g1+k[1], n[1]); i1++ {
						for i2 := max(g2, 0); i2 < min(g2+k[2], n[2]); i2++ {
							cells = append(cells, (i0*n[1]+i1)*n[2]+i2)
						}
					}
				}
				groups = append(groups, cells)
			}
		}
	}
	a := *p.Beta / (float64(k[0]*k[1]*k[2]) * p.Lambda)
	x := slices.Clone(y)
	var costs []float64
	for range p.Iterations {
		r, cost := make([]float64, len(y)), 0.0
		for _, cells := range groups {
			u := 0.0
			for _, i := range cells {
				u = math.Hypot(u, cmplx.Abs(x[i]))
			}
			cost += p.Lambda * p.Penalty.Value(u, a)
			for _, i := range cells {
				r[i] += p.Penalty.Weight(u, a)
			}
		}
		for i := range x {
			cost += math.Pow(cmplx.Abs(y[i]-x[i]), 2) / 2
			x[i] = y[i] * complex(1/(1+p.Lambda*r[i]), 0)
		}
		costs = append(costs, cost)
	}
	return x, costs
}

func TestAgreesWithTranscription(t *testing.T) {
	onEachKernel(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(2, 2))
		var w Workspace
		check := func(y []float64, shape Shape, p Params) {
			z := join(y, bursts(random, len(y)))
			want, wantCosts := transcription(z, shape, p)
			for _, p.RecordCost = range []bool{false, true} {
				got, err := w.DenoiseComplex(nil, z, shape, p)
				if err != nil {
					t.Fatal(err)
				}
				for i := range want {
					if !(cmplx.Abs(got[i]-want[i]) <= 1e-12) {
						t.Fatalf("shape %v, %+v: cell %d is %v, want %v", shape, p, i, got[i], want[i])
					}
				}
			}
			if !slices.EqualFunc(w.Cost(), wantCosts, func(got, want float64) bool { return math.Abs(got-want) <= 1e-12*want }) {
				t.Fatalf("shape %v, %+v: costs %v, want %v", shape, p, w.Cost(), wantCosts)
			}
		}
		for range 150 {
			check(randomProblem(random, 200))
		}
		// Each way of splitting a window between ladders, taps and the row.
		for _, k := range []Shape{{3, 3, 3}, {5, 5, 2}, {7, 6, 1}, {2, 7, 3}, {18, 17, 19}, {1, 17, 20}, {2, 2, 32}} {
			check(bursts(random, 60), Shape{3, 4, 5}, Params{K: k, Lambda: 2 / float64(k.Size()), Beta: new(1.0), Iterations: 25})
		}
	})
}
