package model

import (
	"math"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/internal/trend"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/uneven"
)

// splineMark is the bit of a Baseline that makes it a spline. Spans lie below it.
const splineMark Baseline = 1 << 30

const splinePrefix = "spline:"

// Spline returns the baseline that is a smoothing spline with this span, in usual steps of time.
func Spline(span int) Baseline { return splineMark | Baseline(max(0, min(span, int(splineMark)-1))) }

// IsSpline reports whether b is a smoothing spline.
func IsSpline(b Baseline) bool { return b >= splineMark }

// LongestSpline returns the longest span that is worth a trial, or 0 if a spline has no edge over
// other baselines. It has one where it can weigh the samples, or place them in true time.
func (nd *Data) LongestSpline() int {
	const fewest = 16
	switch {
	case nd.Rank() > 1 || nd.Samples() < fewest || nd.Noise.Change() != nil:
		return 0
	case nd.Times != nil:
		return int(min(nd.Times.Extent(), float64(splineMark)-1))
	case nd.Errors != nil && nd.Noise.Model() == Varying, nd.Noise.Model() == Varying && nd.Samples() <= samples.ScreenLimit:
		return min(nd.Samples(), samples.ScreenLimit)
	}
	return 0
}

func (nd *Data) fitSpline(b Baseline) (*trend.Trend, error) {
	if nd.Rank() > 1 {
		return nil, diag.SettingsErrorf("the baseline %v needs a series, and the data are %s", b, nd.Describe())
	}
	y := heap.Make[float64](nd.Samples() * nd.Parts)
	silent, err := nd.ReadMasked(y, 0)
	if err != nil {
		return nil, err
	}
	fit, err := nd.LinearBaseline(b, samples.WholeData(nd.Layout), silent)
	if err != nil {
		return nil, err
	}
	return fit(y)
}

// LinearBaseline returns a fit of b to values on some tiles, which it may overwrite and keep. It is linear
// in them, and has the degrees of freedom of [Data.FitBaseline]: medians would make a probe noisy, so means stand in.
func (nd *Data) LinearBaseline(b Baseline, on samples.TileSet, silent []bool) (func(values []float64) (*trend.Trend, error), error) {
	if !IsSpline(b) {
		return func(values []float64) (*trend.Trend, error) {
			return trend.Fit(trend.Slice(values, silent), on.Shape, on.Parts, Span(b), trend.Mean)
		}, nil
	}
	gaps, err := nd.GapsIn(on)
	if err != nil {
		return nil, err
	}
	usual := 0.0
	for _, variance := range nd.atSurvey(nd.Noise.VarianceAt) {
		usual += math.Log(variance) / float64(nd.Survey.Samples())
	}
	usual = math.Exp(usual)
	const heaviest = 1e6 // more would cost the fit its digits
	weights, skip := heap.Make[float64](on.Samples()), silence.Either(silent, gaps)
	for i := range weights {
		if skip == nil || !skip[i*on.Parts] {
			weights[i] = min(heaviest, usual/nd.Noise.VarianceAt(on.Place(i)))
		}
	}
	spline, err := uneven.NewSpline(nd.Times.Steps(on), weights, Span(b))
	return func(values []float64) (*trend.Trend, error) {
		spline.Smooth(values, on.Parts)
		return trend.Through(values, on.Parts), nil
	}, err
}
