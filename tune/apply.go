package tune

import (
	"context"
	"slices"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/tune/internal/decide"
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
	if err := r.Validate(); err != nil {
		return nil, err
	}
	if r.Deconvolution != nil {
		return applyKernel(ctx, data, r, o)
	}
	job := repair.Job{Repairs: r.Repairs, NoiseOnly: o.NoiseOnly, Workers: o.Workers}
	if r.SigmaSource == SigmaGiven && o.NoiseOnly == nil && r.Detector == nil {
		job.Sigma = r.Sigma
	} else if r.SigmaSource == SigmaFromNoiseOnly {
		job.NoiseTones = r.NoiseTones
	}
	job.White = r.Noise == White && len(r.NoiseTones) == 0
	in, log, err := repair.Run(ctx, data, job)
	if err != nil {
		return nil, err
	}
	r = r.clone()
	nd := model.Unmeasured(in, log, o.Workers)
	describeRepairs(nd, &r)
	warnings := slices.Clone(log.Diagnostics)
	for _, f := range r.filters() {
		var noPeriod []Diagnostic
		if *f, noPeriod, err = domain.FindPeriod(in, *f); err != nil {
			return nil, err
		}
		warnings = append(warnings, noPeriod...)
		if *f, err = domain.Resolve(in.Layout, *f); err != nil {
			return nil, err
		}
		if r.TargetAlpha == 0 {
			continue
		}
		var doubt string
		if f.LambdaOverSigma, doubt, err = domain.LambdaForAlpha(ctx, *f, in.Layout, r.TargetAlpha, o.Workers, o.NoCache); err != nil {
			return nil, err
		}
		if d := (Diagnostic{Code: CodeAlphaImprecise, Text: doubt}); doubt != "" && !slices.Contains(warnings, d) {
			warnings = append(warnings, d)
		}
	}
	if r.Baseline == AutoBaseline {
		r.Baseline = NoBaseline
	}
	relative := slices.ContainsFunc(r.terms(), func(t Term) bool { return t.LambdaOverSigma > 0 })
	if r.Detector != nil {
		r.Noise = Poisson
	} else if r.Noise == AutoNoise && !relative {
		r.Noise = White
	}
	needsNoise := relative || r.Noise > White || slices.ContainsFunc(r.terms(), func(t Term) bool { return t.Wiener })
	transformed := slices.ContainsFunc(r.terms(), func(t Term) bool { return !isPlain(t.Filter, in.Layout) })
	if !needsNoise && !transformed && r.Baseline == NoBaseline {
		return newOutput(nd, r, warnings...)
	}

	if nd, err = model.New(in, log, o.Workers); err != nil {
		return nil, err
	}
	if needsNoise {
		request := model.Request{Model: r.Noise, NoiseOnly: log.NoiseOnly}
		if r.SigmaSource != SigmaFromData && o.NoiseOnly == nil {
			request.Sigma, request.Detector = r.Sigma, r.Detector
			if r.SigmaSource == SigmaFromNoiseOnly && r.Noise != White {
				request.Spectrum, request.Spectra = r.NoiseSpectrum, r.NoiseSpectra
			}
		}
		if err := decide.Noise(ctx, nd, request); err != nil {
			return nil, err
		}
		if request.Sigma > 0 && nd.Noise.Change() == nil || request.Detector != nil {
			nd.Noise.Source = r.SigmaSource
		}
		if describeNoise(nd, &r); r.Sigma == 0 {
			warnings = append(warnings, nd.NoNoise())
		}
	}
	return newOutput(nd, r, warnings...)
}

// isPlain reports whether the solver sees the samples as they are.
func isPlain(f Filter, l samples.Layout) bool {
	t, err := domain.NewTransform(f, l)
	return err == nil && t.Margins().Plain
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
	r.NoiseSpectrum, r.NoiseSpectra, r.Detector = record.Spectrum, record.Spectra, record.Detector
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
