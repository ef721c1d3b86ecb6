package tune

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/mix"
)

// Channels tunes channels that are in memory, and of one shape, as [Batch.Tune] does those of a file:
// together where that lowers the error, or as s.Joint says. Each of the result's Channels has an Output.
// The settings' Truth and NoiseOnly, which are for one channel, must be nil.
func Channels(ctx context.Context, channels []Data, s *Settings) (_ *FileResult[*Result], err error) {
	defer heap.Catch(&err)
	if len(channels) == 0 || s != nil && (s.Truth != nil || s.NoiseOnly != nil) {
		return nil, diag.SettingsErrorf("there must be channels, and neither Truth nor NoiseOnly")
	}
	in := &dataio.Channels{File: &dataio.Data{Path: "the channels", Rate: channels[0].SampleRate}}
	for c, d := range channels {
		if first := channels[0]; d.Len() != first.Len() || !slices.Equal(d.Shape, first.Shape) || (d.Complex == nil) != (first.Complex == nil) {
			return nil, fmt.Errorf("channel %d differs from the first in its shape, or in being complex", c+1)
		}
		signal := dataio.Signal{Name: fmt.Sprint("channel ", c+1), Array: dataio.Array{Shape: d.Shape, Real: d.Real, Complex: d.Complex}, Source: d.Source}
		if d.Shape == nil {
			signal.Shape = []int{d.Len()}
		}
		in.Signals = append(in.Signals, signal)
	}
	b := Batch{Paths: []string{in.File.Path}, kept: map[int]dividedFile{0: {Channels: in}}}
	b.start(s)
	found, err := b.tuneEach(ctx, nil)
	if err != nil {
		return nil, err
	}
	return &found.Files[0], nil
}

// A jointFile is a file whose components have been denoised.
type jointFile struct {
	*mix.Joined
	members []*tuner
	outputs []*Output // of the members
}

// runChannels does the job on each signal that stays alone, and on the components of the rest.
// It returns the output of each of the file's signals.
func (j job[T]) runChannels(ctx context.Context, t *task, file *FileResult[T], progress progressFunc) ([]*Output, error) {
	f := t.file
	progress("comparing the channels", 0)
	m, err := t.batch.findMix(ctx, f, t.workers)
	if err != nil {
		return nil, err
	}
	if m == nil {
		f.measured = nil
	}
	var together []int
	components := &openFile{}
	if m != nil && j.join != nil {
		if components, err = t.batch.componentsOf(f, m); err != nil {
			return nil, fmt.Errorf("%s: %w", f.Name(), err)
		}
		together = m.Channels
	}
	done, count := 0, len(f.settings)-len(together)+len(components.settings)
	each := func(f *openFile, skip []int) (results []ChannelResult[T], outputs []*Output, err error) {
		results, outputs = make([]ChannelResult[T], len(f.settings)), make([]*Output, len(f.settings))
		for c, s := range f.settings {
			r := &results[c]
			if r.Name = f.name(c); slices.Contains(skip, c) {
				continue
			}
			s.Progress, s.Workers = progress.part(done, count), t.workers
			if r.Value, outputs[c], r.Diagnostics, err = j.work(ctx, f, c, &s); err != nil {
				return nil, nil, fmt.Errorf("%s: %w", f.label(c), err)
			}
			done++
		}
		return results, outputs, nil
	}
	var outputs, parts []*Output
	if file.Channels, outputs, err = each(f, together); err != nil {
		return nil, err
	}
	switch {
	case f.rotation != nil:
		file.Notes = slices.Concat(file.Notes, []string{mix.ColourNote})
	case m == nil && f.IsColour():
		file.Mix = &Mix{Kind: NoMix}
	case m != nil && j.remeasure != nil:
		for i, c := range m.Channels {
			j.remeasure(file.Channels[c].Value, m.Noise[i], f.measured[c].data.RMS())
		}
	}
	if together == nil {
		return outputs, nil
	} else if file.Components, parts, err = each(components, nil); err != nil {
		return nil, err
	}
	joint := join(f, m, components, parts)
	file.Mix, file.Notes = &m.Record, slices.Concat(file.Notes, m.Notes)
	for i, c := range m.Channels {
		outputs[c], file.Channels[c].Diagnostics = joint.outputs[i], joint.outputs[i].Diagnostics
	}
	return outputs, j.join(ctx, joint, file)
}

