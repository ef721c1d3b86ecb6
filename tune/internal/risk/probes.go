package risk

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/uneven"
)

// probing adapts SURE to data that break one of its two assumptions.
//
// Where tiles stand for unequal shares of the data, it scales each tile's data,
// noise and output by the root of its weight, since every term of SURE is a
// product of two of those. Filters see the data unscaled.
//
// Noise under one step of a converter comes in whole steps, and a filter that a
// slight probe does not move may let them all through. So the probe is then a few
// whole steps.
type probing struct {
	roots []float64 // one for each tile, or for each sample; nil for equal weights
	step  float64   // over σ; 0 for a slight probe
}

// adaptProblem takes a problem in units of σ. ragged, if not nil, weighs its bad samples down.
func adaptProblem(nd *model.Data, p *sure.Problem, s samples.TileSet, ragged *uneven.Levels, seed uint64) (e probing) {
	if step := nd.Silence.Step / nd.Noise.Sigma; nd.Noise.Model() == model.White && step > 1 {
		e.step = step
		p.Color = inTurn(thinning(len(p.Y), step, seed), p.Color)
	}
	weights := s.Weights
	if ragged != nil {
		weights = weightsOfRagged(ragged, s)
	}
	if weights != nil {
		for _, weight := range weights {
			e.roots = append(e.roots, math.Sqrt(weight))
		}
		p.Y, p.Truth = e.scale(slices.Clone(p.Y), 1), e.scale(slices.Clone(p.Truth), 1)
		if p.Counts != nil {
			e.scale(p.Counts.Scale, 1)
		} else {
			p.Color = inTurn(p.Color, func(b []float64) { e.scale(b, 1) })
		}
		p.SigmaFromY = false // it was measured on other tiles
	}
	return e
}

// weightsOfRagged returns a weight for each sample. SURE is as uncertain as a sample's own noise, but
// a sample that leans on its neighbours has about their error. So they stand in for most of a bad one.
func weightsOfRagged(levels *uneven.Levels, s samples.TileSet) []float64 {
	trust, _ := levels.Leaned()
	weights := floats.DivTo(make([]float64, len(trust)), trust, levels.LocalMeans(trust))
	for tile, weight := range s.Weights {
		floats.Scale(weight, weights[tile*s.Tile.Size():][:s.Tile.Size()])
	}
	return weights
}

// inTurn joins two steps, either of which may be nil.
func inTurn(steps ...func([]float64)) func([]float64) {
	return func(b []float64) {
		for _, step := range steps {
			if step != nil {
				step(b)
			}
		}
	}
}

// thinning gathers the power of a probe of n values into a few of them. They are
// rarer than the noise's own steps where n allows, so that they add little to it.
func thinning(n int, step float64, seed uint64) func([]float64) {
	const enough, rarer, stream = 512, 8, 0x7468696e
	steps := float64(n) / (step * step)
	kept := rand.New(rand.NewPCG(seed, stream)).Perm(n)[:int(math.Ceil(max(min(steps, enough), steps/rarer, 1)))]
	kept = slices.Clone(kept)
	return func(b []float64) {
		dense := slices.Clone(b)
		clear(b)
		for _, i := range kept {
			b[i] = dense[i] * math.Sqrt(float64(n)/float64(len(kept)))
		}
	}
}

// scale multiplies each tile of x by its root, to the power 1 or −1, and returns x.
func (e probing) scale(x []float64, power float64) []float64 {
	for i, root := range e.roots {
		size := len(x) / len(e.roots)
		if power < 0 {
			root = 1 / root
		}
		floats.Scale(root, x[i*size:][:size])
	}
	return x
}

// asFilterSees converts one of SURE's probed inputs. It also returns how much it
// has enlarged the probe, or 0.
func (e probing) asFilterSees(probed, y []float64) (seen []float64, enlarged float64) {
	if e.roots == nil && e.step == 0 {
		return probed, 0
	}
	seen = e.scale(slices.Clone(probed), -1)
	if size := floats.Distance(seen, y, math.Inf(1)); e.step > 0 && size > 0 {
		enlarged = e.step / size
		for i, v := range y {
			seen[i] = v + enlarged*(seen[i]-v)
		}
	}
	return seen, enlarged
}
