package tune

// Result is what [Tune] chose, and the evidence for it. Its JSON form is what
// `ogstune tune --format json` prints for one channel, and decodes into a
// [Recipe]. Every MSE is per sample, in the data's units squared.
type Result struct {
	Recipe

	// SigmaEstimated says that σ was measured, not given.
	SigmaEstimated bool `json:"sigma_estimated"`
	// SigmaStdError is the standard error of a measured σ.
	SigmaStdError float64 `json:"sigma_std_error"`
	// SigmaIsUpperBound says that the data look like one steady random process. σ is then
	// the floor of their spectrum, and the noise may be far less.
	SigmaIsUpperBound bool `json:"sigma_is_upper_bound,omitempty"`
	// NoiseVaries says that the noise was found to change over time.
	NoiseVaries bool `json:"noise_varies"`

	// Method is the rule that chose λ.
	Method Method `json:"method"`
	// LambdaInterval spans the values of λ whose risk the data cannot tell from
	// the least, at 95 %.
	LambdaInterval [2]float64 `json:"lambda_interval"`
	// Opinions holds the λ that each method picks on Curve, where it finds one.
	Opinions []Opinion `json:"opinions"`
	// Alpha is the fraction of pure noise that the filter's λ leaves, by rms,
	// before any Wiener step, averaging over shifts or blend.
	Alpha float64 `json:"alpha"`
	// AlphaIsBound says that the fraction is known only to be below Alpha.
	AlphaIsBound bool `json:"alpha_is_bound,omitempty"`

	// Risk is the error of the output: that of the blend, if there is one.
	Risk
	// MSEIsLowerBound says that the data contradict the noise model, so the true
	// error may lie above MSEInterval, and the true SNR below the estimates. That
	// goes for every risk in the result. Diagnostics say why.
	MSEIsLowerBound bool `json:"mse_is_lower_bound"`
	// SNRBefore and SNRAfter are estimated in dB. They are nil where the data
	// hold no measurable signal, noise or error.
	SNRBefore *float64 `json:"snr_before_db"`
	SNRAfter  *float64 `json:"snr_after_db"`
	// TrueSNRBefore and TrueSNRAfter are measured against [Settings.Truth].
	TrueSNRBefore *float64 `json:"true_snr_before_db,omitempty"`
	TrueSNRAfter  *float64 `json:"true_snr_after_db,omitempty"`

	// Loss is the dB by which a pooled or saved setting does worse on these data than this result.
	// It is an estimate, and can be slightly negative. [Batch.Tune] and [Batch.Judge] set it.
	Loss *float64 `json:"loss_db,omitempty"`
	// Losses, in a result from [Pool], holds that of each member, or nil for one without noise.
	Losses []*float64 `json:"-"`

	// Residual describes what the output takes from the data. It is nil for a
	// result from [Pool], and where too little is removed to check.
	Residual *Residual `json:"residual,omitempty"`

	// Envelope is nil unless the groups are periodic.
	Envelope *Envelope `json:"envelope_spectrum,omitempty"`

	// Curve is the risk of the chosen filter over increasing λ.
	Curve []Point `json:"curve"`
	// RunnersUp lists the next best filters, best first.
	RunnersUp []Candidate `json:"runners_up"`
	// ShapeMap holds the chosen filter with each of a grid of group shapes, each
	// at its own best λ. See [Settings.MapShapes].
	ShapeMap []Candidate `json:"shape_map,omitempty"`
	// Curves holds every combination of the settings' lists. See [Settings.Exhaustive].
	Curves []FilterCurve `json:"curves,omitempty"`
	// Tried counts the filters that were compared.
	Tried int `json:"tried"`

	// Samples is the size of the data. TunedSamples is smaller if the data were
	// long and the risks come from a sample of their blocks.
	Samples      int    `json:"samples"`
	TunedSamples int    `json:"tuned_samples"`
	Probes       int    `json:"probes"`
	Seed         uint64 `json:"seed"`

	// Notes say what was chosen and why, a sentence each.
	Notes []string `json:"notes"`
	// Diagnostics say why the result may not be what the caller expects.
	Diagnostics []Diagnostic `json:"diagnostics"`
	// Warnings are the texts of Diagnostics.
	Warnings []string `json:"warnings"`

	output *Output
}

// Gain returns the estimated fall in error, from the data to the output, in dB. Unlike an SNR, no offset
// changes it. It is nil where either SNR is, and at most this if MSEIsLowerBound. A report's JSON has it as gain_db.
func (r *Result) Gain() *float64 { return rise(r.SNRBefore, r.SNRAfter) }

// TrueGain is Gain, measured against [Settings.Truth].
func (r *Result) TrueGain() *float64 { return rise(r.TrueSNRBefore, r.TrueSNRAfter) }

func rise(before, after *float64) *float64 {
	if before == nil || after == nil {
		return nil
	}
	return new(*after - *before)
}

// Output returns the chosen recipe applied to the data that were tuned. It is
// nil for a result from [Pool] or from JSON.
func (r *Result) Output() *Output { return r.output }

// Release drops the result's hold on its data, after which Output returns nil.
func (r *Result) Release() { r.output = nil }

// Risk is an estimate of the mean squared error against the clean signal.
type Risk struct {
	// MSE is Stein's unbiased estimate. It can be negative by chance, or if σ
	// is overstated.
	MSE float64 `json:"mse"`
	// MSEInterval holds the true MSE with 95 % confidence. It includes the
	// error of a measured σ.
	MSEInterval [2]float64 `json:"mse_interval"`
	// TrueMSE is measured against [Settings.Truth].
	TrueMSE *float64 `json:"true_mse,omitempty"`
}

// Point is the risk at one λ.
type Point struct {
	Lambda float64 `json:"lambda"`
	Risk
}

// Candidate is a filter at the best λ found for it.
type Candidate struct {
	Filter
	Risk
	// Excess is its MSE above that of the chosen filter. Both are measured on
	// the same probes and samples, so it is far more exact than either MSE.
	Excess float64 `json:"excess_mse"`
	// Tied says that the data cannot tell it from the chosen filter, at 95 %.
	Tied bool `json:"tied"`
}

// FilterCurve is a filter at its best λ, with its whole curve.
type FilterCurve struct {
	Candidate
	// LambdaInterval spans the values of λ that do as well for this filter, at 95 %.
	LambdaInterval [2]float64 `json:"lambda_interval"`
	Curve          []Point    `json:"curve"`
}
