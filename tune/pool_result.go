package tune

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/blur"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/pool"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/search"
)

// pooledHeader returns what the results of the members that have noise say of a pooled one: all but its filter and risks.
func pooledHeader(members []*Result, s *Settings) *Result {
	first := members[0]
	r := &Result{
		Recipe:         Recipe{Repairs: first.Repairs, SigmaSource: first.SigmaSource, Noise: first.Noise, NoiseTones: first.NoiseTones, MaxReduction: s.MaxReduction},
		SigmaEstimated: first.SigmaEstimated, Probes: first.Probes, Seed: s.Seed,
		Opinions: []Opinion{}, Curve: []Point{}, RunnersUp: []Candidate{}, Diagnostics: []Diagnostic{}, Warnings: []string{},
	}
	r.inheritBounds(members)
	for _, member := range members {
		r.Samples += member.Samples
		r.TunedSamples += member.TunedSamples
		r.SigmaIsUpperBound = r.SigmaIsUpperBound || member.SigmaIsUpperBound
		r.NoiseVaries = r.NoiseVaries || member.NoiseVaries
		r.NoiseClipped = r.NoiseClipped || member.NoiseClipped
		if member.ErrorScale > 0 {
			r.ErrorScale = 1
		}
		if member.Noise != r.Noise {
			r.Noise = AutoNoise
		}
	}
	for _, member := range members {
		share := float64(member.Samples) / float64(r.Samples)
		r.Sigma = math.Hypot(r.Sigma, member.Sigma*math.Sqrt(share))
		r.SigmaStdError = math.Hypot(r.SigmaStdError, member.SigmaStdError*share)
	}
	switch {
	case s.Sigma > 0:
		r.Sigma = s.Sigma
	case s.NoiseOnly != nil || s.Detector != nil:
		r.NoiseSpectrum, r.NoiseSpectra, r.Detector = first.NoiseSpectrum, first.NoiseSpectra, first.Detector
	}
	if r.SigmaSource == SigmaFromNoiseOnly && s.NoiseOnly == nil {
		r.SigmaSource = SigmaFromData // each member had a sample of its own
	}
	return r
}

// finish chooses the setting. It also returns the remarks on members that are unlike the rest.
func (set *memberSet) finish(p *pool.Pool) (_ *Result, remarks []Diagnostic, err error) {
	r, method, best := set.header, set.settings.Method, p.Best()
	curve, chosen := p.Curve(best.Option), best
	rule := "it has the least mean of MSE/σ² over them all"
	for _, o := range search.Opinions(curve[best.Lambda].Lambda, curve, 1) {
		if at := search.Nearest(curve, o.Lambda); o.Method == SURE || o.Method == method {
			chosen.Lambda, r.Method = at, o.Method
			r.Opinions = append(r.Opinions, Opinion{Method: o.Method, Lambda: curve[at].Lambda * r.Sigma})
		}
	}
	if r.Method != method {
		rule += fmt.Sprintf(", since the method %v finds no λ on their mean curve", method)
	} else if method != SURE {
		rule = fmt.Sprintf("its filter has the least mean of MSE/σ² over them all, and the method %v picks λ on their mean curve", method)
	}
	r.Notes = append(r.Notes, fmt.Sprintf("One setting for %d signals: %s. %s", len(set.noisy()), rule, howPooled))

	others := make([]pool.Place, len(p.Options))
	for option := range others {
		others[option] = p.BestOf(option)
		if set.settings.Exhaustive {
			r.Curves = append(r.Curves, set.curve(p, option))
		}
	}
	others = slices.Delete(others, best.Option, best.Option+1)
	slices.SortStableFunc(others, func(a, b pool.Place) int { return cmp.Compare(p.Score(a), p.Score(b)) })
	for _, at := range others[:min(runnersUp, len(others))] {
		r.RunnersUp = append(r.RunnersUp, set.candidate(p, at))
	}
	winner := set.curve(p, best.Option)
	r.Filter, r.Baseline, r.Tried = set.candidate(p, chosen).Filter, p.Baseline, p.Tried
	r.Curve, r.LambdaInterval, r.Recipe = winner.Curve, winner.LambdaInterval, r.Recipe.clone()
	set.state(r, p.Figures(chosen))
	remarks = pool.Remarks(set.profiles(r.Losses, p.Layouts), true)
	if last := len(curve) - 1; last > 0 && best.Lambda == 0 {
		r.warn(edgeDiagnostics(sure.LowerEdge, true)...)
	} else if last > 0 && best.Lambda == last {
		r.warn(edgeDiagnostics(sure.UpperEdge, true)...)
	}
	r.markDetected(set.settings)
	r.Alpha, r.AlphaIsBound, err = domain.AlphaOf(r.Filter, p.Layout(), set.noisy()[0].spectra())
	r.Schema = r.OldestSchema()
	r.restateFor(blur.WithRoundsOf(set.results[0].Deconvolution, set.settings.Deconvolution))
	return r, remarks, err
}