// join gives each member an output, whose recipe has its own noise and the filter of its leading component.
func join(f *openFile, m *mix.Mix, components *openFile, parts []*Output) *jointFile {
	denoised, shared := make([]mix.Denoised, len(parts)), m.Diagnostics
	for k, o := range parts {
		denoised[k], shared = o, withShared(shared, o.Diagnostics, k)
	}
	j := &jointFile{Joined: m.Join(components.signals, denoised, domain.KeptShare(parts[0].Recipe.MaxReduction))}
	j.Sharpens = parts[0].Recipe.Deconvolution != nil
	for i, c := range m.Channels {
		t, r := f.measured[c], parts[m.Leading(i)].Recipe.clone()
		for _, filter := range r.filters() {
			filter.Lambda *= m.Scales[i]
		}
		own := *t.data
		own.Noise.Level = m.Noise[i]
		describeNoise(&own, &r)
		describeRepairs(&own, &r)
		r.DetectedNoise = AutoNoise
		r.markDetected(t.Settings)
		r.Schema = MixSchema
		o := &Output{Recipe: r, Diagnostics: slices.Concat(own.Repairs.Diagnostics, shared), data: &own}
		o.Warnings, o.joined = diag.Texts(o.Diagnostics), func(ctx context.Context, dst []float64, offset int) error { return j.Read(ctx, i, dst, offset) }
		j.members, j.outputs = append(j.members, t), append(j.outputs, o)
	}
	return j
}

// withShared adds, once each, the diagnostics of component k that bear on the channels. It is no cause for a warning that
// a later component is faint.
func withShared(shared, own []Diagnostic, k int) []Diagnostic {
	for _, d := range own {
		isSaid := slices.ContainsFunc(shared, func(said Diagnostic) bool { return said.Code == d.Code })
		isOfChannels := slices.Contains([]DiagnosticCode{CodeGaps, CodeClipped, CodeCounts, CodeAlreadyClean, CodeNegativeMSE, CodeSigmaOverstated}, d.Code)
		if !isSaid && !isOfChannels && (k == 0 || diag.HidesError(d.Code)) {
			shared = slices.Concat(shared, []Diagnostic{d})
		}
	}
	return shared
}

// joinRecipes is the join of a job that gives recipes.
func joinRecipes(_ context.Context, j *jointFile, file *FileResult[*Recipe]) error {
	shared := []Diagnostic(nil)
	for k, component := range file.Components {
		shared = withShared(shared, component.Diagnostics, k)
	}
	for i, c := range j.Channels {
		file.Channels[c].Value = new(j.outputs[i].Recipe)
		file.Channels[c].Diagnostics = withShared(file.Channels[c].Diagnostics, shared, 0)
	}
	return nil
}

// joinResults is the join of a job that gives results. It states the error of each member's output, and of the whole file's.
func (b *Batch) joinResults(ctx context.Context, j *jointFile, file *FileResult[*Result]) error {
	var tuned []mix.Tuned
	var shared []Diagnostic
	for k, component := range file.Components {
		r := component.Value
		tuned, shared = append(tuned, mix.Tuned{Error: errorOf(r.Risk), Sigma: r.Sigma}), withShared(shared, r.Diagnostics, k)
	}
	errs, mean, err := j.Errors(ctx, tuned)
	if err != nil {
		return err
	}
	checks := j.checks(b.settings.Workers)
	for i, c := range j.Channels {
		k := j.Leading(i)
		r := j.result(i, errs[i])
		r.follow(file.Components[k].Value, math.Pow(j.Scales[i]*j.Weights[k][i], 2))
		r.Notes = append(r.Notes, fmt.Sprintf("It is denoised together with other channels. The filter and the curve are those of its leading component, %s.", j.Name(k)))
		r.warn(withShared(slices.Concat(j.outputs[i].Diagnostics, checks[i]), shared, 0)...)
		if truth := j.members[i].truth; truth != nil {
			before, after, err := j.Compare(ctx, i, truth)
			if err != nil {
				return fmt.Errorf("comparing with the clean signal: %w", err)
			}
			r.TrueSNRBefore, r.TrueSNRAfter = diag.Decibels(before.Signal, before.Gap), diag.Decibels(after.Signal, after.Gap)
			r.TrueMSE = new(after.Gap / max(1, after.Values) * math.Pow(cmp.Or(r.Sigma, 1), 2))
		}
		if file.Channels[c].Value, file.Channels[c].Diagnostics = r, r.Diagnostics; !b.isDataSet() {
			r.output = j.outputs[i]
		}
	}
	file.Together = j.overall(file, mean)
	for _, component := range file.Components {
		component.Value.Release()
	}
	return nil
}

// checks tests the noise of each member. Among many, a few fail a test of its kind by chance, or by their texture.
func (j *jointFile) checks(workers int) [][]Diagnostic {
	all, jobs := make([][]Diagnostic, len(j.members)), []func(){}
	for i, t := range j.members {
		jobs = append(jobs, func() { all[i] = t.check() })
	}
	parallel.Do(workers, jobs...)
	counts := map[DiagnosticCode]int{}
	for _, d := range slices.Concat(all...) {
		counts[d.Code]++
	}
	for i := range all {
		all[i] = slices.DeleteFunc(all[i], func(d Diagnostic) bool {
			isRare := len(all) > fewChannels && 4*counts[d.Code] < len(all) || j.Kind == ColourMix && j.HasCounts() && counts[d.Code] == 1
			return isRare && (d.Code == CodeCounts || d.Code == CodeUnsteadyNoise)
		})
	}
	return all
}

func errorOf(r Risk) mix.Error {
	above := r.MSEInterval[1] - max(0, r.MSE)
	if r.MSEInterval[0] == 0 { // it was cut off there
		return mix.Error{MSE: r.MSE, Below: above, Above: above}
	}
	return mix.Error{MSE: r.MSE, Below: r.MSE - r.MSEInterval[0], Above: above}
}

