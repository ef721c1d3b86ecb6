package tune

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/inverse"
	"github.com/ogstune/ogstune/sure"
)

// deconvolve is [Tune] for data that have passed through a kernel.
func deconvolve(ctx context.Context, data Data, s *Settings) (*Result, error) {
	if !s.Deconvolution.blurs() {
		return tuneScaled(ctx, data, s)
	}
	t, err := newTuner(ctx, data, s)
	if err != nil {
		return nil, err
	}
	seeds, err := t.space.seeds()
	if err != nil {
		return nil, err
	}
	var r *Result
	if t.data.noise.Sigma == 0 {
		r = t.noiselessResult(seeds[0])
	} else if r, err = t.tuneBlurred(ctx, seeds); err != nil {
		return nil, err
	}
	r.restateFor(t.blur.Deconvolution)
	t.progress.enter("deconvolving", 0.9, 1)
	output, unsettled, err := t.deconvolved(ctx, r.Recipe)
	if err != nil {
		return nil, err
	}
	if r.output, err = finishedOutput(output, r.Recipe, nil); err != nil {
		return nil, err
	}
	r.warn(unsettled...)
	if t.sharp != nil {
		err = t.measureAgainstSharp(r, output)
	}
	t.progress.enter("done", 1, 1)
	return r, err
}

// prepareKernel finishes what newTuner began.
func (t *tuner) prepareKernel(ctx context.Context) error {
	if t.Deconvolution == nil {
		return nil
	}
	t.sharp, t.truth = t.truth, nil // it is not the truth of the blurred data
	d, err := t.Deconvolution.resolved(t.data.layout)
	if err != nil || !d.blurs() {
		return err
	}
	t.blur = newBlur(d)
	m := &t.data.noise
	if m.Sigma == 0 { // even data without noise are to be deconvolved
		const finest = 1e-5
		m.Sigma = finest * floats.Norm(t.data.surveyValues, math.Inf(1))
	}
	if t.blur.couple(t.data); m.Sigma > 0 && m.source == SigmaFromData {
		err = t.remeasureBlurredNoise(ctx)
	}
	// Beside larger data, SURE scales its probes by them and not by σ, and two estimators would differ.
	const largest = 1e5
	t.blur.equalized = floats.Norm(t.data.surveyValues, math.Inf(1)) < largest*m.Sigma*math.Sqrt(t.blur.rho)
	return err
}

// remeasureBlurredNoise lowers σ to what a first fit leaves, over the degrees of freedom
// that it leaves. The kernel's tails fill the pauses in which σ was measured.
func (t *tuner) remeasureBlurredNoise(ctx context.Context) error {
	const mostPasses, settled, leastFreedom = 4, 0.9, 0.2
	pilot, err := t.data.resolve(t.signalSeed())
	if err != nil {
		return err
	}
	baseline, m := AutoBaseline, &t.data.noise
	for range mostPasses {
		// Nothing that the settings pin has a part, so that Apply finds the same σ.
		ranked, err := t.rankBaselines(ctx, pilot, baseline, nil, sure.Settings{})
		if err != nil {
			return err
		}
		fit := ranked.leader().best
		baseline = ranked.risks.baseline
		freedom := 1 - fit.Divergence
		ratio := math.Sqrt(fit.Residual / ranked.risks.NoisePower() / freedom)
		if freedom < leastFreedom || !(ratio > 0 && ratio < 1) {
			break
		}
		m.Sigma *= ratio
		m.StdError = max(m.StdError*ratio, m.Sigma/math.Sqrt(2*freedom*float64(len(ranked.risks.y))))
		if t.blur.couple(t.data); ratio > settled {
			break
		}
	}
	return nil
}

func (t *tuner) signalSeed() Filter {
	k, _ := signalDomain{}.seedK(t.data.layout)
	f := proximal(Signal, k...)
	f.Beta = new(0.5) // whose fit follows the data more smoothly, so that its freedom is measured well
	return f
}

// rankBaselines starts a ranking with one filter, on the baseline that suits it.
func (t *tuner) rankBaselines(ctx context.Context, f Filter, pinned Baseline, lambdas []float64, s sure.Settings) (best *ranking, _ error) {
	baselines := []Baseline{pinned}
	if pinned == AutoBaseline {
		// A baseline goes round the solver, so it must be too slow for the kernel to blur.
		baselines = slices.DeleteFunc(t.data.likelyBaselines(), func(b Baseline) bool { return b > 0 && int(b) < 8*slices.Max(t.blur.Shape) })
	}
	for _, b := range baselines {
		risks, err := t.blurredRisks(ctx, blurredScreening, b, s)
		if err != nil {
			return nil, err
		}
		r := &ranking{risks: risks, lambdas: lambdas, workers: t.Workers}
		if err := r.add(ctx, []Filter{f}, nil); err != nil {
			return nil, err
		} else if best != nil && !worthIt(r, best) {
			break
		}
		best = r
	}
	return best, nil
}

