package tune

import (
	"context"
	"slices"
)

// Apply prepares to denoise data by a recipe, such as one that [Tune] made for
// other data. It measures the noise if the recipe needs it; the rest of the work
// is done when the output is read.
//
// A recipe with λ in the data's units, no baseline, no Wiener step and no
// coloured noise is plain OGS.
func Apply(ctx context.Context, data Data, r Recipe, o *Options) (*Output, error) {
	if o == nil {
		o = &Options{}
	}
	if err := r.Validate(); err != nil {
		return nil, err
	}
	in, err := newInput(data, o.Workers)
	if err != nil {
		return nil, err
	}
	if r.Filter, err = in.resolve(r.Filter); err != nil {
		return nil, err
	}
	r.Blend = slices.Clone(r.Blend)
	for i := range r.Blend {
		if r.Blend[i].Filter, err = in.resolve(r.Blend[i].Filter); err != nil {
			return nil, err
		}
	}
	var warnings []string
	if r.TargetAlpha > 0 {
		var doubt string
		if r.LambdaOverSigma, doubt, err = lambdaForAlpha(ctx, r.Filter, in.parts, r.TargetAlpha, o.Workers); err != nil {
			return nil, err
		}
		if doubt != "" {
			warnings = append(warnings, doubt)
		}
	}
	if r.Baseline == AutoBaseline {
		r.Baseline = NoBaseline
	}
	relative := slices.ContainsFunc(r.terms(), func(t Term) bool { return t.LambdaOverSigma > 0 })
	if r.Noise == AutoNoise && !relative {
		r.Noise = White
	}
	needsNoise := relative || r.Noise == Colored || slices.ContainsFunc(r.terms(), func(t Term) bool { return t.Wiener })
	if !needsNoise && r.Baseline == NoBaseline {
		return newOutput(&scene{input: in, workers: o.Workers}, r)
	}

	sc, err := newScene(in, o.Workers)
	if err != nil {
		return nil, err
	}
	if needsNoise {
		request := noiseRequest{model: r.Noise, noiseOnly: o.NoiseOnly}
		if r.SigmaSource != SigmaFromData && o.NoiseOnly == nil {
			request.sigma = r.Sigma
			if r.SigmaSource == SigmaFromNoiseOnly && r.Noise != White {
				request.spectrum = r.NoiseSpectrum
			}
		}
		if err := sc.measureNoise(ctx, request); err != nil {
			return nil, err
		}
		if request.sigma > 0 {
			sc.noise.source = r.SigmaSource
		}
		if sc.describeNoise(&r); r.Sigma == 0 {
			warnings = append(warnings, sc.noNoiseWarning())
		}
	}
	return newOutput(sc, r, warnings...)
}

// terms returns the filters whose weighted sum is the output.
func (r *Recipe) terms() []Term {
	if len(r.Blend) > 0 {
		return r.Blend
	}
	return []Term{{Weight: 1, Filter: r.Filter}}
}

// describeNoise records the scene's noise in r, and scales each λ that is set by it.
func (sc *scene) describeNoise(r *Recipe) {
	m := &sc.noise
	r.Sigma, r.SigmaSource, r.Noise, r.NoiseSpectrum = m.Sigma, m.source, m.model(), m.spectrum()
	scale := func(f *Filter) {
		if f.LambdaOverSigma > 0 {
			f.Lambda = f.LambdaOverSigma * m.Sigma
		}
	}
	scale(&r.Filter)
	for i := range r.Blend {
		scale(&r.Blend[i].Filter)
	}
}