func riskOf(e mix.Error) Risk {
	return Risk{MSE: e.MSE, MSEInterval: [2]float64{max(0, e.MSE-e.Below), max(0, e.MSE) + e.Above}}
}

// result is that of member i, but for what comes from a component.
func (j *jointFile) result(i int, e mix.Error) *Result {
	nd := j.outputs[i].data
	r := &Result{
		Recipe: j.outputs[i].Recipe.clone(), Risk: riskOf(e), Samples: nd.Samples(),
		SigmaEstimated: nd.Noise.Source != SigmaGiven, SigmaStdError: nd.Noise.StdError, NoiseVaries: nd.Noise.Varies(),
	}
	if r.Sigma > 0 {
		signal := math.Pow(nd.RMS()/r.Sigma, 2) - 1
		r.SNRBefore, r.SNRAfter = diag.Decibels(signal, 1), diag.Decibels(signal, r.MSE/r.Sigma/r.Sigma)
	}
	return r
}

// follow gives r the search of a component, whose error counts in r's with this weight.
func (r *Result) follow(component *Result, weight float64) {
	ratio := cmp.Or(r.Lambda, 1) / cmp.Or(component.Lambda, 1)
	r.Method, r.Alpha, r.AlphaIsBound, r.Tried = component.Method, component.Alpha, component.AlphaIsBound, component.Tried
	r.TunedSamples, r.Probes, r.Seed = r.Samples/component.Samples*component.TunedSamples, component.Probes, component.Seed
	r.LambdaInterval = [2]float64{ratio * component.LambdaInterval[0], ratio * component.LambdaInterval[1]}
	r.Opinions, r.Curve, r.RunnersUp = []Opinion{}, []Point{}, []Candidate{}
	least := component.MSE
	for _, p := range component.Curve {
		if p.Lambda == component.Lambda {
			least = p.MSE // which a blend's is not
		}
	}
	for _, p := range component.Curve {
		point, rise := Point{Lambda: ratio * p.Lambda}, weight*(p.MSE-least)
		point.MSE, point.MSEInterval = r.MSE+rise, [2]float64{max(0, r.MSEInterval[0]+rise), r.MSEInterval[1] + rise}
		if p.Lambda == component.Lambda {
			point.Lambda = r.Lambda
		}
		r.Curve = append(r.Curve, point)
	}
}

// overall is the result for all the file's channels, given the mean error of the members.
func (j *jointFile) overall(file *FileResult[*Result], members mix.Error) *Result {
	var all []*Result
	var e mix.Error
	n := float64(len(file.Channels))
	e.Add(members, float64(len(j.Channels))/n)
	for c, channel := range file.Channels {
		if all = append(all, channel.Value); !slices.Contains(j.Channels, c) {
			e.Add(errorOf(channel.Value.Risk), 1/n)
		}
	}
	first, r := file.Components[0].Value, pooledHeader(all, j.members[0].Settings)
	r.Filter, r.Blend, r.Baseline, r.Risk, r.Schema = first.Filter, first.Blend, first.Baseline, riskOf(e), MixSchema
	r.Recipe, r.Deconvolution = r.Recipe.clone(), all[0].Deconvolution
	for _, f := range r.filters() {
		f.Lambda = cmp.Or(f.LambdaOverSigma*r.Sigma, f.Lambda)
	}
	r.markDetected(j.members[0].Settings)
	weight := 0.0
	for i, w := range j.Weights[0] {
		weight += math.Pow(j.Scales[i]*w, 2) / n
	}
	r.follow(first, weight)
	r.Notes = []string{fmt.Sprintf("The MSE is that of all the outputs, and the gain that of their mean MSE/σ². The filter and the curve are those of %s.", j.Name(0))}
	mean := func(of func(*Result) *float64) *float64 {
		sum, count := 0.0, 0.0
		for _, own := range all {
			if v := of(own); v != nil {
				sum, count = sum+*v, count+1
			}
		}
		if count == 0 {
			return nil
		}
		return new(sum / count)
	}
	// A mean of gains in dB would be led by the few channels whose estimated error is near zero.
	after := func(before *float64, gain func(*Result) *float64) *float64 {
		left := mean(func(own *Result) *float64 {
			if db := gain(own); db != nil {
				return new(math.Pow(10, -*db/10))
			}
			return nil
		})
		if before == nil || left == nil {
			return nil
		}
		return new(*before - 10*math.Log10(*left))
	}
	r.SNRBefore, r.TrueSNRBefore = mean(func(r *Result) *float64 { return r.SNRBefore }), mean(func(r *Result) *float64 { return r.TrueSNRBefore })
	r.SNRAfter, r.TrueSNRAfter = after(r.SNRBefore, (*Result).Gain), after(r.TrueSNRBefore, (*Result).TrueGain)
	r.TrueMSE = mean(func(r *Result) *float64 { return r.TrueMSE })
	return r
}
