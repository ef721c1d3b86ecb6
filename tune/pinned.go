package tune

import (
	"cmp"
	"fmt"

	"github.com/ogstune/ogstune/ogs"
)

// This file leads from settings to a recipe, and from a recipe back to the flags that state it.

// pinnedBy returns r with each choice that s pins in place of its own. Of a list, the first counts.
func (r Recipe) pinnedBy(s *Settings) Recipe {
	r.Domain, r.Shifts, r.Iterations = cmp.Or(s.Domain, r.Domain), cmp.Or(s.Shifts, r.Shifts), cmp.Or(s.Iterations, r.Iterations)
	r.Noise, r.Baseline, r.MaxReduction = cmp.Or(s.Noise, r.Noise), cmp.Or(s.Baseline, r.Baseline), cmp.Or(s.MaxReduction, r.MaxReduction)
	r.Frame, r.K, r.Penalty = firstOr(s.Frames, r.Frame), firstOr(s.K, r.K), firstOr(s.Penalties, r.Penalty)
	r.Period = cmp.Or(s.Period, r.Period)
	r.Repairs, r.Deconvolution = r.Repairs.with(s.Repairs), cmp.Or(s.Deconvolution, r.Deconvolution)
	r.FrameShape, r.Across = firstOr(s.FrameShapes, r.FrameShape), cmp.Or(s.Across, r.Across)
	r.Wavelet, r.Levels = firstOr(s.Wavelets, r.Wavelet), cmp.Or(s.Levels, r.Levels)
	if len(s.Betas) > 0 {
		r.Beta = &s.Betas[0]
	}
	if s.Wiener != nil {
		r.Wiener = *s.Wiener
	}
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

func firstOr[T any](list []T, otherwise T) T {
	if len(list) > 0 {
		return list[0]
	}
	return otherwise
}

// Flags returns the flags of `ogstune denoise` that state r, but for its λ, its noise and
// any blend. It leaves out those that denoise would assume. A switch has no value.
func (r *Recipe) Flags() []Option {
	flags := append([]Option{{"k", r.K.String()}}, r.Describe().Options...)
	add := func(needed bool, name, value string) {
		if needed {
			flags = append(flags, Option{name, value})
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
	return append(flags, r.Repairs.flags()...)
}
