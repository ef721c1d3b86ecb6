package lamgen

import (
	"math"
	"math/rand/v2"

	"github.com/ogstune/ogstune/tables"
)

// quadrature is the sampler for K = 1, where α² is an integral over the
// magnitude of one cell. It uses the midpoint rule, which converges very quickly
// on a smooth integrand that vanishes at both ends.
type quadrature struct {
	spec          tables.Spec
	power, weight []float64
}

func newQuadrature(spec tables.Spec, m marginal) *quadrature {
	const nodes = 6000
	q := &quadrature{spec, make([]float64, nodes), make([]float64, nodes)}
	step := float64(maxNormal) / nodes
	for i := range nodes {
		z := (float64(i) + 0.5) * step
		energy := z * z / 2
		q.power[i] = energy
		q.weight[i] = math.Pow(energy, m.shape-1) * math.Exp(-energy) / math.Gamma(m.shape) * z * step
	}
	m.power(q.power, q.power)
	return q
}

func (q *quadrature) batchSize() (cells, replicates int) { return 0, 1 }

func (q *quadrature) drawBatch(w *scratch, _ *rand.Rand, lambda float64, _ mixture) (batch, error) {
	w.output = grow(w.output, len(q.power))
	gain, err := w.solver.Gain(w.output, q.power, nil, q.spec.Params(lambda))
	if err != nil {
		return batch{}, err
	}
	var sum float64
	for i, g := range gain {
		sum += g * g * q.power[i] * q.weight[i]
	}
	return batch{replicates: []replicate{{interior: sum}}}, nil
}
