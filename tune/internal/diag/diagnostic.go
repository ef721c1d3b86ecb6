package diag

import (
	"fmt"

	"github.com/ogstune/ogstune/inverse"
)

// A Diagnostic says why a result may not be what the caller expects.
type Diagnostic struct {
	// Code is for programs, and stays the same from release to release.
	Code DiagnosticCode `json:"code"`
	// Text is for people, and may be reworded.
	Text string `json:"text"`
}

// A DiagnosticCode names a kind of [Diagnostic]. Later releases may add codes.
type DiagnosticCode string

// Codes about the data as a whole. Package tune says what each code means.
const (
	CodeAllZeros      DiagnosticCode = "all_zeros"
	CodeTooFewSamples DiagnosticCode = "too_few_samples"
	CodeNoNoise       DiagnosticCode = "no_noise"
	CodeAlreadyClean  DiagnosticCode = "already_clean"
	CodePureNoise     DiagnosticCode = "pure_noise"
	CodeRestored      DiagnosticCode = "restored"
	CodeGapTooLong    DiagnosticCode = "gap_too_long"
	CodePeaksKept     DiagnosticCode = "peaks_kept"
	CodeGaps          DiagnosticCode = "gaps"
	CodeNoSampleRate  DiagnosticCode = "no_sample_rate"
	CodeNoPeriod      DiagnosticCode = "no_period"
)

// Codes about the noise that was assumed.
const (
	CodeSigmaUncertain       DiagnosticCode = "sigma_uncertain"
	CodeSigmaOverstated      DiagnosticCode = "sigma_overstated"
	CodeNoiseMismatch        DiagnosticCode = "noise_mismatch"
	CodeErrorsRescaled       DiagnosticCode = "errors_rescaled"
	CodeErrorsDisagree       DiagnosticCode = "errors_disagree"
	CodeNegativeMSE          DiagnosticCode = "negative_mse"
	CodeSteadyTakenForNoise  DiagnosticCode = "steady_taken_for_noise"
	CodeSigmaUpperBound      DiagnosticCode = "sigma_upper_bound"
	CodeSteadyTakenForSignal DiagnosticCode = "steady_taken_for_signal"
)

// Codes about noise that is not steady and Gaussian. Each comes with
// [Result.MSEIsLowerBound].
const (
	CodeCounts         DiagnosticCode = "counts"
	CodeSpikes         DiagnosticCode = "spikes"
	CodeHum            DiagnosticCode = "hum"
	CodeClipped        DiagnosticCode = "clipped"
	CodeUnsteadyNoise  DiagnosticCode = "unsteady_noise"
	CodeCompressed     DiagnosticCode = "compressed"
	CodeStripes        DiagnosticCode = "stripes"
	CodeMagnitudeFloor DiagnosticCode = "magnitude_floor"
	CodeSharedNoise    DiagnosticCode = "shared_noise"
)

// Codes about the choice of λ.
const (
	CodeLambdaListEdge   DiagnosticCode = "lambda_list_edge"
	CodeLambdaSearchEdge DiagnosticCode = "lambda_search_edge"
	CodeMethodFailed     DiagnosticCode = "method_failed"
	CodeNotConverged     DiagnosticCode = "not_converged"
	CodeAlphaMissed      DiagnosticCode = "alpha_missed"
	CodeAlphaImprecise   DiagnosticCode = "alpha_imprecise"
)

func Newf(code DiagnosticCode, format string, args ...any) Diagnostic {
	return Diagnostic{code, fmt.Sprintf(format, args...)}
}

// Texts returns the texts of diagnostics. It is never nil.
func Texts(diagnostics []Diagnostic) []string {
	texts := make([]string, len(diagnostics))
	for i, d := range diagnostics {
		texts[i] = d.Text
	}
	return texts
}

// HiddenErrors holds, for each finding that makes the estimated MSE a lower
// bound, what SURE takes for signal although it is not.
var HiddenErrors = map[DiagnosticCode]string{
	CodeCounts:               "the noise grows with the level",
	CodeSpikes:               "spikes pass for signal",
	CodeErrorsDisagree:       "the error bars disagree with the scatter",
	CodeHum:                  "hum passes for signal",
	CodeClipped:              "the data are clipped",
	CodeRestored:             "restored samples are guesses",
	CodeUnsteadyNoise:        "the noise is not steady",
	CodeCompressed:           "compression has lost detail",
	CodeStripes:              "stripes pass for signal",
	CodeMagnitudeFloor:       "a floor of noise passes for signal",
	CodeSharedNoise:          "what the channels share may be noise",
	CodeSigmaUpperBound:      "signal may have been taken for noise",
	CodeSteadyTakenForSignal: "what was kept may be noise",
}

func HidesError(c DiagnosticCode) bool { return HiddenErrors[c] != "" }

// Codes about files.
const (
	CodeOutputAltered DiagnosticCode = "output_altered"
	CodeNotPooled     DiagnosticCode = "not_pooled"
	CodeSavedMismatch DiagnosticCode = "saved_mismatch"
	CodeOddMember     DiagnosticCode = "odd_member"
	CodeMixedSet      DiagnosticCode = "mixed_set"
)

// NotConverged is empty if the solver had settled.
func NotConverged(what string, change float64, rounds int) []Diagnostic {
	if (inverse.Status{Change: change}).Converged() {
		return nil
	}
	return []Diagnostic{Newf(CodeNotConverged, "%s has not converged: after %s the estimate still moves by %g %% a round. The problem need not be convex.",
		what, CountOf(rounds, "round"), TwoDigits(100*change))}
}
