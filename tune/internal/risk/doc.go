// Package risk poses SURE for the output that will be written, with its baseline, silence,
// gaps, colour and counts. An [Estimator] holds the data and their probes in units of σ,
// and a [Trial] is one denoiser under test on it.
package risk
