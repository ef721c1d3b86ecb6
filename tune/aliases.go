package tune

import (
	"github.com/ogstune/ogstune/tune/internal/blur"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/repair"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/search"
)

// Data is one channel or one array. Exactly one of Real, Complex and Source is
// set. This package never changes the values. NaN is a missing sample.
type Data = samples.Data

// A Source is long real data of rank 1. It must be safe for concurrent use. It is first read
// through for missing samples, unless it has a method IsFinite() bool that returns true.
type Source = samples.Source

// Description is what a report needs to know of a filter's domain.
type Description = domain.Description

// Parameter is one setting of a domain.
type Parameter = domain.Parameter

// Axis is one axis of a group: so many Cells ("bins") along a Quantity ("frequency").
type Axis = domain.Axis

// Option is a flag, without its dashes, and its value.
type Option = domain.Option

// Domain is where groups are formed.
type Domain = domain.Domain

// Filter is one way to run OGS on data. The defaults named here are those of [Apply].
type Filter = domain.Filter

// Term is one filter of a blend.
type Term = domain.Term

// Across says what a group spans in the STFT of an array. Either way, K has one
// axis for each of the data's.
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

// Repairs says which kinds of damage to mend before denoising. The zero value mends none.
type Repairs = repair.Repairs

// A RepairKind names one of the [Repairs]. Later releases may add kinds.
type RepairKind = repair.RepairKind

// A Repair records what one of the [Repairs] did to some data.
type Repair = repair.Repair

// A Tone is a steady line in the spectrum.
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

// Baseline is the slow part of the data, which is kept instead of being shrunk
// toward zero. A value of [MinSpan] or more is a drift, followed by a smooth
// curve through the medians of blocks of that many samples along each axis.
type Baseline = model.Baseline

// NoiseModel says how noise is spread over frequency and time.
type NoiseModel = model.NoiseModel

// SigmaSource says where a noise level came from.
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
)

// The sources of a noise level.
const (
	SigmaFromData      = model.SigmaFromData      // estimated from the noisy data
	SigmaGiven         = model.SigmaGiven         // stated by the caller
	SigmaFromNoiseOnly = model.SigmaFromNoiseOnly // measured on a sample of noise alone
)

// MinSpan is the shortest scale on which a drift can be followed.
const MinSpan = model.MinSpan

// Method is a rule for choosing λ.
type Method = search.Method

// Opinion is the λ that one method picks.
type Opinion = search.Opinion

// The methods.
const (
	SURE        = search.SURE        // the least estimated error
	LCurve      = search.LCurve      // the corner of the curve of degrees of freedom against residual size
	Discrepancy = search.Discrepancy // a residual as large as the noise
)

// Deconvolution says that the data are y[i] = Σₖ Kernel[k]·x[i + Origin − k] plus white
// noise, and asks for x. The edges are linear: x goes on past them, unknown.
//
// λ is that of a kernel scaled to unit energy, so it is in the data's units.
// SURE measures the error at the frequencies that the kernel passes, which is only a
// lower bound on the whole. The iterations default to 10 in each round.
// A kernel of one sample gives plain denoising, divided by that sample.
type Deconvolution = blur.Deconvolution
