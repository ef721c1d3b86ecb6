package tune

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/pool"
)

// Pool finds the one filter and λ/σ that serve a data set best. results[i] must
// be what [Tune] gave for the data and settings that load(i) returns. Those may
// differ from s in NoiseOnly and Truth. The members are loaded one at a time, some
// of them twice, and must have the same rank and be all real or all complex.
//
// The filter is searched for as [Tune] does, but on the mean of MSE/σ² over all the samples, so that
// a loud member counts no more than a quiet one. The search starts from the members' own choices
// too. A Method other than SURE then picks its λ/σ on the mean curve. Members without noise
// are left out. Pool does not blend.
//
// In the result, every MSE is that of all the outputs, in the data's units, and every SNR is the
// mean of the members' in dB. Sigma is the members' rms; a recipe with a measured σ measures it afresh
// on each file. [Result.Losses] says what each member loses against its own best, and
// the diagnostics point out members that are odd, or that differ in their noise or sample rate.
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
	names := make([]string, len(results))
	for i := range names {
		names[i] = fmt.Sprint("signal ", i+1)
	}
	set := newMemberSet(results, names, s)
	if set.isNoiseless() {
		return set.header, nil
	}
	progress := progressFunc(func(string, float64) {})
	if s.Progress != nil {
		progress = s.Progress
	}
	plan, err := set.plan(ctx, load, progress.part(0, 2))
	if err != nil {
		return nil, err
	}
	p := pool.New(plan, set.weights)
	for i, member := range results {
		var m pool.Member
		var own *Settings
		var data Data
		if member.Sigma > 0 {
			if data, own, err = load(i); err == nil {
				m, err = set.measure(ctx, plan, data, own, progress.part(1, 2).part(i, len(results)))
			}
		}
		if err := p.Add(i, m, err); err != nil {
			return nil, err
		}
	}
	r, remarks, err := set.finish(p)
	if err != nil {
		return nil, err
	}
	r.warn(remarks...)
	return r, nil
}

// A memberSet is the signals of a pool, as far as their own results tell.
type memberSet struct {
	results  []*Result
	names    []string
	settings *Settings
	// weights are the members' shares of the samples that were observed, and 0 for those without noise.
	weights []float64
	// header holds what is known of the pooled result before any risk.
	header *Result
}

func newMemberSet(results []*Result, names []string, s *Settings) *memberSet {
	set := &memberSet{results: results, names: names, settings: s, weights: make([]float64, len(results))}
	noisy, total := set.noisy(), 0
	if len(noisy) == 0 {
		set.header = new(*results[0])
		set.header.output = nil
		return set
	}
	for _, r := range noisy {
		total += r.Samples - r.Missing
	}
	for i, r := range results {
		if r.Sigma > 0 {
			set.weights[i] = float64(r.Samples-r.Missing) / float64(total)
		}
	}
	set.header = pooledHeader(noisy, s)
	return set
}

func (set *memberSet) noisy() []*Result {
	return slices.DeleteFunc(slices.Clone(set.results), func(r *Result) bool { return r.Sigma == 0 })
}

func (set *memberSet) isNoiseless() bool { return set.header.Sigma == 0 }

// tuner prepares a member to be measured. own may be nil.
func (set *memberSet) tuner(ctx context.Context, data Data, own *Settings) (*tuner, error) {
	var quiet Settings
	if own != nil {
		quiet = *own
	}
	quiet.Progress, quiet.MaxReduction = nil, set.settings.MaxReduction
	t, err := newTuner(ctx, data, &quiet)
	if err != nil {
		return nil, err
	} else if t.data.Noise.Sigma == 0 {
		return nil, errors.New("it holds no noise, unlike the data that its result came from")
	}
	if f := t.pins().First(); domain.SeeksPeriod(f) {
		f, _, err = domain.FindPeriod(t.data.Input, f)
		t.ownPeriod = f.Period
	}
	return t, err
}

// measure tries the plan on one member, on the samples and probes of its own result.
func (set *memberSet) measure(ctx context.Context, plan *pool.Plan, data Data, own *Settings, progress progressFunc) (pool.Member, error) {
	progress("pooling", 0)
	t, err := set.tuner(ctx, data, own)
	if err != nil {
		return pool.Member{}, err
	}
	s := pool.Signal{Layout: t.data.Layout}
	if s.Risks, err = t.risks(ctx, plan.Baseline, true); err != nil {
		return pool.Member{}, err
	}
	statement, err := t.statementOn(s.Risks)
	if err != nil {
		return pool.Member{}, err
	}
	s.State = statement.figure
	s.Transform = func(f Filter) (domain.Transform, error) { return t.transform(ctx, f, s.Risks) }
	return plan.Measure(ctx, s, func(done int) { progress("pooling", float64(done)/float64(len(plan.Options))) })
}
