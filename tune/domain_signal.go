package tune

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tables"
)

// signalDomain groups the samples themselves.
type signalDomain struct{}

func (signalDomain) claims(_ Filter, l *layout) bool { return l != nil }

func (signalDomain) check(f Filter) error {
	if f.Frame > 0 || f.Shifts > 1 || f.Wiener {
		return errors.New("a frame length, shifts and the Wiener step belong to the STFT, not the signal domain")
	}
	return nil
}

func (signalDomain) complete(f Filter, l layout) (Filter, error) {
	if len(f.K) == 0 {
		f.K = []ogs.Shape{{5}, {3, 3}, {3, 3, 3}}[l.rank()-1]
	}
	return l.withKOfSamples(f)
}

func (signalDomain) describe(f Filter) Description {
	d := Description{Name: "signal"}
	if len(f.K) == 2 { // or it would be taken for frequency × time
		d.Options = []Option{{"domain", "signal"}}
	}
	return d
}

func (signalDomain) table(f Filter, l layout) tables.Spec {
	return f.tableOf(noise.Model{Kind: l.noiseKind()})
}

func (signalDomain) seedK(l layout) (ogs.Shape, bool) {
	return []ogs.Shape{{4}, {3, 3}, {2, 2, 2}}[l.rank()-1], true
}

func (signalDomain) allowsK(f Filter, l layout) bool {
	for axis, k := range f.K {
		if k > l.shape[axis] || k > []int{64, 16, 8}[l.rank()-1] {
			return false
		}
	}
	return true
}

func (signalDomain) spread(searchSpace, []*Filter) []Filter          { return nil }
func (signalDomain) steps(searchSpace, Filter, bool, bool) []Filter  { return nil }
func (signalDomain) alternatives(searchSpace, Filter) []Filter       { return nil }
func (signalDomain) polished(_ searchSpace, f Filter) (Filter, bool) { return f, false }

func (signalDomain) transform(f Filter, _ layout) (transform, error) { return identity{f}, nil }

type identity struct{ Filter }

// envelopeStep is how often, in samples, the level of changing noise is looked up.
const envelopeStep = 32

func (t identity) margins() margins {
	return margins{halo: t.Iterations * (t.K[0] - 1), align: envelopeStep, plain: true}
}

func (t identity) analyze(x excerpt, _ analysis, _ *workspace) analysis {
	a := &samples{Filter: t.Filter, excerpt: x}
	if !x.noise.varies {
		return a
	}
	a.envelope = make([]float64, len(x.values))
	power := make([]float64, 9)
	for start := 0; start < len(a.envelope); start += envelopeStep {
		x.noise.powerAt(power, start+envelopeStep/2)
		mean := (floats.SumCompensated(power) - (power[0]+power[8])/2) / 8
		for i := start; i < min(len(a.envelope), start+envelopeStep); i++ {
			a.envelope[i] = math.Sqrt(mean)
		}
	}
	return a
}

type samples struct {
	Filter
	excerpt
	envelope []float64 // the noise level over σ of each sample, if it varies
}

func (a *samples) shrink(dst []float64, lambda, _ float64, w *workspace) (err error) {
	params := a.params(a.K, lambda)
	switch {
	case a.parts == 2:
		_, err = w.solver.DenoiseComplex(numeric.Complex(dst), numeric.Complex(a.values), a.shape, params)
	case a.envelope != nil:
		_, err = w.solver.Denoise(dst, floats.DivTo(dst, a.values, a.envelope), a.shape, params)
		floats.Mul(dst, a.envelope)
	default:
		_, err = w.solver.Denoise(dst, a.values, a.shape, params)
	}
	return err
}
