package tune

import (
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/wavelet"
)

// Settings pins any of the choices that [Tune] would make itself. The zero
// value, or nil, leaves them all open.
type Settings struct {
	// Sigma is the noise level in the data's units; 0 means estimate it.
	// For complex data it is the root of E|z|².
	Sigma float64
	// Noise is the noise model. [AutoNoise] means white if Sigma is given, and
	// otherwise [Varying] for data with Errors, or whichever the data show. With
	// Varying, Sigma is the rms of the levels.
	Noise NoiseModel
	// Detector, if not nil, states the noise of counts, and implies [Poisson].
	Detector *noise.Detector
	// NoiseOnly, if not nil, holds noise alone. The noise is measured there
	// instead of in the data. For [Poisson] it is a dark frame, and the gain is measured in the data.
	NoiseOnly *Data

	// Joint says whether a [Batch], or [Channels], denoises channels together. [Tune] has one channel, and ignores it.
	Joint Joint `json:",omitzero"`

	// Repairs are made first. The noise and the risk are those of the repaired data.
	Repairs Repairs
	// Deconvolution, if not nil, asks for the signal before a kernel. Truth is then that
	// signal, and Tune computes the whole output at once.
	Deconvolution *Deconvolution

	// Domain is where groups are formed. [AutoDomain] tries all that suit the
	// data and the other settings.
	Domain Domain
	// Frames lists the STFT frame lengths to try, in samples. Empty means search,
	// unless K and Lambdas are both given: then it is the default of [Filter].
	Frames []int
	// FrameShapes is Frames for arrays. See [Filter.FrameShape].
	FrameShapes []ogs.Shape
	// Across says what K counts in the STFT of an array.
	Across Across
	// Period, if not 0, makes groups periodic, for the knocks of a machine's fault.
	// It is in samples, or [AutoPeriod].
	Period float64
	// Wavelets lists the wavelets to try, and Levels pins the depth of their transform. Left
	// empty they are searched, unless K and Lambdas are both given.
	Wavelets []wavelet.Wavelet
	Levels   int
	// K lists the group shapes to try; empty means search. For data of rank 1,
	// a shape of rank 2 is frequency × time in the STFT.
	K []ogs.Shape
	// Penalties lists the penalties to try; empty means atan.
	Penalties []penalty.Penalty
	// Betas lists the values of β to try; empty means 1.
	Betas []float64
	// Iterations is the solver's iteration count. 0 means 25, or 8 where λ is
	// searched for audio of over 2²⁰ samples in changing noise.
	Iterations int
	// Wiener pins the empirical Wiener step on or off; nil tries both in the STFT.
	Wiener *bool
	// Shifts is the number of STFT frame alignments whose outputs are averaged.
	// 0 means 1 if Frames is given, and otherwise 2 where that lowers the risk.
	Shifts int
	// Baseline is what is taken out before shrinking and put back after. The
	// zero value finds an offset or a drift where there is one.
	Baseline Baseline

	// Lambdas lists the values of λ to try; empty means search.
	Lambdas []float64
	// LambdasOverSigma says that Lambdas are multiples of σ.
	LambdasOverSigma bool
	// Method chooses λ on the final curve. All other choices are made by SURE.
	Method Method
	// Blend mixes the best candidates with the non-negative weights of least risk.
	Blend bool
	// MaxReduction, if not 0, mixes the input back in, so that nothing is turned
	// down by more than this many dB. See [Recipe.MaxReduction].
	MaxReduction float64
	// Exhaustive computes the whole curve of every combination of K, Penalties, Betas, Frames and
	// Wavelets, all with the same probes, and chooses among those. They fill [Result.Curves]. What
	// is not listed is searched for first. With no list at all, K runs through a grid of shapes.
	Exhaustive bool
	// MapShapes fills [Result.ShapeMap] and adds points to the curve, for plots.
	// It takes several times as long, and changes no choice.
	MapShapes bool

	// Truth, if not nil, is the clean signal. It adds true errors to the result
	// and has no part in any choice.
	Truth *Data

	// Probes is the number of perturbed runs for each λ; 0 means many for short
	// data and one for long.
	Probes int
	// Seed seeds the probes.
	Seed uint64
	// Workers is the number of goroutines; 0 means one for each core. It does
	// not change the result.
	Workers int
	// Progress, if not nil, is told the current stage and the fraction of the
	// whole call that is done. Calls do not overlap.
	Progress func(stage string, done float64)

	// brief shortens the search, for one of many components.
	brief bool
}

// Options adjusts [Apply]. The zero value, or nil, follows the recipe.
type Options struct {
	// NoiseOnly, if not nil, holds noise alone, and replaces the recipe's noise level.
	NoiseOnly *Data
	// NoCache keeps the table that a TargetAlpha needs out of the user's cache folder.
	NoCache bool
	// Workers is the number of goroutines; 0 means one for each core.
	Workers int
}
