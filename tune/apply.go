package tune

import (
	"context"
	"slices"

	"github.com/ogstune/ogstune/internal/heap"
)

// Apply prepares to denoise data by a recipe, such as one that [Tune] made for
// other data. It measures the noise if the recipe needs it; the rest of the work
// is done when the output is read.
//
// In the signal domain, a recipe with λ in the data's units, no baseline and no
// coloured noise is plain OGS. Any other leaves stretches that hold no noise, such
// as digital silence, as they are.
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
	job := repairJob{Repairs: r.Repairs, noiseOnly: o.NoiseOnly, workers: o.Workers}
	if r.SigmaSource == SigmaGiven && o.NoiseOnly == nil && r.Detector == nil {
		job.sigma = r.Sigma
	} else if r.SigmaSource == SigmaFromNoiseOnly {
		job.noiseTones = r.NoiseTones
	}
	job.white = r.Noise == White && len(r.NoiseTones) == 0
	in, err := repaired(ctx, data, job)
	if err != nil {
		return nil, err
	}
	r = r.clone()
	in.describeRepairs(&r)
	warnings := slices.Clone(in.repairs.diagnostics)
	for _, f := range r.filters() {
		var noPeriod []Diagnostic
		if *f, noPeriod, err = in.findPeriod(*f); err != nil {
			return nil, err
		}
		warnings = append(warnings, noPeriod...)
		if *f, err = in.resolve(*f); err != nil {
			return nil, err
		}
		if r.TargetAlpha == 0 {
			continue
		}
		var doubt string
		if f.LambdaOverSigma, doubt, err = lambdaForAlpha(ctx, *f, in.layout, r.TargetAlpha, o); err != nil {
			return nil, err
		}
		if d := (Diagnostic{CodeAlphaImprecise, doubt}); doubt != "" && !slices.Contains(warnings, d) {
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
	transformed := slices.ContainsFunc(r.terms(), func(t Term) bool { return !t.isPlain(in.layout) })
	if !needsNoise && !transformed && r.Baseline == NoBaseline {
		return newOutput(&noisyData{input: in, workers: o.Workers}, r, warnings...)
	}

	nd, err := newNoisyData(in, o.Workers)
	if err != nil {
		return nil, err
	}
	if needsNoise {
		request := noiseRequest{model: r.Noise, noiseOnly: in.repairs.noiseOnly}
		if r.SigmaSource != SigmaFromData && o.NoiseOnly == nil {
			request.sigma, request.detector = r.Sigma, r.Detector
			if r.SigmaSource == SigmaFromNoiseOnly && r.Noise != White {
				request.spectrum, request.spectra = r.NoiseSpectrum, r.NoiseSpectra
			}
		}
		if err := nd.measureNoise(ctx, request); err != nil {
			return nil, err
		}
		if request.sigma > 0 && nd.noise.counts == nil || request.detector != nil {
			nd.noise.source = r.SigmaSource
		}
		if nd.describeNoise(&r); r.Sigma == 0 {
			warnings = append(warnings, nd.noNoise())
		}
	}
	return newOutput(nd, r, warnings...)
}

// isPlain reports whether the solver sees the samples as they are.
func (f Filter) isPlain(l layout) bool {
	t, err := f.domain().transform(f, l)
	return err == nil && t.margins().plain
}

// terms returns the filters whose weighted sum is the output.
func (r *Recipe) terms() []Term {
	if len(r.Blend) > 0 {
		return r.Blend
	}
	return []Term{{Weight: 1, Filter: r.Filter}}
}

// describeNoise records the data's noise in r, and scales each λ that is set by it.
func (nd *noisyData) describeNoise(r *Recipe) {
	m := &nd.noise
	r.Sigma, r.SigmaSource, r.Noise, r.NoiseSpectrum = m.Sigma, m.source, m.model(), m.spectrum()
	r.NoiseSpectra = m.array.spectra()
	r.Detector = m.detector()
	for _, f := range r.filters() {
		// A λ that gives the ratio already is kept, since the product may round otherwise.
		if f.LambdaOverSigma > 0 && f.Lambda/m.Sigma != f.LambdaOverSigma {
			f.Lambda = f.LambdaOverSigma * m.Sigma
		}
	}
}