// tuneBlurred is a short form of tuner.tune: from the best seed, it takes only coarse steps.
func (t *tuner) tuneBlurred(ctx context.Context, seeds []Filter) (*Result, error) {
	const mostSteps = 4
	t.progress.enter("comparing filters", 0.05, 0.75)
	probing := sure.Settings{Probes: t.Probes, Seed: t.Seed}
	ranked, err := t.rankBaselines(ctx, seeds[0], t.Baseline, t.lambdas, probing)
	if err == nil {
		err = ranked.add(ctx, seeds, ranked.leader())
	}
	for step := 0; err == nil && step < mostSteps && ranked.leader().explored == 0; step++ {
		leader := ranked.leader()
		leader.explored++
		if err = ranked.add(ctx, t.space.neighbors(leader.Filter, false), leader); ranked.risks.Tied(leader.best, ranked.leader().best) {
			// The data cannot tell, and small groups tend to lose more of what the kernel hides.
			if leader.K.Size() > ranked.leader().K.Size() {
				ranked.filters = slices.Insert(slices.DeleteFunc(ranked.filters, func(e *rankedFilter) bool { return e == leader }), 0, leader)
			}
			break
		}
	}
	if err != nil {
		return nil, err
	}
	t.progress.enter("refining λ", 0.75, 0.9)
	winner, final := ranked.leader(), ranked.risks
	if !final.tiles.isWhole() {
		if final, err = t.blurredRisks(ctx, blurredFinal, final.baseline, probing); err != nil {
			return nil, err
		}
		winner = &rankedFilter{Filter: winner.Filter, best: winner.best}
	}
	choice, err := t.chooseLambda(ctx, final, winner)
	if err != nil {
		return nil, err
	}
	r, err := t.result(choice, ranked)
	if err != nil {
		return nil, err
	}
	power, err := final.tiles.meanPower(t.data.input, r.Sigma)
	if err != nil {
		return nil, err
	}
	r.SNRBefore = decibels(power-1, 1) // the estimator's own noise is equalized
	t.advise(r, choice)
	r.Diagnostics = slices.DeleteFunc(r.Diagnostics, func(d Diagnostic) bool { return d.Code == CodeAlreadyClean })
	r.warn()
	if r.Baseline != NoBaseline && t.blur.steadyGain() == 0 {
		r.Notes = append(r.Notes, "The kernel passes no baseline, so that of the data is left out of the output.")
	}
	return r, nil
}

// restateFor turns the risks of the re-blurred estimate into those of the output.
// A kernel enlarges no error by more than its greatest gain.
func (r *Result) restateFor(d *Deconvolution) {
	if d == nil {
		return
	}
	r.Deconvolution = d.clone()
	r.Deconvolution.Rounds = d.roundsFor(r.Filter)
	r.Schema = r.OldestSchema()
	_, peak := d.gains()
	scale := func(values ...*float64) {
		for _, v := range values {
			if v != nil {
				*v = max(-math.MaxFloat64, min(*v/peak/peak, math.MaxFloat64))
			}
		}
	}
	restate := func(k *Risk) { scale(&k.MSE, &k.MSEInterval[0], &k.MSEInterval[1], k.TrueMSE) }
	restate(&r.Risk)
	for i := range r.Curve {
		restate(&r.Curve[i].Risk)
	}
	for _, candidates := range [][]Candidate{r.RunnersUp, r.ShapeMap} {
		for i := range candidates {
			restate(&candidates[i].Risk)
			scale(&candidates[i].Excess)
		}
	}
	if d.blurs() {
		r.MSEIsLowerBound, r.SNRAfter, r.Alpha, r.AlphaIsBound = true, nil, 1, true
		r.Notes = append(r.Notes, "λ and K give the least error at the frequencies that the kernel passes. The problem need not be convex, so the estimate may be a local minimum.")
	}
}

