package tune

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/blur"
	"github.com/ogstune/ogstune/tune/internal/decide"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/repair"
	"github.com/ogstune/ogstune/tune/internal/risk"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/search"
)

// deconvolve is [Tune] for data that have passed through a kernel.
func deconvolve(ctx context.Context, data Data, s *Settings) (*Result, error) {
	if !blur.Blurs(s.Deconvolution) {
		return tuneScaled(ctx, data, s)
	}
	t, err := newTuner(ctx, data, s)
	if err != nil {
		return nil, err
	}
	seeds, err := t.space.Seeds()
	if err != nil {
		return nil, err
	}
	var r *Result
	if t.data.Noise.Sigma == 0 {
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
	d, err := blur.ResolveKernel(t.Deconvolution, t.data.Layout)
	if err != nil || !blur.Blurs(d) {
		return err
	}
	t.blur = blur.New(d)
	m := &t.data.Noise
	if m.Sigma == 0 { // even data without noise are to be deconvolved
		const finest = 1e-5
		m.Sigma = finest * floats.Norm(t.data.SurveyValues, math.Inf(1))
	}
	if t.blur.Couple(t.data); m.Sigma > 0 && m.Source == SigmaFromData {
		err = t.remeasureBlurredNoise(ctx)
	}
	// Beside larger data, SURE scales its probes by them and not by σ, and two estimators would differ.
	const largest = 1e5
	t.blur.Equalized = floats.Norm(t.data.SurveyValues, math.Inf(1)) < largest*m.Sigma*math.Sqrt(t.blur.Rho)
	return err
}

// remeasureBlurredNoise lowers σ to what a first fit leaves, over the degrees of freedom
// that it leaves. The kernel's tails fill the pauses in which σ was measured.
func (t *tuner) remeasureBlurredNoise(ctx context.Context) error {
	const mostPasses, settled, leastFreedom = 4, 0.9, 0.2
	pilot, err := domain.Resolve(t.data.Input.Layout, t.signalSeed())
	if err != nil {
		return err
	}
	// Nothing that the settings pin has a part, so that Apply finds the same σ.
	m, space := &t.data.Noise, t.searchSpace(ctx)
	space.Pins, space.Lambdas = domain.Pins{}, nil
	job := search.Job{Seeds: space.Candidates(pilot), Baselines: t.likelyBaselines(), Brief: true, Workers: t.Workers}
	job.Risks = func(ctx context.Context, b Baseline, _ bool) (*risk.Estimator, error) {
		return t.blurredRisks(ctx, false, b, sure.Settings{})
	}
	for range mostPasses {
		leader, err := search.Sketch(ctx, job)
		if err != nil {
			return err
		}
		fit, risks := leader.Point, leader.Risks
		job.Baselines = []Baseline{risks.Baseline}
		freedom := 1 - fit.Divergence
		ratio := math.Sqrt(fit.Residual / risks.NoisePower() / freedom)
		if freedom < leastFreedom || !(ratio > 0 && ratio < 1) {
			break
		}
		m.Sigma *= ratio
		m.StdError = max(m.StdError*ratio, m.Sigma/math.Sqrt(2*freedom*float64(len(risks.Y))))
		if t.blur.Couple(t.data); ratio > settled {
			break
		}
	}
	return nil
}

func (t *tuner) signalSeed() Filter {
	f := domain.Proximal(Signal, domain.SignalSeedK(t.data.Layout)...)
	f.Beta = new(0.5) // whose fit follows the data more smoothly, so that its freedom is measured well
	return f
}

// likelyBaselines returns those that a search should try.
func (t *tuner) likelyBaselines() []Baseline {
	// A baseline goes round the solver, so it must be too slow for the kernel to blur.
	return slices.DeleteFunc(t.data.LikelyBaselines(), func(b Baseline) bool { return t.blur != nil && b > 0 && int(b) < 8*slices.Max(t.blur.Shape) })
}

// tuneBlurred is tuner.tune, less what holds only for the estimator's equalized noise.
func (t *tuner) tuneBlurred(ctx context.Context, seeds []Filter) (*Result, error) {
	r, err := t.tune(ctx, seeds)
	if err != nil {
		return nil, err
	}
	r.Diagnostics = slices.DeleteFunc(r.Diagnostics, func(d Diagnostic) bool { return d.Code == CodeAlreadyClean })
	r.warn()
	if r.Baseline != NoBaseline && t.blur.SteadyGain() == 0 {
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
	r.Deconvolution = blur.CloneKernel(d)
	r.Deconvolution.Rounds = blur.RoundsFor(d, r.Filter)
	r.Schema = r.OldestSchema()
	_, peak := blur.Gains(d)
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
	for i := range r.Curves {
		c := &r.Curves[i]
		restate(&c.Risk)
		scale(&c.Excess)
		for j := range c.Curve {
			restate(&c.Curve[j].Risk)
		}
	}
	if blur.Blurs(d) {
		r.MSEIsLowerBound, r.SNRAfter, r.Alpha, r.AlphaIsBound = true, nil, 1, true
		r.Notes = append(r.Notes, "λ and K give the least error at the frequencies that the kernel passes. The problem need not be convex, so the estimate may be a local minimum.")
	}
}

// applyKernel is [Apply] for a recipe with a kernel.
func applyKernel(ctx context.Context, data Data, r Recipe, o *Options) (*Output, error) {
	if !blur.Blurs(r.Deconvolution) {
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
		t.data.Noise.Source = r.SigmaSource
	}
	r = r.clone()
	r.Deconvolution, r.Baseline = blur.CloneKernel(t.blur.Deconvolution), cmp.Or(r.Baseline, NoBaseline)
	r.Iterations = cmp.Or(r.Iterations, domain.ProximalIterations)
	if r.Filter, err = domain.Resolve(t.data.Input.Layout, r.Filter); err != nil {
		return nil, err
	}
	r.Deconvolution.Rounds = blur.RoundsFor(t.blur.Deconvolution, r.Filter)
	describeNoise(t.data, &r)
	describeRepairs(t.data, &r)
	output, unsettled, err := t.deconvolved(ctx, r)
	if err != nil {
		return nil, err
	}
	var contradicted []Diagnostic
	if s.Sigma > 0 {
		if contradicted, err = decide.Check(ctx, t.data.Input, model.Request{Model: White, Sigma: s.Sigma}, o.Workers); err != nil {
			return nil, err
		}
	}
	return finishedOutput(output, r, slices.Concat(t.data.Repairs.Diagnostics, contradicted, unsettled))
}

// deconvolved solves for all the data: a long series in overlapping blocks, and an array whole.
func (t *tuner) deconvolved(ctx context.Context, r Recipe) (*samples.Input, []Diagnostic, error) {
	nd, b, sigma := t.data, t.blur, t.data.Noise.Sigma
	if sigma == 0 {
		return nd.Input, nil, nil // all zeros
	}
	baseline, err := nd.FitBaseline(r.Baseline)
	if err != nil {
		return nil, nil, err
	}
	margin := max(1024, 4*b.Shape[0], 4*r.Frame)
	block, workers := max(1<<15, 4*margin), 1
	changes := make([]float64, nd.BlockCount(block))
	if len(changes) == 1 {
		workers = t.Workers
	}
	output, err := nd.Rewritten(ctx, t.Workers, block, margin, func(ctx context.Context, w samples.Window) error {
		defer t.progress.tick()
		y := slices.Clone(w.Values)
		baseline.Add(y, w.Start, -1)
		gaps, err := nd.GapsAt(w.Start, len(y))
		if err != nil {
			return err
		}
		floats.Scale(1/sigma, y)
		status, err := b.Deblur(ctx, r.Filter, nd.LayoutOf(w), workers, y, gaps, cmp.Or(r.LambdaOverSigma, r.Lambda/sigma))
		changes[w.Index] = status.Change
		clear(w.Values)
		baseline.Add(w.Values, w.Start, b.SteadyGain())
		floats.AddScaled(w.Values, sigma/b.Peak, y)
		return err
	})
	return output, diag.NotConverged("Deconvolution", slices.Max(changes), blur.RoundsFor(b.Deconvolution, r.Filter)), err
}

// finishedOutput returns an output that only has to be read from values.
func finishedOutput(values *samples.Input, r Recipe, diagnostics []Diagnostic) (*Output, error) {
	o, err := newOutput(model.Unmeasured(values, repair.Log{}, 1), Recipe{}, diagnostics...)
	if err == nil {
		o.Recipe = r.clone()
		o.Recipe.Schema = r.OldestSchema()
	}
	return o, err
}

// measureAgainstSharp adds the true error of the output. The curve has none, since it is of the re-blurred estimate.
func (t *tuner) measureAgainstSharp(r *Result, output *samples.Input) error {
	var before, after samples.ErrorSum
	unit := cmp.Or(r.Sigma, 1)
	sharp, y, x := make([]float64, samples.BlockSize), make([]float64, samples.BlockSize), make([]float64, samples.BlockSize)
	for at := 0; at < output.Samples(); at += samples.BlockSize {
		n := min(samples.BlockSize, output.Samples()-at)
		if err := cmp.Or(t.sharp.Original.Read(sharp[:n], at), t.data.Original.Read(y[:n], at), output.Read(x[:n], at), output.ReopenGaps(x[:n], at)); err != nil {
			return err
		}
		before.Add(y[:n], sharp[:n], unit)
		after.Add(x[:n], sharp[:n], unit)
	}
	r.TrueMSE = new(min(after.Gap/max(1, after.Values)*unit*unit, math.MaxFloat64))
	r.TrueSNRBefore, r.TrueSNRAfter = diag.Decibels(before.Signal, before.Gap), diag.Decibels(after.Signal, after.Gap)
	return nil
}

// A run costs some thirty of plain OGS, so risks come from fewer samples and probes.
const (
	blurredScreening = 1 << 14
	blurredFinal     = 1 << 15
	blurredProbing   = 1 << 13 // samples times probes
)

// blurredRisks returns the estimator of the risk of the re-blurred estimate.
func (t *tuner) blurredRisks(ctx context.Context, final bool, baseline Baseline, settings sure.Settings) (_ *risk.Estimator, err error) {
	size := blurredScreening
	if final {
		size = blurredFinal
	}
	l, s := t.data.Layout, samples.WholeData(t.data.Layout)
	tile := t.blur.Tile(l.Shape)
	if size = max(size, tile.Size()); l.Samples() > size {
		if t.tiles == nil {
			if t.tiles, err = samples.TiledBy(l, tile).ByLoudness(ctx, t.data.Input, t.Workers); err != nil {
				return nil, err
			}
		}
		s = t.tiles.Pick(size, size, false)
	}
	if settings.Probes == 0 {
		settings.Probes = max(1, min(8, blurredProbing/s.Samples()))
	}
	settings.Workers, settings.Progress = t.Workers, func(int) { t.progress.tick() }
	r, err := risk.New(ctx, t.data, s, baseline, nil, settings)
	if err != nil {
		return nil, err
	}
	if !t.blur.Equalized {
		return r, nil
	}
	equalize, err := t.blur.Equalizer(s.Tile)
	if err != nil {
		return nil, err
	}
	return r, r.EqualizeBy(equalize, settings)
}

// checkBeside also reports the choices that cannot go with a kernel.
func checkBeside(d *Deconvolution, r Recipe, blend bool) error {
	if blur.Blurs(d) && (blend || r.Noise > White || r.MaxReduction > 0 || r.TargetAlpha > 0 || r.Period != 0) {
		return errors.New("deconvolution takes the noise as white, and cannot go with a blend, a greatest reduction, a target α or a period")
	}
	return d.Validate()
}

// withKernelDefaults returns s with the defaults that suit a proximal step.
func (s *Settings) withKernelDefaults() *Settings {
	if !blur.Blurs(s.Deconvolution) {
		return s
	}
	own := *s
	own.Noise, own.Shifts, own.MapShapes = White, max(s.Shifts, 1), false
	if s.Iterations == 0 {
		own.Iterations = domain.ProximalIterations
	}
	if s.Wiener == nil {
		own.Wiener = new(false)
	}
	return &own
}
