package tune

import (
	"errors"
	"fmt"

	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/blur"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/mix"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/repair"
	"github.com/ogstune/ogstune/tune/internal/search"
)

// Limits on settings and recipes.
const (
	MaxLambdas = 1000 // values of λ in a list
	maxTerms   = 64
)

// Validate reports what is wrong with s, as far as that can be told without data.
func (s *Settings) Validate() error {
	if s == nil {
		return nil
	}
	errs := []error{
		repair.Check(s.Repairs), mix.JointNames.Check(s.Joint), diag.CheckLevel("σ", s.Sigma), model.NoiseNames.Check(s.Noise), search.MethodNames.Check(s.Method), model.CheckBaseline(s.Baseline), s.checkCounts(),
		diag.CheckCount("probes", s.Probes, sure.MaxProbes), diag.CheckCount("values of λ", len(s.Lambdas), MaxLambdas),
		diag.CheckLevel("the greatest reduction, in dB,", s.MaxReduction),
	}
	errs = append(errs, checkBeside(s.Deconvolution, Recipe{}.pinnedBy(s), s.Blend))
	errs = append(errs, s.pins().Check())
	for _, lambda := range s.Lambdas {
		errs = append(errs, diag.CheckLevel("λ", lambda))
	}
	if s.Sigma > 0 && s.NoiseOnly != nil {
		errs = append(errs, errors.New("σ and a sample of noise alone each set the noise level: give only one"))
	}
	if s.Blend && s.Method != SURE {
		errs = append(errs, fmt.Errorf("a blend is chosen by SURE, so it cannot go with the method %v", s.Method))
	}
	return diag.SettingsError(errs...)
}

// Validate reports what is wrong with r, as far as that can be told without data.
func (r *Recipe) Validate() error {
	if r.Schema < 0 || r.Schema > NewestSchema {
		return diag.SettingsErrorf("the recipe has schema %d, and this release reads up to %d: use a newer ogstune", r.Schema, NewestSchema)
	}
	errs := []error{
		repair.Check(r.Repairs), repair.CheckNoiseTones(r.NoiseTones), diag.CheckLevel("σ", r.Sigma), model.SourceNames.Check(r.SigmaSource), model.NoiseNames.Check(r.Noise), model.NoiseNames.Check(r.DetectedNoise), model.CheckBaseline(r.Baseline), model.CheckDetector(r.Detector, r.Noise),
		domain.CheckFilter(r.Filter), diag.CheckCount("terms of a blend", len(r.Blend), maxTerms), diag.CheckLevel("the greatest reduction, in dB,", r.MaxReduction),
	}
	errs = append(errs, checkBeside(r.Deconvolution, *r, len(r.Blend) > 0))
	if r.SigmaSource != SigmaFromData && r.Sigma == 0 && r.Detector == nil {
		errs = append(errs, errors.New("a σ that is not measured on the data must be more than 0"))
	}
	if !(r.TargetAlpha >= 0 && r.TargetAlpha < 1) {
		errs = append(errs, fmt.Errorf("α must lie between 0 and 1, not %g", r.TargetAlpha))
	}
	for _, term := range r.Blend {
		errs = append(errs, diag.CheckLevel("a weight of a blend", term.Weight), domain.CheckFilter(term.Filter))
	}
	return diag.SettingsError(errs...)
}

// checkCounts reports settings that are at odds with counts.
func (s *Settings) checkCounts() error {
	switch {
	case s.Sigma > 0 && (s.Noise == Poisson || s.Detector != nil):
		return errors.New("the noise of counts follows their level, so it has no one σ: give the detector's gain instead")
	case blur.Blurs(s.Deconvolution) && (s.Noise == Poisson || s.Detector != nil):
		return errors.New("deconvolution takes the noise to be white, so it cannot go with the model of counts")
	case s.Detector != nil && s.NoiseOnly != nil:
		return errors.New("a detector and a sample of noise alone each set the noise level: give only one")
	}
	return model.CheckDetector(s.Detector, s.Noise)
}