const howPooled = "The MSE is that of all the outputs, and each SNR is a mean in dB."

func (set *memberSet) candidate(p *pool.Pool, at pool.Place) Candidate {
	o, best := p.Options[at.Option], p.Best()
	c := Candidate{Filter: domain.CloneFilter(o.Filter), Risk: set.risk(p.Figures(at)), Tied: p.Tied(at, best)}
	c.Lambda, c.LambdaOverSigma = o.Lambdas[at.Lambda]*set.header.Sigma, o.Lambdas[at.Lambda]
	c.Excess = c.MSE - set.risk(p.Figures(best)).MSE
	return c
}

func (set *memberSet) curve(p *pool.Pool, option int) FilterCurve {
	sigma, span := set.header.Sigma, p.Interval(option)
	c := FilterCurve{Candidate: set.candidate(p, p.BestOf(option)), LambdaInterval: [2]float64{span[0] * sigma, span[1] * sigma}}
	for i, lambda := range p.Options[option].Lambdas {
		c.Curve = append(c.Curve, Point{lambda * sigma, set.risk(p.Figures(pool.Place{Option: option, Lambda: i}))})
	}
	return c
}

// risk states the error of all the outputs, from each member's figure in units of its own σ².
func (set *memberSet) risk(figures []pool.Figure) Risk {
	r, hasTruth := set.header, true
	weights := make([]float64, len(figures))
	for i, member := range set.results {
		weights[i] = set.weights[i] * (member.Sigma / r.Sigma) * (member.Sigma / r.Sigma)
		hasTruth = hasTruth && (member.Sigma == 0 || member.TrueMSE != nil && !blur.Blurs(member.Deconvolution))
	}
	// The share of each variance that more files do not average out: one way of measuring σ
	// errs alike on files that are alike, and one sample of the noise errs the same on all.
	common := map[SigmaSource]float64{SigmaFromData: 0.25, SigmaFromNoiseOnly: 1}[r.SigmaSource]
	return scaledRisk(pool.Mean(figures, weights, common), r.Sigma, hasTruth)
}

// state gives r the error of the outputs, their SNRs and each member's loss.
func (set *memberSet) state(r *Result, figures []pool.Figure) {
	r.Risk, r.Losses = set.risk(figures), make([]*float64, len(figures))
	overstated := 0
	var before, after, trueBefore, trueAfter []float64
	for i, member := range set.results {
		if member.Sigma == 0 {
			continue
		}
		f := figures[i]
		if f.MSE < -2*f.StdError {
			overstated++
		}
		r.Losses[i] = new(f.LossAgainst(member.mseOverNoise()))
		if gain := diag.Decibels(f.Noise, f.Claimed()); member.SNRBefore != nil && gain != nil {
			before, after = append(before, *member.SNRBefore), append(after, *member.SNRBefore+*gain)
		}
		if gain := diag.Decibels(f.TrueNoise, f.TrueMSE); member.TrueSNRBefore != nil && gain != nil {
			trueBefore, trueAfter = append(trueBefore, *member.TrueSNRBefore), append(trueAfter, *member.TrueSNRBefore+*gain)
		}
	}
	r.SNRBefore, r.SNRAfter, r.TrueSNRBefore, r.TrueSNRAfter = meanOf(before), meanOf(after), meanOf(trueBefore), meanOf(trueAfter)
	if overstated > 0 {
		r.MSEIsLowerBound = true
		r.warn(diag.Newf(CodeNegativeMSE, "In %d of the %d signals the estimated MSE is negative, so σ is overstated there, and the true error is above the estimate.", overstated, len(set.noisy())))
	} else if r.MSE < 0 {
		r.warn(diag.Newf(CodeNegativeMSE, "The estimated MSE is negative, which a true one cannot be: the error is too small to measure on these data."))
	}
}

// mseOverNoise undoes what scaledRisk and restateFor did to the MSE.
func (r *Result) mseOverNoise() float64 {
	gain := 1.0
	if r.Deconvolution != nil {
		_, gain = blur.Gains(r.Deconvolution)
	}
	return r.MSE / r.Sigma / r.Sigma * gain * gain
}

func meanOf(values []float64) *float64 {
	if len(values) == 0 {
		return nil
	}
	return new(stat.Mean(values, nil))
}

func (set *memberSet) profiles(losses []*float64, layouts []samples.Layout) (members []pool.Profile) {
	for i, r := range set.results {
		if losses[i] == nil {
			continue
		}
		m := pool.Profile{Name: set.names[i], Loss: *losses[i], SNR: r.SNRBefore, Noise: r.Noise.String()}
		if layouts[i].Rate > 0 {
			m.Rate = fmt.Sprintf("%.5g Hz", layouts[i].Rate)
		}
		members = append(members, m)
	}
	return members
}
