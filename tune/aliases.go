package tune

import (
	"github.com/ogstune/ogstune/tune/internal/blur"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/repair"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/search"
)

// The types here are declared and documented in the rooms under internal. Each comment names the
// type's members, which go doc does not show through an alias; aliases_test.go keeps them in step.

// Data is what is to be denoised: real or complex samples, of rank 1 to 3.
//
// Fields: Shape, Real, Complex, Source, SampleRate, Errors, Times. Methods: Len. See [samples.Data].
type Data = samples.Data

// A Source stands in for samples that are too many to hold in memory.
//
// Methods: Len, ReadAt. See [samples.Source].
type Source = samples.Source

// Description is what [Filter.Describe] returns, for reports.
//
// Fields: Name, Parameters, Axes, Spectral, Options. See [domain.Description].
type Description = domain.Description

// Parameter is one of the parameters of a [Description].
//
// Fields: Name, Value, Samples. See [domain.Parameter].
type Parameter = domain.Parameter

// Axis is one of the axes of a [Description].
//
// Fields: Cells, Quantity. See [domain.Axis].
type Axis = domain.Axis

// Option is a flag of the command, as from [Recipe.Flags].
//
// Fields: Name, Value. See [domain.Option].
type Option = domain.Option

// Domain is one of [Signal], [STFT], [Periodic] and [Wavelet], or [AutoDomain].
//
// Methods: MarshalText, String, UnmarshalText. See [domain.Domain].
type Domain = domain.Domain

// Filter is the part of a [Recipe] that states the domain, the groups, the penalty and λ.
// Each field that is left out has a default.
//
// Fields: Domain, Frame, FrameShape, Across, TwoSided, Shifts, Period, Wavelet, Levels, K, Penalty,
// Beta, Iterations, Wiener, Lambda, LambdaOverSigma. Methods: Describe. See [domain.Filter].
type Filter = domain.Filter

// Term is a [Filter] with its weight in [Recipe.Blend].
//
// Fields: Weight, Filter. See [domain.Term].
type Term = domain.Term

// Across is [Bins] or [Blocks], or [AutoAcross].
//
// Methods: MarshalText, String, UnmarshalText. See [domain.Across].
type Across = domain.Across

// The domains.
const (
	AutoDomain = domain.AutoDomain // chosen to suit the data
	Signal     = domain.Signal     // the samples themselves
	STFT       = domain.STFT       // the short-time Fourier transform of a series, or of the blocks of an array
	Periodic   = domain.Periodic   // patches of the STFT that lie one period apart
	Wavelet    = domain.Wavelet    // the bands of the undecimated wavelet transform
)

// What a group may span.
const (
	AutoAcross = domain.AutoAcross // either in a search without K, and otherwise bins
	Bins       = domain.Bins       // neighbouring frequencies of one block
	Blocks     = domain.Blocks     // neighbouring blocks at one frequency
)

// MaxShifts is the most frame alignments that a filter may have.
const MaxShifts = domain.MaxShifts

// AutoPeriod, in place of a period, asks for it to be found in the data. If none
// stands out, groups are not periodic, and a diagnostic says so.
const AutoPeriod = domain.AutoPeriod

// Repairs asks for gaps, clipping, spikes or hum to be mended. Each is off by default.
//
// Fields: Fill, Declip, Rails, Despike, Dehum, Mains. See [repair.Repairs].
type Repairs = repair.Repairs

// A RepairKind is [RepairFill] or one of the constants beside it.
//
// See [repair.RepairKind].
type RepairKind = repair.RepairKind

// A Repair is an entry of [Recipe.Repaired].
//
// Fields: Kind, Text, Samples, Stretches, Places, Tones. See [repair.Repair].
type Repair = repair.Repair

// A Tone is hum, or another line that a [Repair] subtracted.
//
// Fields: Frequency, RMS. See [repair.Tone].
type Tone = repair.Tone

// The kinds of repair.
const (
	RepairFill    = repair.RepairFill
	RepairDeclip  = repair.RepairDeclip
	RepairDespike = repair.RepairDespike
	RepairDehum   = repair.RepairDehum
	// RepairNoiseTones is not asked for by itself: see [Recipe.NoiseTones].
	RepairNoiseTones = repair.RepairNoiseTones
)

// Baseline is [AutoBaseline], [NoBaseline], [Offset], or the span in samples of a drift, from [MinSpan] up, or a [Spline].
//
// Methods: MarshalText, String, UnmarshalText. See [model.Baseline].
type Baseline = model.Baseline

// NoiseModel is [White] or one of the constants beside it.
//
// Methods: MarshalText, String, UnmarshalText. See [model.NoiseModel].
type NoiseModel = model.NoiseModel

// SigmaSource is [SigmaFromData] or one of the constants beside it.
//
// Methods: MarshalText, String, UnmarshalText. See [model.SigmaSource].
type SigmaSource = model.SigmaSource

// The baselines that are not drifts.
const (
	AutoBaseline = model.AutoBaseline // chosen by SURE
	NoBaseline   = model.NoBaseline   // zero
	Offset       = model.Offset       // the median
)

// The noise models.
const (
	AutoNoise = model.AutoNoise // chosen to suit the data
	White     = model.White     // one level everywhere
	Colored   = model.Colored   // a level for each frequency, which may change over time
	Capped    = model.Capped    // a steady, gentle spectrum that never climbs a hill of the signal
	Poisson   = model.Poisson   // counts: a variance that follows the level; see [noise.Detector]
	JPEG      = model.JPEG      // what compression has left of a picture's noise
	Varying   = model.Varying   // white, with a level that differs from place to place: the data's Errors, or else measured
)

// The sources of a noise level.
const (
	SigmaFromData      = model.SigmaFromData      // estimated from the noisy data
	SigmaGiven         = model.SigmaGiven         // stated by the caller
	SigmaFromNoiseOnly = model.SigmaFromNoiseOnly // measured on a sample of noise alone
)

// MinSpan is the shortest scale on which a drift can be followed.
const MinSpan = model.MinSpan

// Method is [SURE], [LCurve] or [Discrepancy].
//
// Methods: MarshalText, String, UnmarshalText. See [search.Method].
type Method = search.Method

// Opinion is an entry of [Result.Opinions].
//
// Fields: Method, Lambda. See [search.Opinion].
type Opinion = search.Opinion

// The methods.
const (
	SURE        = search.SURE        // the least estimated error
	LCurve      = search.LCurve      // the corner of the curve of degrees of freedom against residual size
	Discrepancy = search.Discrepancy // a residual as large as the noise
)

// Deconvolution asks for the signal as it was before an instrument blurred it.
//
// Fields: Kernel, Shape, Origin, Rounds. Methods: OriginText, Validate. See [blur.Deconvolution].
type Deconvolution = blur.Deconvolution

// Spline returns the [Baseline] that is a smoothing spline through a series. It weighs each sample by its
// noise, places it by any Times, and follows what is slower than span usual steps, from [MinSpan] up.
func Spline(span int) Baseline { return model.Spline(span) }
