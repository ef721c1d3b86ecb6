package tune

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/pool"
	"github.com/ogstune/ogstune/tune/internal/repair"
	"github.com/ogstune/ogstune/tune/internal/risk"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/search"
)

// The pooled filter is searched for on a panel: a few members, each sampled, that are in memory
// together. So the search costs about that of one file, and all the members are then read just once.

// delegates returns the members of the panel, spread from those that gain most to those that gain least.
func (set *memberSet) delegates() []pool.Delegate {
	const fewest, most = 8, 24
	left := make([]float64, len(set.results))
	for i, r := range set.results {
		if r.Sigma > 0 {
			left[i] = r.MSE / r.Sigma / r.Sigma
		}
	}
	meanSamples := set.header.Samples / len(set.noisy())
	delegates := pool.Delegates(left, set.weights, max(fewest, min(samples.ScreenLimit/meanSamples, most)))
	// The filter must fit the shortest member, so that has a seat, if no say.
	shortest := slices.MinFunc(set.noisy(), func(a, b *Result) int { return a.Samples - b.Samples })
	if !slices.ContainsFunc(delegates, func(d pool.Delegate) bool { return set.results[d.Member].Samples == shortest.Samples }) {
		delegates = append(delegates, pool.Delegate{Member: slices.Index(set.results, shortest)})
	}
	return delegates
}

// plan searches for the filter on the panel, and returns the finalists.
func (set *memberSet) plan(ctx context.Context, load func(i int) (Data, *Settings, error), report progressFunc) (*pool.Plan, error) {
	s, delegates := set.settings, set.delegates()
	progress := &progress{report: report}
	progress.enter("searching for one setting", 0, 1)
	panels, tuners := map[Baseline]search.Panel{}, map[*risk.Estimator]*tuner{}
	job := search.Job{Baselines: set.baselines(), Workers: s.Workers, Panel: func(b Baseline) search.Panel { return panels[b] }}
	var smallest *tuner
	for _, d := range delegates {
		data, own, err := load(d.Member)
		if err != nil {
			return nil, pool.Blame(d.Member, err)
		}
		t, err := set.tuner(ctx, data, own)
		if err == nil && smallest != nil {
			err = pool.CheckAlike(t.data.Layout, smallest.data.Layout)
		}
		for i := 0; i < len(job.Baselines) && err == nil; i++ {
			b, seat := job.Baselines[i], search.Seat{Weight: d.Weight}
			t.progress, t.Workers = progress, s.Workers
			seat.Estimator, err = t.panelRisks(ctx, b, len(delegates))
			panels[b], tuners[seat.Estimator] = append(panels[b], seat), t
		}
		if err != nil {
			return nil, pool.Blame(d.Member, err)
		}
		t.dropData()
		if smallest == nil || t.data.Samples() < smallest.data.Samples() {
			smallest = t
		}
	}
	space := &search.Space{Space: smallest.space, Lambdas: set.listedLambdas()}
	space.StandIn = func(f Filter, r *risk.Estimator) (domain.Transform, error) { return tuners[r].transform(ctx, f, r) }
	seeds, err := set.seeds(space)
	if err != nil {
		return nil, err
	}
	job.Seeds, job.Brief = space.Candidates(seeds...), smallest.blur != nil
	choice, err := search.Rank(ctx, job)
	if err != nil {
		return nil, err
	}
	standings := append([]search.Standing{{Candidate: choice.Candidate, Best: choice.Point}}, choice.RunnersUp()...)
	plan := &pool.Plan{Baseline: choice.Risks.Baseline, Tried: len(standings)}
	const finalists = 3
	if standings = standings[:min(finalists, len(standings))]; s.Exhaustive {
		grid, err := space.Grid(choice.Leaders())
		if err != nil {
			return nil, err
		} else if standings, err = choice.Compare(ctx, grid); err != nil {
			return nil, err
		}
		plan.Tried = len(grid)
	}
	// A panel of all the members has settled the order already.
	settled := len(delegates) == len(set.noisy()) && delegates[len(delegates)-1].Weight > 0 && !s.Exhaustive
	for i, standing := range standings {
		plan.Options = append(plan.Options, set.option(standing, i > 0 && settled))
	}
	return plan, nil
}

// panelRisks returns the estimator of one of a panel's n members. They share the probes that one file would have.
func (t *tuner) panelRisks(ctx context.Context, b Baseline, n int) (*risk.Estimator, error) {
	const probed, mostProbes = 1 << 15, 8 // samples times probes
	t.Probes = cmp.Or(t.Probes, max(1, min(probed/(n*t.data.Samples()), mostProbes)))
	const size = 4 * samples.TileSize
	return t.newRiskEstimator(ctx, sampling{size, size, true, samples.TileSize >> (t.data.Rank() - 1)}, b)
}

