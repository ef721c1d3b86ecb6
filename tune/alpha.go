package tune

import (
	"context"

	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tables"
)

// tableSpec names the λ–α table of the noise that f's solver really sees.
func tableSpec(f Filter, parts int) tables.Spec {
	spec := tables.Spec{Penalty: f.Penalty, Beta: f.Beta, K: f.K, Iterations: f.Iterations}
	if f.Domain == STFT {
		spec.Noise = noise.STFT(f.Frame)
	} else if parts == 2 {
		spec.Noise = noise.Model{Kind: noise.ComplexGaussian}
	}
	return spec
}

// alphaOf returns the fraction of pure noise that f leaves, or a bound on it.
func alphaOf(f Filter, parts int) (alpha float64, isBound bool, err error) {
	if f.LambdaOverSigma == 0 {
		return 1, false, nil
	}
	quick, err := lamgen.Quick(tableSpec(f, parts), f.LambdaOverSigma)
	return quick.Alpha, quick.Below, err
}

// lambdaForAlpha returns λ/σ, and any doubt that the table has about it.
func lambdaForAlpha(ctx context.Context, f Filter, parts int, alpha float64, workers int) (float64, string, error) {
	finder := lamgen.Finder{CacheDir: lamgen.DefaultCacheDir(), Settings: lamgen.Settings{Workers: workers}}
	found, err := finder.Lambda(ctx, tableSpec(f, parts), alpha)
	return found.Lambda, found.Warning, err
}