// applyKernel is [Apply] for a recipe with a kernel.
func applyKernel(ctx context.Context, data Data, r Recipe, o *Options) (*Output, error) {
	if !r.Deconvolution.blurs() {
		return applyScaled(ctx, data, r, o)
	}
	s := &Settings{Deconvolution: r.Deconvolution, Repairs: r.Repairs, NoiseOnly: o.NoiseOnly, Workers: o.Workers}
	if r.SigmaSource != SigmaFromData && o.NoiseOnly == nil {
		s.Sigma = r.Sigma
	}
	t, err := newTuner(ctx, data, s)
	if err != nil {
		return nil, err
	} else if s.Sigma > 0 {
		t.data.noise.source = r.SigmaSource
	}
	r = r.clone()
	r.Deconvolution, r.Baseline = t.blur.clone(), cmp.Or(r.Baseline, NoBaseline)
	r.Iterations = cmp.Or(r.Iterations, proximalIterations)
	if r.Filter, err = t.data.resolve(r.Filter); err != nil {
		return nil, err
	}
	r.Deconvolution.Rounds = t.blur.roundsFor(r.Filter)
	t.data.describeNoise(&r)
	t.data.describeRepairs(&r)
	output, unsettled, err := t.deconvolved(ctx, r)
	if err != nil {
		return nil, err
	}
	return finishedOutput(output, r, slices.Concat(t.data.repairs.diagnostics, unsettled))
}

// deconvolved solves for all the data: a long series in overlapping blocks, and an array whole.
func (t *tuner) deconvolved(ctx context.Context, r Recipe) (*input, []Diagnostic, error) {
	nd, b, sigma := t.data, t.blur, t.data.noise.Sigma
	if sigma == 0 {
		return nd.input, nil, nil // all zeros
	}
	baseline, err := nd.fitBaseline(r.Baseline)
	if err != nil {
		return nil, nil, err
	}
	margin := max(1024, 4*b.Shape[0], 4*r.Frame)
	block, workers := max(1<<15, 4*margin), 1
	changes := make([]float64, nd.blockCount(block))
	if len(changes) == 1 {
		workers = t.Workers
	}
	output, err := nd.rewritten(ctx, t.Workers, block, margin, func(ctx context.Context, w window) error {
		defer t.progress.tick()
		y := slices.Clone(w.values)
		baseline.Add(y, w.start, -1)
		gaps, err := nd.gapsAt(w.start, len(y))
		if err != nil {
			return err
		}
		d, err := b.deblurring(ctx, r.Filter, nd.layoutOf(w), workers)
		if err != nil {
			return err
		}
		floats.Scale(1/sigma, y)
		status, err := d.solve(ctx, y, gaps, cmp.Or(r.LambdaOverSigma, r.Lambda/sigma))
		changes[w.index] = status.Change
		d.convolution.Crop(y, d.estimate)
		clear(w.values)
		baseline.Add(w.values, w.start, b.steadyGain())
		floats.AddScaled(w.values, sigma/b.peak, y)
		return err
	})
	return output, notConverged("Deconvolution", slices.Max(changes), b.roundsFor(r.Filter)), err
}

// layoutOf returns that of a window's values.
func (l layout) layoutOf(w window) layout {
	if l.isSeries() {
		return l.reshaped([]int{len(w.values)})
	}
	return l
}

// notConverged is empty if the solver had settled.
func notConverged(what string, change float64, rounds int) []Diagnostic {
	if (inverse.Status{Change: change}).Converged() {
		return nil
	}
	return []Diagnostic{diagnose(CodeNotConverged, "%s has not converged: after %s the estimate still moves by %g %% a round. The problem need not be convex.",
		what, countOf(rounds, "round"), twoDigits(100*change))}
}

// finishedOutput returns an output that only has to be read from values.
func finishedOutput(values *input, r Recipe, diagnostics []Diagnostic) (*Output, error) {
	o, err := newOutput(&noisyData{input: values, workers: 1}, Recipe{}, diagnostics...)
	if err == nil {
		o.Recipe = r.clone()
		o.Recipe.Schema = r.OldestSchema()
	}
	return o, err
}

// measureAgainstSharp adds the true error of the output. The curve has none, since it is of the re-blurred estimate.
func (t *tuner) measureAgainstSharp(r *Result, output *input) error {
	var before, after errorSum
	unit := cmp.Or(r.Sigma, 1)
	sharp, y, x := make([]float64, blockSize), make([]float64, blockSize), make([]float64, blockSize)
	for at := 0; at < output.samples(); at += blockSize {
		n := min(blockSize, output.samples()-at)
		if err := cmp.Or(t.sharp.original.read(sharp[:n], at), t.data.original.read(y[:n], at), output.read(x[:n], at), output.reopenGaps(x[:n], at)); err != nil {
			return err
		}
		before.add(y[:n], sharp[:n], unit)
		after.add(x[:n], sharp[:n], unit)
	}
	r.TrueMSE = new(min(after.gap/max(1, after.values)*unit*unit, math.MaxFloat64))
	r.TrueSNRBefore, r.TrueSNRAfter = decibels(before.signal, before.gap), decibels(after.signal, after.gap)
	return nil
}
