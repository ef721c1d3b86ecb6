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

// colored returns the noise that f's solver sees, if that keeps the colour of these spectra, one
// for each axis. Every transform evens it out, and a group of one sample does not feel it.
func (f Filter) colored(l samples.Layout, spectra [][]float64) (lamgen.Colored, bool) {
	spec := f.domain().table(f, l)
	return lamgen.Colored{Spec: spec, Spectra: spectra}, spectra != nil && spec.Noise == noise.Model{} && f.K.Size() > 1
}

// AlphaOf returns the fraction of pure noise that f leaves, or a bound on it. The spectra are nil for white noise.
func AlphaOf(f Filter, l samples.Layout, spectra [][]float64) (alpha float64, isBound bool, err error) {
	if f.LambdaOverSigma == 0 {
		return 1, false, nil
	}
	var quick lamgen.Rough
	if c, ok := f.colored(l, spectra); ok {
		quick, err = c.Quick(f.LambdaOverSigma)
	} else {
		quick, err = lamgen.Quick(c.Spec, f.LambdaOverSigma)
	}
	return quick.Alpha, quick.Below, err
}

// LambdaForAlpha returns λ/σ, and any doubt about it.
func LambdaForAlpha(ctx context.Context, f Filter, l samples.Layout, spectra [][]float64, alpha float64, workers int, noCache bool) (_ float64, doubt string, err error) {
	finder := lamgen.Finder{Settings: lamgen.Settings{Workers: workers}}
	if !noCache {
		finder.CacheDir = lamgen.DefaultCacheDir()
	}
	var found lamgen.Result
	if c, ok := f.colored(l, spectra); ok {
		found, err = c.Lambda(ctx, alpha, finder.Settings)
	} else {
		found, err = finder.Lambda(ctx, c.Spec, alpha)
	}
	return found.Lambda, found.Warning, err
}
