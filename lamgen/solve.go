package lamgen

import (
	"context"
	"fmt"
	"math"

	"github.com/ogstune/ogstune/tables"
)

// Source says where a [Result] came from.
type Source string

// The sources of a result.
const (
	Embedded Source = "embedded"
	Cached   Source = "cached"
	Computed Source = "computed"
	FromFile Source = "file"
)

// Result is a matching pair of λ/σ and α.
type Result struct {
	tables.Estimate
	Source Source
	// Warning, unless empty, tells the user that the precision asked for was not reached.
	Warning string
}

// Alpha computes the α that lambda leaves, on fresh noise. To use what is
// already known, see [Finder].
func Alpha(ctx context.Context, spec tables.Spec, lambda float64, settings Settings) (Result, error) {
	if err := checkLambda(lambda); err != nil {
		return Result{}, err
	}
	m, err := checkedEstimator(spec, settings)
	if err != nil {
		return Result{}, err
	}
	if lambda == 0 {
		return Result{Estimate: tables.Estimate{Alpha: 1}, Source: Computed}, nil
	}
	pilot, err := m.settle(ctx, lambda)
	if err != nil {
		return Result{}, err
	}
	if pilot.Alpha < leastAlpha {
		return Result{}, fmt.Errorf("λ/σ = %g leaves α below %g, the least that can be measured", lambda, leastAlpha)
	}
	point, err := m.refine(ctx, pilot)
	if err != nil {
		return Result{}, err
	}
	// A second pilot a little further down gives the slope.
	further, err := m.pilot(ctx, 1.05*lambda, pilot.mix, min(0.01+math.Abs(math.Log(pilot.Alpha))/60, 0.12), 0)
	if err != nil {
		return Result{}, err
	}
	// log α is concave enough that the chord from the origin bounds the slope, but for heavy tails.
	steepness := max(math.Log(point.Alpha/further.Alpha)/0.05, math.Abs(math.Log(point.Alpha))/8, 1e-300) / lambda
	e := tables.Estimate{Lambda: lambda, Alpha: point.Alpha, RelativeStdError: point.RelativeStdError}
	e.LambdaStdError = e.RelativeStdError / steepness
	return Result{e, Computed, EstimateWarning(&tables.Table{Spec: spec, Precision: m.settings.Precision}, e)}, nil
}

func checkedEstimator(spec tables.Spec, settings Settings) (*alphaEstimator, error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	return newAlphaEstimator(spec, settings.withDefaults())
}

// settle finds a good mixture for lambda without a pilot run down to it.
func (est *alphaEstimator) settle(ctx context.Context, lambda float64) (measurement, error) {
	r, err := est.measure(ctx, lambda, nil, stoppingRule{stream: "scout", precision: 1, leastReplicates: 2})
	r.mix = est.startingMixture(r.Alpha)
	for try := 0; err == nil && r.mix != nil && try < 5; try++ {
		r, err = est.pilot(ctx, lambda, r.mix, 0.12, try)
	}
	return r, err
}

// Lambda computes the λ/σ that leaves alpha, on fresh noise. To use what is
// already known, see [Finder].
func Lambda(ctx context.Context, spec tables.Spec, alpha float64, settings Settings) (Result, error) {
	return Finder{Settings: settings, SkipEmbedded: true}.Lambda(ctx, spec, alpha)
}
