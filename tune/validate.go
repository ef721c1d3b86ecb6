package tune

import (
	"errors"
	"fmt"
	"math"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/sure"
)

// ErrSettings matches, under [errors.Is], an error that comes from settings or a
// recipe that are out of range, at odds with each other, or unsuited to the data.
var ErrSettings = errors.New("invalid settings")

type settingsError struct{ error }

func (settingsError) Is(target error) bool { return target == ErrSettings }

func settingsErrorf(format string, args ...any) error {
	return settingsError{fmt.Errorf(format, args...)}
}

// firstError marks the first error that is not nil as one of settings.
func firstError(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return settingsError{err}
		}
	}
	return nil
}

// Limits on settings and recipes.
const (
	MaxShifts  = 16   // frame alignments
	MaxLambdas = 1000 // values of λ in a list
	maxTerms   = 64
)

// Validate reports what is wrong with s, as far as that can be told without data.
func (s *Settings) Validate() error {
	if s == nil {
		return nil
	}
	errs := []error{
		s.Repairs.check(), checkLevel("σ", s.Sigma), noiseNames.check(s.Noise), methodNames.check(s.Method), s.Baseline.check(), s.checkCounts(),
		checkCount("probes", s.Probes, sure.MaxProbes), checkCount("values of λ", len(s.Lambdas), MaxLambdas),
		checkLevel("the greatest reduction, in dB,", s.MaxReduction),
	}
	errs = append(errs, s.Deconvolution.checkBeside(Recipe{}.pinnedBy(s), s.Blend))
	pinned := s.pinned()
	pinned.FrameShape, pinned.Across = firstOr(s.FrameShapes, nil), s.Across
	vary := func(change func(f *Filter)) {
		f := pinned
		change(&f)
		errs = append(errs, f.check())
	}
	vary(func(*Filter) {})
	for _, frame := range s.Frames {
		errs = append(errs, checkFrame(frame))
		vary(func(f *Filter) { f.Frame = frame })
	}
	for _, frame := range s.FrameShapes {
		vary(func(f *Filter) { f.FrameShape = frame })
	}
	for _, w := range s.Wavelets {
		errs = append(errs, w.Validate())
	}
	for _, k := range s.K {
		errs = append(errs, ogs.Params{K: k}.Validate())
		vary(func(f *Filter) { f.K = k })
	}
	for _, p := range s.Penalties {
		vary(func(f *Filter) { f.Penalty = p })
	}
	for _, beta := range s.Betas {
		vary(func(f *Filter) { f.Beta = &beta })
	}
	for _, lambda := range s.Lambdas {
		errs = append(errs, checkLevel("λ", lambda))
	}
	if s.Sigma > 0 && s.NoiseOnly != nil {
		errs = append(errs, errors.New("σ and a sample of noise alone each set the noise level: give only one"))
	}
	if s.Blend && s.Method != SURE {
		errs = append(errs, fmt.Errorf("a blend is chosen by SURE, so it cannot go with the method %v", s.Method))
	}
	return firstError(errs...)
}

// Validate reports what is wrong with r, as far as that can be told without data.
func (r *Recipe) Validate() error {
	if r.Schema < 0 || r.Schema > NewestSchema {
		return settingsErrorf("the recipe has schema %d, and this release reads up to %d: use a newer ogstune", r.Schema, NewestSchema)
	}
	errs := []error{
		r.Repairs.check(), checkNoiseTones(r.NoiseTones), checkLevel("σ", r.Sigma), sourceNames.check(r.SigmaSource), noiseNames.check(r.Noise), r.Baseline.check(), checkDetector(r.Detector, r.Noise),
		r.Filter.check(), checkCount("terms of a blend", len(r.Blend), maxTerms), checkLevel("the greatest reduction, in dB,", r.MaxReduction),
	}
	errs = append(errs, r.Deconvolution.checkBeside(*r, len(r.Blend) > 0))
	if r.SigmaSource != SigmaFromData && r.Sigma == 0 && r.Detector == nil {
		errs = append(errs, errors.New("a σ that is not measured on the data must be more than 0"))
	}
	if !(r.TargetAlpha >= 0 && r.TargetAlpha < 1) {
		errs = append(errs, fmt.Errorf("α must lie between 0 and 1, not %g", r.TargetAlpha))
	}
	for _, term := range r.Blend {
		errs = append(errs, checkLevel("a weight of a blend", term.Weight), term.check())
	}
	return firstError(errs...)
}

func (f Filter) check() error {
	params := ogs.Params{K: f.K, Penalty: f.Penalty, Beta: f.Beta, Iterations: f.Iterations}
	if len(f.K) == 0 {
		params.K = ogs.Shape{1}
	}
	errs := []error{
		domainNames.check(f.Domain), params.Validate(), checkLevel("λ", f.Lambda), checkLevel("λ/σ", f.LambdaOverSigma),
		checkCount("shifts", f.Shifts, MaxShifts), f.checkWavelet(),
	}
	if f.Frame != 0 {
		errs = append(errs, checkFrame(f.Frame))
	}
	implied := f
	implied.Domain = f.impliedDomain(nil)
	if f.inBlocks() && implied.Domain != STFT {
		errs = append(errs, fmt.Errorf("a frame of several axes and groups across bins or blocks belong to the STFT, not the %v domain", implied.Domain))
	}
	if f.Period != 0 && implied.Domain != Periodic {
		errs = append(errs, fmt.Errorf("a period belongs to the STFT, not the %v domain", implied.Domain))
	}
	return firstError(append(errs, implied.domain().check(f))...)
}

func checkLevel(name string, v float64) error {
	if !(v >= 0) || math.IsInf(v, 0) {
		return fmt.Errorf("%s must be 0 or more and finite, not %g", name, v)
	}
	return nil
}

func checkCount(name string, n, most int) error {
	if n < 0 || n > most {
		return fmt.Errorf("the number of %s must be from 1 to %d, not %d", name, most, n)
	}
	return nil
}

func checkFrame(frame int) error {
	if frame < 4 || frame > stft.MaxFrame || frame%2 != 0 {
		return fmt.Errorf("a frame must be an even number of samples from 4 to %d, not %d", stft.MaxFrame, frame)
	}
	return nil
}
