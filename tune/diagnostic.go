package tune

import "github.com/ogstune/ogstune/tune/internal/diag"

// A Diagnostic is a warning: a sentence for people, and a code that a program can test.
//
// Fields: Code, Text. See [diag.Diagnostic].
type Diagnostic = diag.Diagnostic

// A DiagnosticCode is one of the constants whose names start with Code.
//
// See [diag.DiagnosticCode].
type DiagnosticCode = diag.DiagnosticCode

// Codes about the data as a whole.
const (
	// CodeAllZeros says that the data are all zeros.
	CodeAllZeros = diag.CodeAllZeros
	// CodeTooFewSamples says that the data are too short to measure their noise.
	CodeTooFewSamples = diag.CodeTooFewSamples
	// CodeNoNoise says that the data hold no noise that can be measured.
	CodeNoNoise = diag.CodeNoNoise
	// CodeAlreadyClean says that the noise is far below the signal.
	CodeAlreadyClean = diag.CodeAlreadyClean
	// CodePureNoise says that no signal stands out from the noise.
	CodePureNoise = diag.CodePureNoise
	// CodeRestored says that samples were filled or declipped, so [Result.MSEIsLowerBound] is set.
	CodeRestored = diag.CodeRestored
	// CodeGapTooLong says that some of the gaps that were filled are too long to restore.
	CodeGapTooLong = diag.CodeGapTooLong
	// CodePeaksKept lists the narrow peaks that despiking took for signal.
	CodePeaksKept = diag.CodePeaksKept
	// CodeGaps says that samples are missing, and stay so in the output.
	CodeGaps = diag.CodeGaps
	// CodeNoSampleRate says that a frequency in Hz could not be used, for want of a sample rate.
	CodeNoSampleRate = diag.CodeNoSampleRate
	// CodeNoPeriod says that a period was looked for, and none stands out.
	CodeNoPeriod = diag.CodeNoPeriod
)

// Codes about the noise that was assumed.
const (
	// CodeSigmaUncertain says that there is little noise alone to measure σ on.
	CodeSigmaUncertain = diag.CodeSigmaUncertain
	// CodeSigmaOverstated says that the σ given, or measured on a sample of the
	// noise, is more than the data hold.
	CodeSigmaOverstated = diag.CodeSigmaOverstated
	// CodeSigmaUpperBound says that the data look like one steady random process, so that
	// [Result.SigmaIsUpperBound] and [Result.MSEIsLowerBound] are set.
	CodeSigmaUpperBound = diag.CodeSigmaUpperBound
	// CodeNoiseMismatch says that the data hold more noise than was pinned, or noise of another model.
	CodeNoiseMismatch = diag.CodeNoiseMismatch
	// CodeErrorsRescaled says that the data's Errors were wrong by a factor, and were scaled: see [Recipe.ErrorScale].
	CodeErrorsRescaled = diag.CodeErrorsRescaled
	// CodeErrorsDisagree says that they seem wrong by a factor, and were used as they are. [Result.MSEIsLowerBound] is set.
	CodeErrorsDisagree = diag.CodeErrorsDisagree
	// CodeNegativeMSE says that the estimated MSE is below zero.
	CodeNegativeMSE = diag.CodeNegativeMSE
	// CodeSteadyTakenForNoise says that most of the data were taken for coloured
	// noise, and might be a steady signal.
	CodeSteadyTakenForNoise = diag.CodeSteadyTakenForNoise
	// CodeSteadyTakenForSignal says that a steady part of the data was kept, and
	// might be coloured noise.
	CodeSteadyTakenForSignal = diag.CodeSteadyTakenForSignal
)

// Codes about noise that is not steady and Gaussian. Each comes with
// [Result.MSEIsLowerBound].
const (
	// CodeCounts says that the noise grows with the level, as in counts, and that the
	// model [Poisson] is not used or does not fit.
	CodeCounts = diag.CodeCounts
	// CodeSpikes says that lone samples lie far from their neighbours.
	CodeSpikes = diag.CodeSpikes
	// CodeHum says that the data hold mains hum.
	CodeHum = diag.CodeHum
	// CodeClipped says that samples pile up at an end of the range.
	CodeClipped = diag.CodeClipped
	// CodeUnsteadyNoise says that the noise changes over time, or has events
	// that pass for signal.
	CodeUnsteadyNoise = diag.CodeUnsteadyNoise
	// CodeCompressed says that a picture has been through JPEG, whose losses are not undone.
	CodeCompressed = diag.CodeCompressed
	// CodeStripes says that the rows or columns of an array each have an offset of their own.
	CodeStripes = diag.CodeStripes
	// CodeMagnitudeFloor says that an array holds the magnitudes of complex data, as in MRI,
	// so that noise lifts its dark parts.
	CodeMagnitudeFloor = diag.CodeMagnitudeFloor
	// CodeSharedNoise says that channels share something that looks like noise, and that it is kept as signal.
	CodeSharedNoise = diag.CodeSharedNoise
)

// Codes about the choice of λ.
const (
	// CodeLambdaListEdge says that the best of the λ listed is the first or the last.
	CodeLambdaListEdge = diag.CodeLambdaListEdge
	// CodeLambdaSearchEdge says that the search for λ ended at one of its limits.
	CodeLambdaSearchEdge = diag.CodeLambdaSearchEdge
	// CodeMethodFailed says that the method asked for found no λ, so SURE chose.
	CodeMethodFailed = diag.CodeMethodFailed
	// CodeNotConverged says that the solver for deconvolving, filling or declipping had not settled.
	CodeNotConverged = diag.CodeNotConverged
	// CodeAlphaMissed says that the noise is not the steady Gaussian noise in which a target α holds. See [Recipe.LeftInQuiet].
	CodeAlphaMissed = diag.CodeAlphaMissed
	// CodeAlphaImprecise says that the λ for a target α is less precise than usual.
	CodeAlphaImprecise = diag.CodeAlphaImprecise
)

// Codes about files.
const (
	// CodeOutputAltered says that the output's format could not hold the values as they are.
	CodeOutputAltered = diag.CodeOutputAltered
	// CodeNotPooled says that no one setting stands for all channels or files.
	CodeNotPooled = diag.CodeNotPooled
	// CodeSavedMismatch says that a saved setting was tuned on data of another rate or layout.
	CodeSavedMismatch = diag.CodeSavedMismatch
	// CodeOddMember says that one setting for all serves some files or channels badly, or has given way to an odd one.
	CodeOddMember = diag.CodeOddMember
	// CodeMixedSet says that the files or channels differ in their noise model or sample rate.
	CodeMixedSet = diag.CodeMixedSet
)

// ErrSettings matches, under [errors.Is], an error that comes from settings or a
// recipe that are out of range, at odds with each other, or unsuited to the data.
var ErrSettings = diag.ErrSettings
