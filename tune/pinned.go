package tune

import (
	"cmp"
	"fmt"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune/internal/repair"
)

// This file leads from settings to a recipe, and from a recipe back to the flags that state it.

// pinnedBy returns r with each choice that s pins in place of its own. Of a list, the first counts.
func (r Recipe) pinnedBy(s *Settings) Recipe {
	r.Filter = s.pins().Over(r.Filter)
	r.Noise, r.Baseline, r.MaxReduction = cmp.Or(s.Noise, r.Noise), cmp.Or(s.Baseline, r.Baseline), cmp.Or(s.MaxReduction, r.MaxReduction)
	r.Repairs, r.Deconvolution = repair.With(r.Repairs, s.Repairs), cmp.Or(s.Deconvolution, r.Deconvolution)
	if s.Sigma > 0 {
		r.Sigma, r.SigmaSource = s.Sigma, SigmaGiven
	} else if s.NoiseOnly != nil {
		r.SigmaSource = SigmaFromData
	}
	switch {
	case s.Detector != nil:
		r.Noise, r.Detector, r.SigmaSource = Poisson, s.Detector, SigmaGiven
	case r.Noise == Poisson && s.Sigma > 0:
		r.Noise, r.Detector = White, nil
	case r.Noise != Poisson && s.Noise != AutoNoise:
		r.Detector = nil
	}
	return r
}

// Flags returns the flags of `ogstune denoise` that state r, but for its λ, its noise and
// any blend. It leaves out those that denoise would assume. A switch has no value.
func (r *Recipe) Flags() []Option {
	flags := append([]Option{{Name: "k", Value: r.K.String()}}, r.Describe().Options...)
	add := func(needed bool, name, value string) {
		if needed {
			flags = append(flags, Option{Name: name, Value: value})
		}
	}
	add(r.Wiener, "wiener", "")
	add(r.Shifts > 1, "shifts", fmt.Sprint(r.Shifts))
	add(r.Penalty != 0, "penalty", r.Penalty.String())
	if r.Beta != nil {
		add(*r.Beta != 1, "beta", fmt.Sprintf("%g", *r.Beta))
	}
	add(r.Iterations != 0 && r.Iterations != ogs.DefaultIterations, "iters", fmt.Sprint(r.Iterations))
	add(r.Baseline != NoBaseline && r.Baseline != AutoBaseline, "baseline", r.Baseline.String())
	add(r.MaxReduction > 0, "max-reduction", fmt.Sprintf("%gdB", r.MaxReduction))
	return append(flags, repair.Flags(r.Repairs)...)
}
