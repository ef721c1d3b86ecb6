package domain

import (
	"context"

	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// tableOf names f's λ–α table for some noise.
func (f Filter) tableOf(model noise.Model) tables.Spec {
	return tables.Spec{Penalty: f.Penalty, Beta: f.Beta, K: f.K, Iterations: f.Iterations, Noise: model}
}

func noiseKind(l samples.Layout) noise.Kind {
	if l.Parts == 2 {
		return noise.ComplexGaussian
	}
	return noise.Gaussian
}

// AlphaOf returns the fraction of pure noise that f leaves, or a bound on it.
func AlphaOf(f Filter, l samples.Layout) (alpha float64, isBound bool, err error) {
	if f.LambdaOverSigma == 0 {
		return 1, false, nil
	}
	quick, err := lamgen.Quick(f.domain().table(f, l), f.LambdaOverSigma)
	return quick.Alpha, quick.Below, err
}

// LambdaForAlpha returns λ/σ, and any doubt that the table has about it.
func LambdaForAlpha(ctx context.Context, f Filter, l samples.Layout, alpha float64, workers int, noCache bool) (float64, string, error) {
	finder := lamgen.Finder{Settings: lamgen.Settings{Workers: workers}}
	if !noCache {
		finder.CacheDir = lamgen.DefaultCacheDir()
	}
	found, err := finder.Lambda(ctx, f.domain().table(f, l), alpha)
	return found.Lambda, found.Warning, err
}
