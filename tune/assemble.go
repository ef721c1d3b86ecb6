package tune

import (
	"slices"

	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/search"
)

const runnersUp = 5

// blankResult holds what does not depend on any risk.
func (t *tuner) blankResult(f Filter, b Baseline) *Result {
	m := &t.data.Noise
	r := &Result{
		Recipe:         Recipe{Filter: f, Baseline: b, MaxReduction: t.MaxReduction},
		SigmaEstimated: m.Source != SigmaGiven, SigmaStdError: m.StdError, SigmaIsUpperBound: m.IsUpperBound, NoiseVaries: m.Varies(),
		Samples: t.data.Samples(), TunedSamples: t.data.Samples(), Seed: t.Seed, Alpha: 1,
		Opinions: []Opinion{}, Curve: []Point{}, RunnersUp: []Candidate{}, Notes: []string{},
		Diagnostics: []Diagnostic{}, Warnings: []string{},
	}
	describeNoise(t.data, &r.Recipe)
	describeRepairs(t.data, &r.Recipe)
	r.warn(t.data.Repairs.Diagnostics...)
	r.Schema = r.OldestSchema()
	return r
}

// noiselessResult leaves the data as they are.
func (t *tuner) noiselessResult(f Filter) *Result {
	f.Wiener = false
	r := t.blankResult(f, NoBaseline)
	r.warn(t.data.NoNoise())
	return r
}

// result converts a choice to the data's units.
func (t *tuner) result(c *search.Choice) (r *Result, err error) {
	r = t.blankResult(t.filterAt(c.Candidate, c.Point.Lambda), c.Risks.Baseline)
	r.Method, r.Probes, r.TunedSamples = c.Method, c.Risks.Probes(), c.Risks.Tiles.Samples()
	r.Curve, r.LambdaInterval = t.curveOf(c.Curve), t.spanOf(c.Result)
	for _, o := range c.Opinions {
		r.Opinions = append(r.Opinions, Opinion{Method: o.Method, Lambda: t.inDataUnits(o.Lambda)})
	}
	for _, drawn := range c.Curves {
		r.Curves = append(r.Curves, FilterCurve{t.candidates([]search.Standing{drawn.Standing})[0], t.spanOf(drawn.Result), t.curveOf(drawn.Curve)})
	}
	others := c.RunnersUp()
	r.Tried, r.RunnersUp = 1+len(others), t.candidates(others[:min(len(others), runnersUp)])
	if r.Alpha, r.AlphaIsBound, err = domain.AlphaOf(r.Filter, t.data.Layout, r.spectra()); err != nil {
		return nil, err
	}
	return r, t.setRisk(r, c.Point, c.Risks)
}

// inDataUnits undoes overSigma exactly.
func (t *tuner) inDataUnits(overSigma float64) float64 {
	i := slices.IndexFunc(t.Lambdas, func(lambda float64) bool { return t.overSigma(lambda) == overSigma })
	if i >= 0 && !t.LambdasOverSigma {
		return t.Lambdas[i]
	}
	return overSigma * t.data.Noise.Sigma
}

func (t *tuner) filterAt(c search.Candidate, overSigma float64) Filter {
	f := search.FilterOf(c)
	f.Lambda, f.LambdaOverSigma = t.inDataUnits(overSigma), overSigma
	return f
}

func (t *tuner) candidates(standings []search.Standing) []Candidate {
	candidates := make([]Candidate, len(standings))
	for i, s := range standings {
		risk := t.risk(s.Best)
		candidates[i] = Candidate{Filter: t.filterAt(s.Candidate, s.Best.Lambda), Risk: risk, Excess: risk.MSE - t.risk(s.Winner).MSE, Tied: s.Tied}
	}
	return candidates
}

func (t *tuner) curveOf(points []sure.Point) []Point {
	curve := make([]Point, len(points))
	for i, p := range points {
		curve[i] = Point{t.inDataUnits(p.Lambda), t.risk(p)}
	}
	return curve
}

func (t *tuner) spanOf(r *sure.Result) [2]float64 {
	return [2]float64{t.inDataUnits(r.LambdaInterval[0]), t.inDataUnits(r.LambdaInterval[1])}
}
