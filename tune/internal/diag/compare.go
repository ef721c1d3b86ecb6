package diag

// Codes about a denoiser in a comparison.
const (
	CodeDenoiserFailed   DiagnosticCode = "denoiser_failed"
	CodeDenoiserRough    DiagnosticCode = "denoiser_rough"
	CodeDenoiserRandom   DiagnosticCode = "denoiser_random"
	CodeDenoiserDelays   DiagnosticCode = "denoiser_delays"
	CodeDenoiserRescales DiagnosticCode = "denoiser_rescales"
	CodeRangeEdge        DiagnosticCode = "range_edge"
)