// dropData leaves a tuner with only what it needs to make a transform.
func (t *tuner) dropData() {
	t.data, t.truth, t.sharp, t.tiles = model.Unmeasured(&samples.Input{Layout: t.data.Layout}, repair.Log{}, 1), nil, nil, nil
}

// baselines returns those that the members chose most often, the plainest first.
func (set *memberSet) baselines() []Baseline {
	const most = 3
	votes := map[Baseline]int{}
	for _, r := range set.noisy() {
		votes[r.Baseline]++
	}
	fineness := func(b Baseline) float64 {
		if b >= MinSpan {
			return 1 / float64(b)
		}
		return map[Baseline]float64{NoBaseline: -1, Offset: 0}[b]
	}
	plainer := func(a, b Baseline) int { return cmp.Compare(fineness(a), fineness(b)) }
	chosen := slices.SortedFunc(maps.Keys(votes), plainer)
	if len(chosen) > most { // the finest stays, as a member that drifts loses far more without it than the others do with it
		finest, rest := chosen[len(chosen)-1], chosen[:len(chosen)-1]
		slices.SortStableFunc(rest, func(a, b Baseline) int { return votes[b] - votes[a] })
		chosen = slices.SortedFunc(slices.Values(append(rest[:most-1], finest)), plainer)
	}
	return chosen
}

// seeds returns the filters that the members chose most often, and those that any search starts from.
// It settles the space's period and iterations as the favourite has them.
func (set *memberSet) seeds(space *search.Space) (seeds []Filter, _ error) {
	const most = 12
	type tally struct {
		Filter
		votes int
	}
	var tallies []tally
	for _, r := range set.noisy() {
		f := r.Filter
		f.Shifts = max(1, space.Shifts) // the search adds any more at its end
		at := slices.IndexFunc(tallies, func(t tally) bool { return domain.SameFilter(f, t.Filter) })
		if at < 0 {
			at, tallies = len(tallies), append(tallies, tally{Filter: f})
		}
		tallies[at].votes++
	}
	slices.SortStableFunc(tallies, func(a, b tally) int { return b.votes - a.votes })
	favourite := tallies[0]
	if space.Iterations = favourite.Iterations; space.Period != 0 {
		space.Period, space.Domain = favourite.Period, favourite.Domain
		space.K = slices.Clone(space.K)
		for i, k := range space.K {
			space.K[i] = k[:min(len(k), len(favourite.K))] // without a period, K has lost its last axis
		}
	}
	for _, t := range tallies {
		if resolved, err := domain.Resolve(space.Layout, t.Filter); err == nil && len(seeds) < most {
			seeds = append(seeds, resolved)
		}
	}
	usual, err := space.Seeds()
	return append(seeds, usual...), err
}

// listedLambdas returns the settings' values of λ over the members' rms σ, in order.
func (set *memberSet) listedLambdas() []float64 {
	lambdas := slices.Sorted(slices.Values(set.settings.Lambdas))
	for i := 0; i < len(lambdas) && !set.settings.LambdasOverSigma; i++ {
		lambdas[i] /= set.header.Sigma
	}
	return slices.Compact(lambdas)
}

// option returns a finalist with the values of λ/σ to try on all the members. They are dense
// at the panel's best, and where the members' method led.
func (set *memberSet) option(s search.Standing, beaten bool) pool.Option {
	o := pool.Option{Filter: search.FilterOf(s.Candidate), Lambdas: set.listedLambdas(), Beaten: beaten}
	near := []float64{0.6, 0.8, 0.9, 0.95, 1, 1.05, 1.11, 1.25, 1.7}
	ratios := near
	if set.settings.Exhaustive {
		ratios = append([]float64{0.4, 0.7, 1.45, 2.5}, ratios...)
	}
	if set.settings.Method != SURE {
		var led []float64
		for _, r := range set.noisy() {
			led = append(led, r.methodRatio())
		}
		ratios = slices.Concat(ratios, search.Widened(1), floats.ScaleTo(make([]float64, len(near)), numeric.Quantile(led, 0.5), near))
	}
	if beaten {
		o.Lambdas = []float64{s.Best.Lambda}
	} else if len(o.Lambdas) == 0 {
		for _, ratio := range ratios {
			o.Lambdas = append(o.Lambdas, numeric.RoundLambda(ratio*s.Best.Lambda))
		}
		o.Lambdas = slices.Compact(slices.Sorted(slices.Values(o.Lambdas)))
	}
	o.Likeliest = max(0, slices.Index(o.Lambdas, s.Best.Lambda))
	return o
}

// methodRatio returns r's λ over the one that SURE picks.
func (r *Result) methodRatio() float64 {
	i := slices.IndexFunc(r.Opinions, func(o Opinion) bool { return o.Method == SURE })
	if r.Method == SURE || i < 0 || r.Lambda == 0 || r.Opinions[i].Lambda == 0 {
		return 1
	}
	return r.Lambda / r.Opinions[i].Lambda
}
