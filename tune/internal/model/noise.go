package model

import (
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// Noise is what is taken for noise in some data.
type Noise struct {
	// Level is its overall rms, which is the unit of λ and of every risk.
	noise.Level
	Source SigmaSource
	// Clipped says that rails cut the noise short, and that Level is what it was before.
	Clipped bool
	// IsUpperBound says that no part of the data is known to be noise alone, so the level may hold signal.
	IsUpperBound bool
	Kind
	// detected is what is in doubt, if the kind was not the caller's.
	detected detected
}

// A Kind is one way for noise to be spread. Each has a file of its own, embeds white
// for the answers that it has no other for, and is chosen in [Data.Measure].
type Kind interface {
	Model() NoiseModel
	// Varies reports whether the noise changes over time.
	Varies() bool
	Record() Record
	// SeenFrom returns the noise of an excerpt whose ith sample is the data's place(i).
	SeenFrom(place func(i int) int) domain.LocalNoise
	Allowances() Allowances
	// Change is nil where a filter sees the data's own values.
	Change() Change
	// check is [Data.Check].
	check(nd *Data, residual []float64, silent []bool, on samples.Layout) []diag.Diagnostic
}

// A Record is what a result keeps of a kind of noise. The fields are those of tune.Recipe.
type Record struct {
	Spectrum   []float64
	Spectra    [][]float64
	Detector   *noise.Detector
	ErrorScale float64
	// Note says what is done about such noise, if the kind has more to say than its name.
	Note string
	// Doubts are about what the caller gave of it.
	Doubts []diag.Diagnostic
}

// Allowances are what an estimate of the risk must allow for.
type Allowances struct {
	// Uncounted is the power, over σ², of noise that the kind may have left to the signal.
	Uncounted float64
	// Swell is that of [sure.Problem].
	Swell float64
	// Bursts is the power that the noise has beyond that of the probes, as a share of it. The error before denoising counts it.
	Bursts float64
	// Frame is long enough to give probes any tones that the noise has; 0 if it has no spectrum.
	Frame int
}

// A Change of variable makes noise that depends on the signal even. It wraps the data's path:
//
//	forward → mask and baseline → analyse → OGS gain → synthesise → restore → back
//
// Changed values have noise of the level σ, so λ/σ means what it does for white noise.
// Risks are those of the recorded values. Such data are never shrunk toward zero: they get a baseline.
type Change interface {
	Forward(y []float64)
	// Back turns a filter's output into values like the recorded ones, and mixes a share of
	// those back in. Values that exact marks become the recorded ones.
	Back(dst, recorded []float64, exact []bool, kept float64)
	// OverSigma returns the same change for values in units of σ.
	OverSigma() Change
	// Pose gives a problem, whose Y are recorded values in units of σ, their noise. It is for the change from OverSigma.
	Pose(p *sure.Problem, exact []bool)
	// EvenResidual scales what was removed to the level σ, and reports whether that should look Gaussian.
	EvenResidual(before, after []complex128) bool
}

// white is noise of one level everywhere.
type white struct{}

func (white) Model() NoiseModel                        { return White }
func (white) Varies() bool                             { return false }
func (white) Record() Record                           { return Record{} }
func (white) SeenFrom(func(int) int) domain.LocalNoise { return domain.LocalNoise{} }
func (white) Allowances() Allowances                   { return Allowances{Swell: 1} }
func (white) Change() Change                           { return nil }

func (white) check(nd *Data, residual []float64, silent []bool, on samples.Layout) []diag.Diagnostic {
	return nd.checkGaussian(residual, silent, on)
}

// WhiteLevel measures the noise as if it were white.
func (nd *Data) WhiteLevel() (level noise.Level, err error) {
	p, err := nd.surveyedArray().White()
	return p.Level, err
}

// Followed returns the kind whose power over σ² a stream tells, as [domain.LocalNoise.PowerAt] does.
func Followed(powerAt func(dst []float64, at int)) Kind { return followed{powerAt: powerAt} }

type followed struct {
	white
	powerAt func(dst []float64, at int)
}

func (f followed) SeenFrom(place func(int) int) domain.LocalNoise {
	return domain.LocalNoise{PowerAt: func(dst []float64, i int) { f.powerAt(dst, place(i)) }, Varies: true}
}
