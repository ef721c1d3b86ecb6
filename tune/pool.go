package tune

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/blur"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/search"
)

// Pool finds the one filter and λ/σ that serve a data set best. results[i] must
// be what [Tune] gave for the data and settings that load(i) returns. Those may
// differ from s in NoiseOnly and Truth. The members are loaded one at a time, and
// must have the same rank and be all real or all complex.
//
// The filters that the members chose most often are tried on them all, and the
// winner has the least mean of MSE/σ² over all the samples. A Method other
// than SURE then picks its λ/σ on the mean curve. In the result, Sigma
// is the members' rms and sets the units; a recipe with a measured σ measures it
// afresh on each file. Members without noise are left out. Pool does not blend.
//
// s may be nil, and its defaults are those of [Tune]. The result has no Output: give its
// Recipe to [Apply]. Pool fails if there are no results or the members differ in kind, and
// with any error of load or of ctx.
func Pool(ctx context.Context, results []*Result, load func(i int) (Data, *Settings, error), s *Settings) (_ *Result, err error) {
	defer heap.Catch(&err)
	if len(results) == 0 {
		return nil, errors.New("there is nothing to pool")
	}
	if s == nil {
		s = &Settings{}
	}
	p := newPool(results, s)
	if p.result.Sigma == 0 {
		return p.result, nil
	}
	for i, member := range results {
		if s.Progress != nil {
			s.Progress("pooling", float64(i)/float64(len(results)))
		}
		var m poolMember
		if member.Sigma > 0 {
			data, own, err := load(i)
			if m.err = err; err == nil {
				m = p.measure(ctx, data, own)
			}
		}
		if err := p.add(i, m); err != nil {
			return nil, err
		}
	}
	return p.finish()
}

// A pool sums risks over the members of a data set, for each filter and λ/σ.
type pool struct {
	result  *Result
	layout  samples.Layout
	method  Method
	members int
	kernel  *Deconvolution

	filters      []Filter // one for each point
	pointsDigest func() string
	sums         poolSums
	hasTruth     bool
	samples      float64
	signal       float64 // the sum of the signal's power over σ², weighted as sums are

	mu    sync.Mutex
	next  int                 // the member to sum next
	early map[int]*poolMember // those that wait for it
}

