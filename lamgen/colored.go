package lamgen

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tables"
)

// Colored is steady Gaussian noise with a spectrum, in groups of its own samples. Neighbours
// are then alike, so far more groups survive than in white noise of the same level.
// No table holds it, since each recording has a spectrum of its own.
type Colored struct {
	// Spec states the solver. Its Noise must be the zero value.
	Spec tables.Spec
	// Spectra holds, for each axis of K, the relative power at evenly spaced frequencies
	// from 0 to half the sample rate. The noise has their product.
	Spectra [][]float64
}

// coloredPrecision is the relative standard error of α that [Colored.Lambda] aims at.
const coloredPrecision = 0.05

// Lambda computes the λ/σ that leaves alpha, to about 5 % in α. Of the settings it uses Seed and Workers.
func (c Colored) Lambda(ctx context.Context, alpha float64, s Settings) (Result, error) {
	const wide, narrow, faintest, rough, budget = 1.25, 1.04, 1e-6, 0.2, 1 << 23
	if err := checkAlpha(alpha); err != nil || alpha == 1 {
		return Result{Estimate: tables.Estimate{Alpha: 1}, Source: Computed}, err
	}
	est, err := c.estimator(s)
	if err != nil {
		return Result{}, err
	}
	at := func(lambda, precision float64, samples int64) (m measurement) {
		if err == nil {
			m, err = est.measure(ctx, lambda, est.startingMixture(alpha), stoppingRule{fmt.Sprint(precision), precision, 4, samples})
		}
		return m
	}
	leavesMore := func(lambda float64) bool { return at(lambda, rough, budget/32).Alpha > alpha }
	hi := 1 / math.Sqrt(float64(est.spec.K.Size()))
	lo := hi / wide
	for lo > faintest && err == nil && !leavesMore(lo) {
		lo, hi = lo/wide, lo
	}
	for leavesMore(hi) {
		lo, hi = hi, hi*wide
	}
	for hi > narrow*lo {
		if middle := math.Sqrt(lo * hi); leavesMore(middle) {
			lo = middle
		} else {
			hi = middle
		}
	}
	// A rough point may have fallen on the wrong side, so the two that count lie a little further out.
	lo, hi = lo/1.01, hi*1.01
	a, b := at(lo, coloredPrecision, budget), at(hi, coloredPrecision, budget)
	if err != nil {
		return Result{}, err
	}
	e := tables.Estimate{Lambda: math.Sqrt(lo * hi), Alpha: alpha, RelativeStdError: max(a.RelativeStdError, b.RelativeStdError)}
	if fall := math.Log(a.Alpha / b.Alpha); fall > 0 && b.Alpha > 0 {
		e.Lambda = lo + (hi-lo)*max(-1, min(math.Log(a.Alpha/alpha)/fall, 2))
		e.LambdaStdError = (hi - lo) * e.RelativeStdError / fall
	}
	e.Lambda = significant(e.Lambda, 4)
	return Result{e, Computed, EstimateWarning(&tables.Table{Spec: est.spec, Precision: 3 * coloredPrecision}, e)}, nil
}

// Quick is [Quick] for this noise. It knows nothing of an array.
func (c Colored) Quick(lambda float64) (Rough, error) {
	unknown := Rough{Level: origin.Level, Below: true}
	if err := checkLambda(lambda); err != nil || len(c.Spectra) > 1 {
		return unknown, err
	}
	est, err := c.estimator(Settings{Workers: 1})
	if err != nil {
		return unknown, err
	}
	rule := stoppingRule{"quick", 0.1, 4, 8 * quickCells}
	m, err := est.measure(context.Background(), lambda, nil, rule)
	if mix := est.startingMixture(m.Alpha); mix != nil && err == nil {
		m, err = est.measure(context.Background(), lambda, mix, rule)
	}
	if m.Alpha < DefaultMinAlpha {
		return Rough{Level: tables.Level{Alpha: DefaultMinAlpha}, Below: true}, err
	}
	m.Alpha = min(m.Alpha, 1)
	return Rough{Level: m.Level}, err
}

func (c Colored) estimator(s Settings) (*alphaEstimator, error) {
	if err := errors.Join(c.Spec.Validate(), s.Validate()); err != nil {
		return nil, err
	} else if c.Spec.Noise != (noise.Model{}) || len(c.Spectra) != len(c.Spec.K) {
		return nil, fmt.Errorf("coloured noise is real and Gaussian, with a spectrum for each axis of K = %v", c.Spec.K)
	}
	t := coloring{k: c.Spec.K}
	for _, spectrum := range c.Spectra {
		taps, err := coloringTaps(spectrum, []int{129, 17, 5}[len(c.Spectra)-1])
		if err != nil {
			return nil, err
		}
		t.taps = append(t.taps, taps)
	}
	spec, s := c.Spec.WithDefaults(), s.withDefaults()
	spec.K = slices.Clone(spec.K)
	field, err := newFieldIn(t, spec)
	if err != nil {
		return nil, err
	}
	return &alphaEstimator{
		spec: spec, settings: s, scratch: make([]scratch, s.Workers),
		direct: field, planted: newPlantedField(field), tailBelow: field.plantingPaysBelow(),
	}, nil
}
