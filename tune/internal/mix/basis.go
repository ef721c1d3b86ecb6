package mix

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A basis is the leading principal components of a survey's rows, each divided by its level.
type basis struct {
	values  []float64   // greatest first
	vectors [][]float64 // one for each
	// levels is each row's own noise. It is 1 unless isRefined, and then leaves out what the rows share.
	levels    []float64
	isRefined bool
	// edge is the greatest eigenvalue of noise alone, after Marchenko and Pastur. Those clearly over it are above.
	edge  float64
	above int
}

var errNoBasis = errors.New("the principal components of the channels cannot be computed")

// fitBasis takes each row's noise to be 1. Where few components explain many rows, what they leave
// of a row shows its noise better, as in factor analysis; most then bounds each level from above. It may be nil.
func fitBasis(covariance [][]float64, live float64, most []float64) (*basis, error) {
	const leastRows, rounds, leastFree, settled = 8, 12, 0.25, 0.003
	n := float64(len(covariance))
	b := &basis{levels: slices.Repeat([]float64{1}, len(covariance)), edge: math.Pow(1+math.Sqrt(n/live), 2)}
	// The greatest eigenvalue of noise strays by Tracy and Widom's law (Johnstone, Ann. Statist. 29, 2001), and passes this once in 100.
	clearly := b.edge + 2*(math.Sqrt(live)+math.Sqrt(n))*math.Cbrt(1/math.Sqrt(live)+1/math.Sqrt(n))/live
	for round := 0; ; round++ {
		if err := b.decompose(covariance, clearly); err != nil {
			return nil, err
		} else if most == nil || n < leastRows || 2*b.above > len(covariance) || b.above == 0 || round == rounds {
			return b, nil
		}
		next := slices.Clone(b.levels)
		for c, level := range b.levels {
			left, free := covariance[c][c]/level/level, 1.0
			for j, vector := range b.vectors[:b.above] {
				left, free = left-b.values[j]*vector[c]*vector[c], free-vector[c]*vector[c]
			}
			if free > leastFree && left > 1e-6 {
				next[c] = min(most[c], level*math.Sqrt(left/free/(1-float64(b.above+1)/live)))
			}
		}
		b.isRefined = true
		if floats.EqualFunc(next, b.levels, func(a, b float64) bool { return math.Abs(a/b-1) < settled }) {
			return b, nil
		}
		b.levels = next
	}
}

// decompose finds all the components of a few rows. Of many, it finds twice as many as lie above the cut.
func (b *basis) decompose(covariance [][]float64, cut float64) (err error) {
	const fewRows, leastCount = 128, 24
	n := len(covariance)
	scaled := mat.NewSymDense(n, nil)
	for c, row := range covariance {
		for k, v := range row {
			scaled.RawSymmetric().Data[c*n+k] = v / b.levels[c] / b.levels[k]
		}
	}
	for count := max(leastCount, len(b.vectors)); ; count *= 2 {
		if n <= fewRows || 4*count > n {
			b.values, b.vectors, err = eigenpairs(scaled)
		} else {
			b.values, b.vectors, err = leadingPairs(scaled.RawSymmetric().Data, n, count, b.vectors)
		}
		for b.above = 0; b.above < len(b.values) && b.values[b.above] > cut; {
			b.above++
		}
		if err != nil || len(b.values) == n || 2*b.above <= count {
			break
		}
	}
	for _, vector := range b.vectors {
		if floats.Max(vector) < -floats.Min(vector) {
			floats.Scale(-1, vector)
		}
	}
	return err
}

func eigenpairs(matrix *mat.SymDense) (values []float64, vectors [][]float64, err error) {
	var eigen mat.EigenSym
	if sum := floats.Sum(matrix.RawSymmetric().Data); sum-sum != 0 || !eigen.Factorize(matrix, true) {
		return nil, nil, errNoBasis
	}
	var columns mat.Dense
	eigen.VectorsTo(&columns)
	for j, value := range slices.Backward(eigen.Values(nil)) {
		values, vectors = append(values, max(0, value)), append(vectors, mat.Col(nil, j, &columns))
	}
	return values, vectors, nil
}

// leadingPairs is subspace iteration on a full matrix, from the vectors of a similar one if there are any.
func leadingPairs(matrix []float64, n, count int, start [][]float64) (values []float64, vectors [][]float64, err error) {
	steps, random := 5, rand.New(rand.NewPCG(1, 1))
	span := slices.Clone(start)
	for len(span) < count {
		span, steps = append(span, make([]float64, n)), 15
	}
	images := span
	for range steps {
		span = orthonormal(images, random)
		images = slices.Collect(slices.Chunk(make([]float64, count*n), n))
		for c := range n {
			for j, vector := range span {
				images[j][c] = floats.Dot(matrix[c*n:][:n], vector)
			}
		}
	}
	small := mat.NewSymDense(count, nil)
	for j := range span {
		for k := range j + 1 {
			small.SetSym(k, j, floats.Dot(span[j], images[k]))
		}
	}
	values, turns, err := eigenpairs(small)
	for _, turn := range turns {
		vectors = append(vectors, weightedSum(span, turn))
	}
	return values, vectors, err
}

// orthonormal is Gram and Schmidt's method, in place. A vector that lies in the span of those before is drawn anew.
func orthonormal(vectors [][]float64, random *rand.Rand) [][]float64 {
	for j, v := range vectors {
		for {
			before := floats.Norm(v, 2)
			for _, u := range slices.Concat(vectors[:j], vectors[:j]) {
				floats.AddScaled(v, -floats.Dot(u, v), u)
			}
			if norm := floats.Norm(v, 2); !(norm <= 1e-14*before) {
				floats.Scale(1/norm, v)
				break
			}
			for i := range v {
				v[i] = random.NormFloat64()
			}
		}
	}
	return vectors
}

func weightedSum(rows [][]float64, weights []float64) []float64 {
	sum := make([]float64, len(rows[0]))
	for i, row := range rows {
		floats.AddScaled(sum, weights[i], row)
	}
	return sum
}

// A spike is a component that stands out from noise in a ratio of channels to samples. Its direction
// follows the noise a little, which a fixed basis's SURE does not count. The formulas are the limits
// for many channels (Paul, Statist. Sinica 17, 2007). Powers are over that of the noise.
type spike struct{ eigenvalue, ratio float64 }

// strength is the signal's power. One at or under the edge counts as the least that can stand out.
func (s spike) strength() float64 {
	half := max(math.Sqrt(s.ratio), (s.eigenvalue-1-s.ratio)/2)
	return half + math.Sqrt(max(0, half*half-s.ratio))
}

// freedom is what the direction adds to the divergence, per sample, of a filter that has this
// divergence of its own, and whose output has this mean product with the component.
func (s spike) freedom(product, divergence float64) float64 {
	if s.ratio == 0 {
		return 0
	}
	inverseGap := 1 / (s.strength() + s.ratio) // the mean of 1/(eigenvalue − l) over the noise's eigenvalues l
	return s.ratio * (product*inverseGap + divergence*max(0, s.eigenvalue*inverseGap-1))
}

// drawn is the noise that the component draws from the others.
func (s spike) drawn() float64 {
	if s.ratio == 0 {
		return 0
	}
	return s.ratio * (1 + 1/s.strength())
}

// lost is the signal that lies outside the component.
func (s spike) lost() float64 {
	if s.ratio == 0 {
		return 0
	}
	return s.drawn() / (1 + s.ratio/s.strength())
}
