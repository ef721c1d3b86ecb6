package tune

import (
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/rival"
)

// A Contest lists what [Compare] is to rank.
//
// Fields: With, Only, Step. Methods: Includes, Validate. See [rival.Contest].
type Contest = rival.Contest

// A Denoiser is a function of the caller's for a [Contest], and a [Range] for each of its parameters.
//
// Fields: Name, Ranges, Run, MayFail. See [rival.Denoiser].
type Denoiser = rival.Denoiser

// A Range lists what one parameter of a [Denoiser] may be.
//
// Fields: Name, Values. See [rival.Range].
type Range = rival.Range

// A Value is one of those in a [Range].
//
// Methods: Float, IsNumber, MarshalJSON. See [rival.Value].
type Value = rival.Value

// Numbers returns a [Range] of numbers.
func Numbers(name string, values ...float64) Range { return rival.Numbers(name, values...) }

// A Ranking is the order of the denoisers in a [Comparison].
//
// Fields: Denoisers, Failed, Step, Probes. See [rival.Ranking].
type Ranking = rival.Ranking

// A Standing is one row of a [Ranking].
//
// Fields: Name, Parameters, Score, Gain, TrueGain, Tied, Loss, Curve. See [rival.Standing].
type Standing = rival.Standing

// A Score is the error of a denoiser at some values.
//
// Fields: Values, MSE, MSEInterval, TrueMSE. See [rival.Score].
type Score = rival.Score

// A Failure names a denoiser that could not be ranked.
//
// Fields: Name, Error. See [rival.Failure].
type Failure = rival.Failure

// Codes about a denoiser in a [Comparison].
const (
	// CodeDenoiserFailed says that some or all of its settings gave no usable output.
	CodeDenoiserFailed = diag.CodeDenoiserFailed
	// CodeDenoiserRough says that its estimated error depends on the probe's step.
	CodeDenoiserRough = diag.CodeDenoiserRough
	// CodeDenoiserRandom says that two runs on the same data differ.
	CodeDenoiserRandom = diag.CodeDenoiserRandom
	// CodeDenoiserDelays says that its output is shifted, which counts as error.
	CodeDenoiserDelays = diag.CodeDenoiserDelays
	// CodeDenoiserRescales says that its output has another gain or offset, which counts as error.
	CodeDenoiserRescales = diag.CodeDenoiserRescales
	// CodeRangeEdge says that its best value is the first or the last of a range.
	CodeRangeEdge = diag.CodeRangeEdge
)
