package domain

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// signalDomain groups the samples themselves.
type signalDomain struct{}

func (signalDomain) claims(_ Filter, l *samples.Layout) bool { return l != nil }

func (signalDomain) takes() []setting { return nil }

func (signalDomain) schema(Filter) int { return 1 }

func (signalDomain) check(Filter) error { return nil }

func (signalDomain) complete(f Filter, l samples.Layout) (Filter, error) {
	if len(f.K) == 0 {
		f.K = []ogs.Shape{{5}, {3, 3}, {3, 3, 3}}[l.Rank()-1]
	}
	return withKOfSamples(l, f)
}

func (signalDomain) describe(f Filter) Description {
	d := Description{Name: "signal"}
	if len(f.K) == 2 { // or it would be taken for frequency × time
		d.Options = []Option{{"domain", "signal"}}
	}
	return d
}

func (signalDomain) table(f Filter, l samples.Layout) tables.Spec {
	return f.tableOf(noise.Model{Kind: noiseKind(l)})
}

func (signalDomain) seedK(l samples.Layout) (ogs.Shape, bool) {
	return []ogs.Shape{{4}, {3, 3}, {2, 2, 2}}[l.Rank()-1], true
}

func (signalDomain) allowsK(f Filter, l samples.Layout) bool {
	for axis, k := range f.K {
		if k > l.Shape[axis] || k > []int{64, 16, 8}[l.Rank()-1] {
			return false
		}
	}
	return true
}

func (signalDomain) spread(Space, []*Filter) []Filter { return nil }

func (signalDomain) steps(Space, Filter, bool, bool) []Filter { return nil }

func (signalDomain) alternatives(Space, Filter) []Filter { return nil }

func (signalDomain) polished(_ Space, f Filter) (Filter, bool) { return f, false }

func (signalDomain) transform(f Filter, _ samples.Layout) (Transform, error) { return identity{f}, nil }

type identity struct{ Filter }

// envelopeStep is how often, in samples, the level of changing noise is looked up.
const envelopeStep = 32

func (t identity) Margins() Margins {
	return Margins{Halo: t.Iterations * (t.K[0] - 1), Align: envelopeStep, Plain: true}
}

func (t identity) Analyze(x Excerpt, _ Analysis, _ *Workspace) Analysis {
	a := &sampleGroups{Filter: t.Filter, Excerpt: x}
	if x.Noise.Levels != nil {
		a.envelope = x.Noise.Levels.Roots(x.Parts)
	}
	if !x.Noise.Varies {
		return a
	}
	a.envelope = make([]float64, len(x.Values))
	power := make([]float64, 9)
	for start := 0; start < len(a.envelope); start += envelopeStep {
		x.Noise.PowerAt(power, start+envelopeStep/2)
		mean := (floats.SumCompensated(power) - (power[0]+power[8])/2) / 8
		for i := start; i < min(len(a.envelope), start+envelopeStep); i++ {
			a.envelope[i] = math.Sqrt(mean)
		}
	}
	return a
}

type sampleGroups struct {
	Filter
	Excerpt
	envelope []float64 // the noise level over σ of each sample, if it varies
}

func (a *sampleGroups) Shrink(dst []float64, lambda, _ float64, w *Workspace) (err error) {
	params, values := a.params(a.K, lambda), a.Values
	if a.envelope != nil {
		values = floats.DivTo(dst, values, a.envelope)
		defer floats.Mul(dst, a.envelope)
	}
	if a.Parts == 2 {
		_, err = w.Solver.DenoiseComplex(numeric.Complex(dst), numeric.Complex(values), a.Shape, params)
	} else {
		_, err = w.Solver.Denoise(dst, values, a.Shape, params)
	}
	return err
}

// SignalSeedK is the group of samples that a search starts from.
func SignalSeedK(l samples.Layout) ogs.Shape {
	k, _ := signalDomain{}.seedK(l)
	return k
}
