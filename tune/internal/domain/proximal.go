package domain

import (
	"github.com/ogstune/ogstune/internal/predict"
	"github.com/ogstune/ogstune/inverse"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// ProximalStep runs a filter, in its own domain, on values of this layout whose noise has the level sigma.
func ProximalStep(f Filter, l samples.Layout, sigma float64, w *Workspace) (inverse.Shrink, error) {
	t, err := f.domain().transform(f, l)
	var a Analysis
	return func(x []float64, lambda float64) error {
		a = t.Analyze(Excerpt{Values: x, Shape: l.Shape, Parts: l.Parts, Continuation: func() []predict.Guess { return nil }}, a, w)
		return a.Shrink(x, lambda, sigma, w)
	}, err
}

const ProximalIterations = 10

// Proximal returns a filter of this domain and K for the solver's proximal step.
func Proximal(d Domain, k ...int) Filter {
	return Filter{Domain: d, K: k, Penalty: penalty.Atan, Iterations: ProximalIterations}
}