func newPool(results []*Result, s *Settings) *pool {
	noisy := slices.DeleteFunc(slices.Clone(results), func(r *Result) bool { return r.Sigma == 0 })
	p := &pool{hasTruth: true, method: s.Method, early: map[int]*poolMember{}}
	p.kernel, p.pointsDigest = blur.WithRoundsOf(results[0].Deconvolution, s.Deconvolution), sync.OnceValue(p.digestPoints)
	if len(noisy) == 0 {
		first := *results[0]
		p.result, first.output = &first, nil
		return p
	}
	first := noisy[0]
	r := &Result{
		Recipe:         Recipe{Repairs: first.Repairs, SigmaSource: first.SigmaSource, Noise: first.Noise, MaxReduction: s.MaxReduction},
		SigmaEstimated: first.SigmaEstimated, Probes: first.Probes, Seed: s.Seed,
		RunnersUp: []Candidate{}, Diagnostics: []Diagnostic{}, Warnings: []string{},
	}
	r.inheritBounds(noisy)
	p.result = r
	baselines := map[Baseline]int{}
	for _, member := range noisy {
		r.Samples += member.Samples
		r.TunedSamples += member.TunedSamples
		r.SigmaIsUpperBound = r.SigmaIsUpperBound || member.SigmaIsUpperBound
		r.NoiseVaries = r.NoiseVaries || member.NoiseVaries
		if member.Noise != r.Noise {
			r.Noise = AutoNoise
		}
		if baselines[member.Baseline]++; baselines[member.Baseline] > baselines[r.Baseline] {
			r.Baseline = member.Baseline
		}
	}
	for _, member := range noisy {
		share := float64(member.Samples) / float64(r.Samples)
		r.Sigma = math.Hypot(r.Sigma, member.Sigma*math.Sqrt(share))
		r.SigmaStdError = math.Hypot(r.SigmaStdError, member.SigmaStdError*share)
		if member.SNRBefore != nil {
			p.signal += float64(member.Samples) * math.Pow(10, *member.SNRBefore/10)
		}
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
	r.NoiseTones = first.NoiseTones
	r.Schema = r.OldestSchema()
	ratios := poolRatios(noisy, s.Method)
	for _, f := range favorites(noisy) {
		for _, f.LambdaOverSigma = range poolLambdas(f.LambdaOverSigma, ratios, r.Sigma, s) {
			f.Lambda = f.LambdaOverSigma * r.Sigma
			p.filters = append(p.filters, f)
		}
	}
	p.sums, p.members = newPoolSums(len(p.filters)), len(noisy)
	return p
}

// favorites returns the filters that rank highest among the members, each at
// the median of the λ/σ that suited it.
func favorites(results []*Result) []Filter {
	type tally struct {
		Filter
		votes   float64
		lambdas []float64
	}
	var tallies []*tally
	vote := func(f Filter, weight float64) {
		i := slices.IndexFunc(tallies, func(t *tally) bool { return domain.SameFilter(t.Filter, f) })
		if i < 0 {
			i, tallies = len(tallies), append(tallies, &tally{Filter: f})
		}
		tallies[i].votes += weight
		tallies[i].lambdas = append(tallies[i].lambdas, f.LambdaOverSigma)
	}
	for _, r := range results {
		f := r.Filter
		f.LambdaOverSigma /= r.methodRatio()
		vote(f, 1)
		for place, c := range r.RunnersUp {
			vote(c.Filter, 1/float64(place+2))
		}
	}
	slices.SortStableFunc(tallies, func(a, b *tally) int { return cmp.Compare(b.votes, a.votes) })
	const most = 3
	var filters []Filter
	for _, t := range tallies[:min(most, len(tallies))] {
		t.LambdaOverSigma = numeric.Quantile(t.lambdas, 0.5)
		filters = append(filters, t.Filter)
	}
	return filters
}

// methodRatio returns r's λ over the one that SURE picks.
func (r *Result) methodRatio() float64 {
	i := slices.IndexFunc(r.Opinions, func(o Opinion) bool { return o.Method == SURE })
	if r.Method == SURE || i < 0 || r.Lambda == 0 || r.Opinions[i].Lambda == 0 {
		return 1
	}
	return r.Lambda / r.Opinions[i].Lambda
}

// poolRatios returns the multiples of SURE's typical λ to try. They are dense
// there, and where the members' method led.
func poolRatios(results []*Result, m Method) []float64 {
	near := []float64{0.6, 0.8, 0.9, 0.95, 1, 1.05, 1.11, 1.25, 1.7}
	if m == SURE {
		return near
	}
	var led []float64
	for _, r := range results {
		led = append(led, r.methodRatio())
	}
	return slices.Concat(near, search.Widened(1), floats.ScaleTo(make([]float64, len(near)), numeric.Quantile(led, 0.5), near))
}

// poolLambdas returns the values of λ/σ to try around a typical one.
func poolLambdas(typical float64, ratios []float64, sigma float64, s *Settings) []float64 {
	var lambdas []float64
	for _, lambda := range s.Lambdas {
		if !s.LambdasOverSigma {
			lambda /= sigma
		}
		lambdas = append(lambdas, lambda)
	}
	if lambdas == nil {
		for _, ratio := range ratios {
			lambdas = append(lambdas, numeric.RoundLambda(ratio*typical))
		}
	}
	slices.Sort(lambdas)
	return slices.Compact(lambdas)
}

func (p *pool) riskAt(i int) Risk {
	mean := sure.Point{MSE: p.sums.Risk[i] / p.samples, StdError: math.Sqrt(p.sums.Variance[i]) / p.samples, TrueMSE: p.sums.TrueRisk[i] / p.samples}
	risk := scaledRisk(mean, p.result.Sigma, p.hasTruth)
	if p.result.Noise == Poisson { // as in [sure.Point.Interval]
		mean.MSE = max(0, mean.MSE)
		risk.MSEInterval = scaledRisk(mean, p.result.Sigma, false).MSEInterval
	}
	return risk
}

// followMethod returns the point of f that a method other than SURE picks, if it finds one.
func (p *pool) followMethod(f Filter) (point int, ok bool) {
	first := slices.IndexFunc(p.filters, func(g Filter) bool { return domain.SameFilter(f, g) })
	var curve []sure.Point
	for i := first; i < len(p.filters) && domain.SameFilter(f, p.filters[i]); i++ {
		curve = append(curve, sure.Point{Lambda: p.filters[i].Lambda, Residual: p.sums.Residual[i] / p.samples, Divergence: p.sums.Divergence[i] / p.samples})
	}
	for _, o := range search.Opinions(0, curve, 1)[1:] {
		if o.Method == p.method {
			return first + search.Nearest(curve, o.Lambda), true
		}
	}
	return 0, false
}

func (p *pool) finish() (_ *Result, err error) {
	order := make([]int, len(p.filters))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(p.sums.Risk[i], p.sums.Risk[j]) })
	best := order[0]
	tied := func(i int) bool {
		return p.sums.Risk[i]-p.sums.Risk[best] <= numeric.Z95*math.Sqrt(p.sums.GapVariance[i*len(order)+best])
	}

	r := p.result
	least, chosen := p.filters[best].Lambda, best
	r.Opinions, r.LambdaInterval = []Opinion{{Method: SURE, Lambda: least}}, [2]float64{least, least}
	rule := "it has the least mean of MSE/σ² over them all"
	if i, ok := p.followMethod(p.filters[best]); ok {
		chosen, r.Method = i, p.method
		r.Opinions = append(r.Opinions, Opinion{Method: p.method, Lambda: p.filters[i].Lambda})
		rule = fmt.Sprintf("its filter has the least mean of MSE/σ² over them all, and the method %v picks λ on their mean curve", p.method)
	} else if p.method != SURE {
		rule += fmt.Sprintf(", since the method %v finds no λ on their mean curve", p.method)
	}
	r.Notes = append(r.Notes, fmt.Sprintf("One setting for %d signals: %s.", p.members, rule))
	r.Filter, r.Risk = p.filters[chosen], p.riskAt(chosen)
	r.Recipe = r.Recipe.clone()
	for i, f := range p.filters {
		if !domain.SameFilter(f, r.Filter) {
			continue
		}
		r.Curve = append(r.Curve, Point{f.Lambda, p.riskAt(i)})
		if tied(i) {
			r.LambdaInterval = [2]float64{min(r.LambdaInterval[0], f.Lambda), max(r.LambdaInterval[1], f.Lambda)}
		}
	}
	seen := []Filter{r.Filter}
	for _, i := range order {
		if f := p.filters[i]; !slices.ContainsFunc(seen, func(g Filter) bool { return domain.SameFilter(f, g) }) {
			seen = append(seen, f)
			r.RunnersUp = append(r.RunnersUp, Candidate{Filter: f, Risk: p.riskAt(i), Excess: p.riskAt(i).MSE - p.riskAt(best).MSE, Tied: tied(i)})
		}
	}
	r.Tried = len(seen)
	r.SNRBefore, r.SNRAfter = diag.Decibels(p.signal, p.samples), diag.Decibels(p.signal, model.ClaimedError(r.Noise, p.sums.Risk[chosen], math.Sqrt(p.sums.Variance[chosen])))
	if last := len(r.Curve) - 1; last > 0 && least == r.Curve[0].Lambda {
		r.warn(edgeDiagnostics(sure.LowerEdge, true)...)
	} else if last > 0 && least == r.Curve[last].Lambda {
		r.warn(edgeDiagnostics(sure.UpperEdge, true)...)
	}
	r.Alpha, r.AlphaIsBound, err = domain.AlphaOf(r.Filter, p.layout)
	r.restateFor(p.kernel)
	return r, err
}
