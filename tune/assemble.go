package tune

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/risk"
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
	r.LambdaInterval = [2]float64{t.inDataUnits(c.LambdaInterval[0]), t.inDataUnits(c.LambdaInterval[1])}
	for _, o := range c.Opinions {
		r.Opinions = append(r.Opinions, Opinion{Method: o.Method, Lambda: t.inDataUnits(o.Lambda)})
	}
	for _, p := range c.Curve {
		r.Curve = append(r.Curve, Point{t.inDataUnits(p.Lambda), t.risk(p)})
	}
	others := c.RunnersUp()
	r.Tried, r.RunnersUp = 1+len(others), t.candidates(others[:min(len(others), runnersUp)])
	if r.Alpha, r.AlphaIsBound, err = domain.AlphaOf(r.Filter, t.data.Layout); err != nil {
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

func (t *tuner) risk(p sure.Point) Risk {
	m := &t.data.Noise
	risk := scaledRisk(t.data.PerObserved(p), m.Sigma, t.truth != nil)
	risk.MSEInterval[1] += m.Allowances().Uncounted * m.Sigma * m.Sigma
	return risk
}

func scaledRisk(p sure.Point, sigma float64, hasTruth bool) Risk {
	scale := func(mse float64) float64 { return max(-math.MaxFloat64, min(mse*sigma*sigma, math.MaxFloat64)) }
	interval := p.Interval()
	risk := Risk{MSE: scale(p.MSE), MSEInterval: [2]float64{scale(interval[0]), scale(interval[1])}}
	if hasTruth {
		risk.TrueMSE = new(scale(p.TrueMSE))
	}
	return risk
}

func (t *tuner) candidates(standings []search.Standing) []Candidate {
	candidates := make([]Candidate, len(standings))
	for i, s := range standings {
		risk := t.risk(s.Best)
		candidates[i] = Candidate{Filter: t.filterAt(s.Candidate, s.Best.Lambda), Risk: risk, Excess: risk.MSE - t.risk(s.Winner).MSE, Tied: s.Tied}
	}
	return candidates
}

// setRisk makes p the risk of the result's output. A ratio of signal to noise
// counts any baseline as signal.
func (t *tuner) setRisk(r *Result, p sure.Point, on *risk.Estimator) error {
	r.Risk = t.risk(p)
	total, err := on.Tiles.MeanPower(t.data.Observed(t.data.Input), r.Sigma)
	if err != nil {
		return err
	}
	signal := total - on.NoisePower()
	if r.SigmaSource == SigmaFromData && signal > 0 {
		r.MSEInterval[1] = min(r.MSEInterval[1]*(1+t.hiddenShare(r, signal)), math.MaxFloat64)
	}
	r.SNRBefore, r.SNRAfter = diag.Decibels(signal, on.NoisePower()), diag.Decibels(signal, model.ClaimedError(r.Noise, p.MSE, p.StdError))
	if t.blur != nil {
		r.SNRBefore = diag.Decibels(total-1, 1) // the estimator's own noise is equalized
	}
	if t.truth != nil {
		clean, err := on.Tiles.MeanPower(t.data.Observed(t.truth), r.Sigma)
		if err != nil {
			return err
		}
		r.TrueSNRBefore, r.TrueSNRAfter = diag.Decibels(clean, on.Tiles.MeanSquaredGap(on.Y, on.Truth)), diag.Decibels(clean, p.TrueMSE)
	}
	return nil
}

// hiddenShare allows for faint signal that was measured as noise, and so is lost unseen: the
// more, the larger the share of the signal that is lost. It goes by the upper end of the
// interval, since what is hidden lowers the estimate itself.
func (t *tuner) hiddenShare(r *Result, signal float64) float64 {
	lost := min(1, r.MSEInterval[1]/r.Sigma/r.Sigma/signal)
	if t.data.Rank() == 1 && t.data.Noise.Record().Spectrum == nil {
		return lost
	}
	// Texture leaves no cell empty, and a spectrum must be measured in the signal's own bands too.
	const least = 0.2 // set on photographs, whose brightness is signal that is never lost
	return max(lost, least)
}
