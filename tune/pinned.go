package tune

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/tune/internal/blur"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/repair"
)

// This file leads from settings to a recipe, and from a recipe back to the flags that state it.

func (s *Settings) pins() domain.Pins {
	return domain.Pins{
		Domain: s.Domain, Frames: s.Frames, FrameShapes: s.FrameShapes, Across: s.Across, Period: s.Period, Wavelets: s.Wavelets, Levels: s.Levels,
		K: s.K, Penalties: s.Penalties, Betas: s.Betas, Iterations: s.Iterations, Wiener: s.Wiener, Shifts: s.Shifts, HasLambdas: len(s.Lambdas) > 0,
	}
}

// preference says what the filters that s allows would make of a matrix.
func (s *Settings) preference() dataio.Preference {
	if blur.Blurs(s.Deconvolution) && blur.KernelRank(s.Deconvolution) > 1 {
		return dataio.PreferArrayUnlessAudio
	}
	return s.pins().Preference()
}

// pinnedBy returns r with each choice that s pins in place of its own, in every filter of a blend.
// Of a list, the first counts.
func (r Recipe) pinnedBy(s *Settings) Recipe {
	r.Blend = slices.Clone(r.Blend)
	for _, f := range r.filters() {
		*f = s.pins().Over(*f)
	}
	r.Noise, r.Baseline, r.MaxReduction = cmp.Or(s.Noise, r.Noise), cmp.Or(s.Baseline, r.Baseline), cmp.Or(s.MaxReduction, r.MaxReduction)
	if s.Noise != AutoNoise {
		r.DetectedNoise = AutoNoise
	}
	if s.Period != 0 {
		r.DetectedPeriod = 0
	}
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
	flags := domain.Flags(r.Filter)
	if r.Baseline != NoBaseline && r.Baseline != AutoBaseline {
		flags = append(flags, Option{Name: "baseline", Value: r.Baseline.String()})
	}
	if r.MaxReduction > 0 {
		flags = append(flags, Option{Name: "max-reduction", Value: fmt.Sprintf("%gdB", r.MaxReduction)})
	}
	return append(flags, repair.Flags(r.Repairs)...)
}
