package tune

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/sure"
)

const runnersUp = 5

// blankResult holds what does not depend on any risk.
func (t *tuner) blankResult(f Filter, b Baseline) *Result {
	m := &t.data.noise
	r := &Result{
		Recipe:         Recipe{Filter: f, Baseline: b, MaxReduction: t.MaxReduction},
		SigmaEstimated: m.source != SigmaGiven, SigmaStdError: m.StdError, NoiseVaries: m.varies(),
		Samples: t.data.samples(), TunedSamples: t.data.samples(), Seed: t.Seed, Alpha: 1,
		Opinions: []Opinion{}, Curve: []Point{}, RunnersUp: []Candidate{}, Notes: []string{},
		Diagnostics: []Diagnostic{}, Warnings: []string{},
	}
	t.data.describeNoise(&r.Recipe)
	t.data.describeRepairs(&r.Recipe)
	r.warn(t.data.repairs.diagnostics...)
	r.Schema = r.OldestSchema()
	return r
}

// noiselessResult leaves the data as they are.
func (t *tuner) noiselessResult(f Filter) *Result {
	f.Wiener = false
	r := t.blankResult(f, NoBaseline)
	r.warn(t.data.noNoise())
	return r
}

// result converts a choice to the data's units.
func (t *tuner) result(c *choice, ranked *ranking) (r *Result, err error) {
	r = t.blankResult(t.withLambda(c.Filter, c.point.Lambda), c.risks.baseline)
	r.Method, r.Probes, r.TunedSamples, r.Tried = c.method, c.risks.Probes(), c.risks.tiles.samples(), 1
	r.LambdaInterval = [2]float64{t.inDataUnits(c.LambdaInterval[0]), t.inDataUnits(c.LambdaInterval[1])}
	for _, o := range c.opinions {
		r.Opinions = append(r.Opinions, Opinion{o.Method, t.inDataUnits(o.Lambda)})
	}
	for _, p := range c.Curve {
		r.Curve = append(r.Curve, Point{t.inDataUnits(p.Lambda), t.risk(p)})
	}
	if ranked != nil {
		r.Tried = len(ranked.filters)
		for _, e := range ranked.filters[1:min(len(ranked.filters), 1+runnersUp)] {
			r.RunnersUp = append(r.RunnersUp, t.candidate(e, ranked.leader(), ranked.risks))
		}
	}
	if r.Alpha, r.AlphaIsBound, err = alphaOf(r.Filter, t.data.layout); err != nil {
		return nil, err
	}
	return r, t.setRisk(r, c.point, c.risks)
}

// inDataUnits undoes overSigma exactly.
func (t *tuner) inDataUnits(overSigma float64) float64 {
	i := slices.IndexFunc(t.Lambdas, func(lambda float64) bool { return t.overSigma(lambda) == overSigma })
	if i >= 0 && !t.LambdasOverSigma {
		return t.Lambdas[i]
	}
	return overSigma * t.data.noise.Sigma
}

func (t *tuner) withLambda(f Filter, overSigma float64) Filter {
	f.Lambda, f.LambdaOverSigma = t.inDataUnits(overSigma), overSigma
	return f
}

func (t *tuner) risk(p sure.Point) Risk {
	m := &t.data.noise
	risk := scaledRisk(t.data.perObserved(p), m.Sigma, t.truth != nil)
	risk.MSEInterval[1] += m.uncounted() * m.Sigma * m.Sigma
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

func (t *tuner) candidate(e, leader *rankedFilter, r *riskEstimator) Candidate {
	risk := t.risk(e.best)
	return Candidate{
		Filter: t.withLambda(e.Filter, e.best.Lambda), Risk: risk,
		Excess: risk.MSE - t.risk(leader.best).MSE, Tied: r.Tied(e.best, leader.best),
	}
}

// setRisk makes p the risk of the result's output. A ratio of signal to noise
// counts any baseline as signal.
func (t *tuner) setRisk(r *Result, p sure.Point, on *riskEstimator) error {
	r.Risk = t.risk(p)
	total, err := on.tiles.meanPower(t.data.observed(t.data.input), r.Sigma)
	if err != nil {
		return err
	}
	signal := total - on.NoisePower()
	if r.SigmaSource == SigmaFromData && signal > 0 {
		r.MSEInterval[1] = min(r.MSEInterval[1]*(1+t.hiddenShare(r, signal)), math.MaxFloat64)
	}
	r.SNRBefore, r.SNRAfter = decibels(signal, on.NoisePower()), decibels(signal, claimedError(r.Noise, p.MSE, p.StdError))
	if t.truth != nil {
		clean, err := on.tiles.meanPower(t.data.observed(t.truth), r.Sigma)
		if err != nil {
			return err
		}
		r.TrueSNRBefore, r.TrueSNRAfter = decibels(clean, on.tiles.meanSquaredGap(on.y, on.truth)), decibels(clean, p.TrueMSE)
	}
	return nil
}

// hiddenShare allows for faint signal that was measured as noise, and so is lost unseen: the
// more, the larger the share of the signal that is lost. It goes by the upper end of the
// interval, since what is hidden lowers the estimate itself.
func (t *tuner) hiddenShare(r *Result, signal float64) float64 {
	lost := min(1, r.MSEInterval[1]/r.Sigma/r.Sigma/signal)
	if t.data.rank() == 1 && t.data.noise.profiles == nil {
		return lost
	}
	// Texture leaves no cell empty, and a spectrum must be measured in the signal's own bands too.
	const least = 0.2 // set on photographs, whose brightness is signal that is never lost
	return max(lost, least)
}

// decibels is nil where the ratio is not positive and finite.
func decibels(signal, noise float64) *float64 {
	dB := 10 * math.Log10(signal/noise)
	if signal <= 0 || dB-dB != 0 {
		return nil
	}
	return &dB
}
