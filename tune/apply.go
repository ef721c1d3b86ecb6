package tune

import (
	"context"
	"slices"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/tune/internal/decide"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/repair"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// Apply prepares to denoise data by a recipe, such as one that [Tune] made for
// other data. It makes any repairs, and measures the noise if the recipe needs it; the rest
// of the work is done when the [Output] is read. It changes neither data nor r.
//
// λ comes from the first of r.TargetAlpha, r.LambdaOverSigma and r.Lambda that is not 0, and
// with none of them nothing is shrunk. Whatever else r leaves at zero is settled as follows,
// and [Output.Recipe] has the values:
//   - Audio is shrunk in the STFT, with frames of 32 ms and K = 8x2. Other data are shrunk in
//     the signal domain, with K = 5, 3x3 or 3x3x3 by their rank. A setting that belongs to
//     another domain, such as a Frame or a Wavelet, chooses that one.
//   - The penalty is atan with β = 1, for 25 iterations, with no Wiener step and no baseline.
//   - The noise is measured on the data. See [Recipe.SigmaSource] and [Recipe.Noise].
//
// What Tune detected, such as the noise's model, is detected anew. What was pinned stays, and
// [Output.Diagnostics] say if the data contradict it.
//
// o may be nil. In the signal domain, a recipe with λ in the data's units, no baseline and no
// coloured noise is plain OGS. Any other leaves stretches that hold no noise, such
// as digital silence, as they are.
//
// The error matches [ErrSettings] if r fails [Recipe.Validate] or does not suit the data.
// Any other is as for [Tune].
func Apply(ctx context.Context, data Data, r Recipe, o *Options) (_ *Output, err error) {
	defer heap.Catch(&err)
	if o == nil {
		o = &Options{}
	}
	output, pinned, err := apply(ctx, data, r, o)
	if err == nil && pinned != nil {
		err = output.checkNoise(ctx, output.data.Input, *pinned)
	}
	if err == nil && r.Deconvolution == nil {
		err = output.checkApplied(ctx)
	}
	if err != nil {
		return nil, err
	}
	return output, nil
}

// apply is Apply without the checks that cost time. It also returns what the recipe or the
// options pin of the noise, which is nil if they pin nothing that has an effect.
func apply(ctx context.Context, data Data, r Recipe, o *Options) (_ *Output, pinned *model.Request, err error) {
	if err := r.Validate(); err != nil {
		return nil, nil, err
	}
	r = r.clone()
	r.LeftInQuiet = 0
	r.reopenNoise(o.NoiseOnly != nil)
	if r.Deconvolution != nil {
		output, err := applyKernel(ctx, data, r, o)
		return output, nil, err
	}
	in, log, err := repair.Run(ctx, data, r.repairJob(o))
	if err != nil {
		return nil, nil, err
	}
	nd := model.Unmeasured(in, log, o.Workers)
	describeRepairs(nd, &r)
	noPeriod, err := r.resolve(in)
	if err != nil {
		return nil, nil, err
	}
	warnings := slices.Concat(log.Diagnostics, noPeriod)

	request := r.noiseRequest(log.NoiseOnly)
	needsNoise := r.isRelative() || request.Model > White || slices.ContainsFunc(r.terms(), func(t Term) bool { return t.Wiener })
	transformed := slices.ContainsFunc(r.terms(), func(t Term) bool { return !isPlain(t.Filter, in.Layout) })
	if needsNoise || transformed || r.Baseline != NoBaseline {
		if nd, err = model.New(in, log, o.Workers); err != nil {
			return nil, nil, err
		}
	}
	if !needsNoise {
		r.Noise = request.Model
		output, err := newOutput(nd, r, warnings...)
		return output, nil, err
	}

	if err := decide.Noise(ctx, nd, request); err != nil {
		return nil, nil, err
	}
	if request.Sigma > 0 && nd.Noise.Change() == nil || request.Detector != nil {
		nd.Noise.Source = r.SigmaSource
	}
	warnings = append(warnings, nd.Noise.Record().Doubts...)
	if r.ErrorScale > 0 && in.Errors == nil {
		warnings = append(warnings, diag.Newf(CodeSavedMismatch, "The setting was tuned with error bars, and these data have none, so their noise is measured instead."))
	}
	named := r.Noise != AutoNoise
	if describeNoise(nd, &r); r.Sigma == 0 {
		warnings = append(warnings, nd.NoNoise())
	} else if named || r.SigmaSource != SigmaFromData {
		pinned = new(r.noiseRequest(nil))
		if r.Table.isRecorded() { // its table allows for any colour, so only the level can be wrong
			pinned.Model = Colored
		}
	}
	if request.Model == AutoNoise && request.Sigma == 0 {
		r.DetectedNoise = r.Noise
	}
	imprecise, err := r.meetAlpha(ctx, nd, o)
	if err != nil {
		return nil, nil, err
	}
	output, err := newOutput(nd, r, append(warnings, imprecise...)...)
	return output, pinned, err
}

func (r *Recipe) repairJob(o *Options) repair.Job {
	job := repair.Job{Repairs: r.Repairs, NoiseOnly: o.NoiseOnly, White: r.Noise == White && len(r.NoiseTones) == 0, Workers: o.Workers}
	if r.SigmaSource == SigmaGiven && o.NoiseOnly == nil && r.Detector == nil {
		job.Sigma = r.Sigma
	} else if r.SigmaSource == SigmaFromNoiseOnly {
		job.NoiseTones = r.NoiseTones
	}
	return job
}

// resolve fills in the defaults of r's filters and baseline for these data.
func (r *Recipe) resolve(in *samples.Input) (doubts []Diagnostic, err error) {
	if r.Baseline == AutoBaseline {
		r.Baseline = NoBaseline
	}
	doubts, err = r.findPeriods(in)
	for _, f := range r.filters() {
		if err == nil {
			*f, err = domain.Resolve(in.Layout, *f)
		}
	}
	return doubts, err
}

// noiseRequest is what r knows of the noise. A sample of the noise replaces its level.
func (r *Recipe) noiseRequest(sample *Data) model.Request {
	request := model.Request{Model: r.Noise, NoiseOnly: sample}
	if r.Detector != nil {
		request.Model = Poisson
	} else if r.Noise == AutoNoise && !r.isRelative() {
		request.Model = White
	}
	if r.SigmaSource != SigmaFromData && sample == nil {
		request.Sigma, request.Detector = r.Sigma, r.Detector
		if r.SigmaSource == SigmaFromNoiseOnly && request.Model != White {
			request.Spectrum, request.Spectra = r.NoiseSpectrum, r.NoiseSpectra
		}
	}
	return request
}

// checkNoise warns if the data contradict what was pinned of their noise.
func (o *Output) checkNoise(ctx context.Context, in *samples.Input, pinned model.Request) error {
	found, err := decide.Check(ctx, in, pinned, o.data.Workers)
	o.warn(found...)
	return err
}

func (o *Output) warn(diagnostics ...Diagnostic) {
	if len(diagnostics) > 0 {
		o.Diagnostics = append(o.Diagnostics, diagnostics...)
		o.Warnings = diag.Texts(o.Diagnostics)
	}
}

// isPlain reports whether the solver sees the samples as they are.
func isPlain(f Filter, l samples.Layout) bool {
	t, err := domain.NewTransform(f, l)
	return err == nil && t.Margins().Plain
}

// isRelative reports whether λ is set by the noise.
func (r *Recipe) isRelative() bool {
	return r.TargetAlpha > 0 || slices.ContainsFunc(r.terms(), func(t Term) bool { return t.LambdaOverSigma > 0 })
}

// terms returns the filters whose weighted sum is the output.
func (r *Recipe) terms() []Term {
	if len(r.Blend) > 0 {
		return r.Blend
	}
	return []Term{{Weight: 1, Filter: r.Filter}}
}

// describeNoise records the data's noise in r, and scales each λ that is set by it.
func describeNoise(nd *model.Data, r *Recipe) {
	m := &nd.Noise
	record := m.Record()
	r.Sigma, r.SigmaSource, r.Noise = m.Sigma, m.Source, m.Model()
	r.NoiseClipped = m.Clipped && m.Source == SigmaFromData
	r.NoiseSpectrum, r.NoiseSpectra, r.Detector = record.Spectrum, record.Spectra, record.Detector
	r.ErrorScale = record.ErrorScale
	for _, f := range r.filters() {
		// A λ that gives the ratio already is kept, since the product may round otherwise.
		if f.LambdaOverSigma > 0 && f.Lambda/m.Sigma != f.LambdaOverSigma {
			f.Lambda = f.LambdaOverSigma * m.Sigma
		}
	}
}

// describeRepairs records in r what was asked for and done.
func describeRepairs(nd *model.Data, r *Recipe) {
	r.Repairs, r.Repaired = nd.Repairs.Asked, repair.CloneDone(nd.Repairs.Done)
	r.Missing, r.NoiseTones = nd.Repairs.Missing, slices.Clone(nd.Repairs.NoiseTones)
}
