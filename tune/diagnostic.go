package tune

import "fmt"

// A Diagnostic says why a result may not be what the caller expects.
type Diagnostic struct {
	// Code is for programs, and stays the same from release to release.
	Code DiagnosticCode `json:"code"`
	// Text is for people, and may be reworded.
	Text string `json:"text"`
}

// A DiagnosticCode names a kind of [Diagnostic]. Later releases may add codes.
type DiagnosticCode string

// Codes about the data as a whole.
const (
	// CodeAllZeros says that the data are all zeros.
	CodeAllZeros DiagnosticCode = "all_zeros"
	// CodeTooFewSamples says that the data are too short to measure their noise.
	CodeTooFewSamples DiagnosticCode = "too_few_samples"
	// CodeNoNoise says that the data hold no noise that can be measured.
	CodeNoNoise DiagnosticCode = "no_noise"
	// CodeAlreadyClean says that the noise is far below the signal.
	CodeAlreadyClean DiagnosticCode = "already_clean"
	// CodePureNoise says that no signal stands out from the noise.
	CodePureNoise DiagnosticCode = "pure_noise"
	// CodeRestored says that samples were filled or declipped, so [Result.MSEIsLowerBound] is set.
	CodeRestored DiagnosticCode = "restored"
	// CodeGapTooLong says that some of the gaps that were filled are too long to restore.
	CodeGapTooLong DiagnosticCode = "gap_too_long"
	// CodeGaps says that samples are missing, and stay so in the output.
	CodeGaps DiagnosticCode = "gaps"
	// CodeNoSampleRate says that a frequency in Hz could not be used, for want of a sample rate.
	CodeNoSampleRate DiagnosticCode = "no_sample_rate"
	// CodeNoPeriod says that a period was looked for, and none stands out.
	CodeNoPeriod DiagnosticCode = "no_period"
)

// Codes about the noise that was assumed.
const (
	// CodeSigmaUncertain says that there is little noise alone to measure σ on.
	CodeSigmaUncertain DiagnosticCode = "sigma_uncertain"
	// CodeSigmaOverstated says that the σ given, or measured on a sample of the
	// noise, is more than the data hold.
	CodeSigmaOverstated DiagnosticCode = "sigma_overstated"
	// CodeNegativeMSE says that the estimated MSE is below zero.
	CodeNegativeMSE DiagnosticCode = "negative_mse"
	// CodeSteadyTakenForNoise says that most of the data were taken for coloured
	// noise, and might be a steady signal.
	CodeSteadyTakenForNoise DiagnosticCode = "steady_taken_for_noise"
	// CodeSteadyTakenForSignal says that a steady part of the data was kept, and
	// might be coloured noise.
	CodeSteadyTakenForSignal DiagnosticCode = "steady_taken_for_signal"
)

// Codes about noise that is not steady and Gaussian. Each comes with
// [Result.MSEIsLowerBound].
const (
	// CodeCounts says that the noise grows with the level, as in counts, and that the
	// model [Poisson] is not used or does not fit.
	CodeCounts DiagnosticCode = "counts"
	// CodeSpikes says that lone samples lie far from their neighbours.
	CodeSpikes DiagnosticCode = "spikes"
	// CodeHum says that the data hold mains hum.
	CodeHum DiagnosticCode = "hum"
	// CodeClipped says that samples pile up at an end of the range.
	CodeClipped DiagnosticCode = "clipped"
	// CodeUnsteadyNoise says that the noise changes over time, or has events
	// that pass for signal.
	CodeUnsteadyNoise DiagnosticCode = "unsteady_noise"
)

// Codes about the choice of λ.
const (
	// CodeLambdaListEdge says that the best of the λ listed is the first or the last.
	CodeLambdaListEdge DiagnosticCode = "lambda_list_edge"
	// CodeLambdaSearchEdge says that the search for λ ended at one of its limits.
	CodeLambdaSearchEdge DiagnosticCode = "lambda_search_edge"
	// CodeMethodFailed says that the method asked for found no λ, so SURE chose.
	CodeMethodFailed DiagnosticCode = "method_failed"
	// CodeNotConverged says that the solver for deconvolving, filling or declipping had not settled.
	CodeNotConverged DiagnosticCode = "not_converged"
	// CodeAlphaImprecise says that the λ for a target α is less precise than usual.
	CodeAlphaImprecise DiagnosticCode = "alpha_imprecise"
)

func diagnose(code DiagnosticCode, format string, args ...any) Diagnostic {
	return Diagnostic{code, fmt.Sprintf(format, args...)}
}

// sentences returns the texts of diagnostics. It is never nil.
func sentences(diagnostics []Diagnostic) []string {
	texts := make([]string, len(diagnostics))
	for i, d := range diagnostics {
		texts[i] = d.Text
	}
	return texts
}

func (r *Result) warn(diagnostics ...Diagnostic) {
	r.Diagnostics = append(r.Diagnostics, diagnostics...)
	r.Warnings = sentences(r.Diagnostics)
	for _, d := range diagnostics {
		r.MSEIsLowerBound = r.MSEIsLowerBound || d.Code.hidesError()
	}
}

func (r *NoiseReport) warn(diagnostics ...Diagnostic) {
	r.Diagnostics = append(r.Diagnostics, diagnostics...)
	r.Warnings = sentences(r.Diagnostics)
}
