package tune

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/pool"
	"github.com/ogstune/ogstune/tune/internal/repair"
	"github.com/ogstune/ogstune/tune/internal/risk"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// Judge is [Batch.Tune] with a saved setting in place of a pooled one. It estimates the error of what
// [Batch.Apply] would write, and gives each channel's [Result.Loss] against its own best.
//
// What s says of the noise holds for both. What it pins of the filter limits only the search
// for each channel's own best. That search makes the saved repairs too, and keeps any saved
// kernel or limit on the reduction, so that the two errors can be compared.
func (b *Batch) Judge(ctx context.Context, saved *Saved, s *Settings) (_ *BatchResult[*Result], err error) {
	defer heap.Catch(&err)
	var own Settings
	if s != nil {
		own = *s
	}
	if len(saved.Components) > 0 || own.Joint == Together {
		return nil, diag.SettingsErrorf("a setting is judged channel by channel, so one for channels that go together cannot be: tune the file itself, or save the setting with --joint no")
	}
	r := &saved.Recipe
	own.Repairs, own.MaxReduction = repair.With(r.Repairs, own.Repairs), cmp.Or(own.MaxReduction, r.MaxReduction)
	own.Deconvolution = cmp.Or(own.Deconvolution, r.Deconvolution)
	b.startWith(saved, &own)
	found, err := b.tuneEach(ctx, saved)
	if err != nil || b.Journal.isShard() {
		return found, err
	}
	set, seats, err := b.membersOf(found)
	if err != nil || set == nil {
		return found, err
	} else if set.isNoiseless() {
		found.Diagnostics = []Diagnostic{{Code: CodeNotPooled, Text: "The data hold no noise, so the saved setting cannot be judged on them."}}
		return found, nil
	}
	figures, layouts := make([]pool.Figure, len(seats)), make([]samples.Layout, len(seats))
	files := slices.DeleteFunc(b.filesOf(b.Journal.Shard), func(i int) bool { return found.Files[i].Err != nil })
	failures := make([]error, len(found.Files))
	err = b.eachFile(ctx, files, func(ctx context.Context, t *task) error {
		first, file := firstSeat(seats, t.index), &found.Files[t.index]
		for c := 0; c < len(file.Channels) && failures[t.index] == nil; c++ {
			t.progress("judging", float64(c)/float64(len(file.Channels)))
			figures[first+c], layouts[first+c], failures[t.index] = t.judge(ctx, set, saved, c, &file.Channels[c])
		}
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	// A file that the setting does not suit fails, as it would under Apply, and the rest are judged.
	for _, i := range files {
		if path := found.Files[i].Path; failures[i] != nil && !found.IsDataSet {
			return nil, failures[i]
		} else if failures[i] != nil {
			if found.Files[i] = (FileResult[*Result]{Path: path, Err: failures[i]}); b.Failed != nil {
				b.Failed(failures[i])
			}
		}
	}
	for i := len(seats) - 1; i >= 0; i-- {
		if failures[seats[i].file] != nil {
			figures, layouts = slices.Delete(figures, i, i+1), slices.Delete(layouts, i, i+1)
		}
	}
	if set, _, err = b.membersOf(found); err != nil || set == nil || set.isNoiseless() {
		return found, err
	}
	judged, remarks := set.judged(saved.Recipe, figures, layouts)
	set.publish(found, judged, nil)
	judged.warn(remarks...)
	found.IsJudged, found.Diagnostics = true, append(found.Diagnostics, saved.unpooled()...)
	return found, nil
}

// judge measures the saved setting on one channel, and adds what applying it would warn of.
func (t *task) judge(ctx context.Context, set *memberSet, saved *Saved, c int, channel *ChannelResult[*Result]) (_ pool.Figure, _ samples.Layout, err error) {
	defer heap.Catch(&err)
	if channel.Value.Sigma == 0 {
		return pool.Figure{}, samples.Layout{}, nil
	}
	data, s, err := t.member(ctx, c)
	if err != nil {
		return pool.Figure{}, samples.Layout{}, err
	}
	ofData := &Settings{Sigma: s.Sigma, Noise: s.Noise, Detector: s.Detector, NoiseOnly: s.NoiseOnly, Repairs: s.Repairs, MaxReduction: s.MaxReduction}
	recipe := saved.recipeFor(t.file.Channels, c).pinnedBy(ofData)
	output, err := Apply(ctx, data, recipe, &Options{NoiseOnly: s.NoiseOnly, Workers: s.Workers, NoCache: t.batch.NoCache})
	if err != nil {
		return pool.Figure{}, samples.Layout{}, fmt.Errorf("%s: the saved setting: %w", t.file.label(c), err)
	}
	for _, d := range output.Diagnostics {
		if !slices.Contains(channel.Diagnostics, d) {
			channel.Diagnostics = append(slices.Clip(channel.Diagnostics), d)
		}
	}
	if applied := &output.Recipe; (applied.Noise == Poisson) != (channel.Value.Noise == Poisson) {
		// The filter sees other values than the channel's own did, so only the saved model can pose its risk.
		s.Noise, s.Detector = cmp.Or(applied.Noise, White), applied.Detector
	}
	own, err := set.tuner(ctx, data, s)
	if err != nil {
		return pool.Figure{}, samples.Layout{}, fmt.Errorf("%s: %w", t.file.label(c), err)
	}
	own.ownPeriod = 0 // Apply has settled it
	figure, err := own.judge(ctx, output)
	return figure.Rescaled(own.data.Noise.Sigma / channel.Value.Sigma), own.data.Layout, err
}

// judge estimates the error of an output of the tuner's data, which may have been made for another noise than theirs.
func (t *tuner) judge(ctx context.Context, o *Output) (pool.Figure, error) {
	r, err := t.risks(ctx, o.Recipe.Baseline, true)
	if err != nil {
		return pool.Figure{}, err
	}
	sigma := t.data.Noise.Sigma
	var terms []risk.Term
	for _, term := range o.Recipe.terms() {
		transform, err := t.transform(ctx, term.Filter, r)
		if err != nil {
			return pool.Figure{}, err
		}
		if o.Recipe.Deconvolution == nil { // otherwise the output has lost its noise, which is white
			transform = domain.Assuming(transform, o.data.Noise.Within(r.Tiles.Shape, r.Tiles.Place), o.data.Noise.Sigma/sigma)
		}
		terms = append(terms, risk.Term{Transform: transform, Weight: term.Weight, Lambda: term.Lambda / sigma})
	}
	point, err := r.OfSum(ctx, terms)
	if err != nil {
		return pool.Figure{}, err
	}
	statement, err := t.statementOn(r)
	return statement.figure(point), err
}

// judged returns the saved recipe with its error on the members.
func (set *memberSet) judged(saved Recipe, figures []pool.Figure, layouts []samples.Layout) (*Result, []Diagnostic) {
	r := set.header
	set.state(r, figures)
	r.restateFor(set.results[0].Deconvolution)
	sigma, noise := r.Sigma, r.Noise
	if r.Recipe = saved.clone(); saved.SigmaSource == SigmaFromData {
		r.Sigma = sigma
		if r.Noise == r.DetectedNoise { // it was detected anew
			r.Noise, r.DetectedNoise = noise, noise
		}
		for _, f := range r.filters() {
			f.Lambda = cmp.Or(f.LambdaOverSigma*sigma, f.Lambda)
		}
	} else {
		r.SigmaEstimated, r.SigmaStdError = saved.SigmaSource != SigmaGiven, 0
	}
	r.Repaired, r.Missing, r.Schema = nil, 0, r.OldestSchema()
	r.LambdaInterval, r.Tried, r.Alpha, r.AlphaIsBound = [2]float64{r.Lambda, r.Lambda}, 1, 1, true
	note := "The saved setting was judged, not searched for."
	if n := len(set.noisy()); n > 1 {
		note = "The saved setting was judged on " + diag.CountOf(n, "signal") + ". " + howPooled
	}
	r.Notes = []string{note}
	return r, pool.Remarks(set.profiles(r.Losses, layouts), false)
}
