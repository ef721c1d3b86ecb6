package tune

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/diag"
)

// NoiseReport is the noise that [Tune] would assume. Its JSON form is what
// `ogstune noise estimate --format json` prints for one channel.
type NoiseReport struct {
	// Sigma is the noise level; for coloured noise, its overall rms.
	Sigma         float64 `json:"sigma"`
	SigmaStdError float64 `json:"sigma_std_error"`
	// SigmaIsUpperBound is as in [Result].
	SigmaIsUpperBound bool       `json:"sigma_is_upper_bound,omitempty"`
	Noise             NoiseModel `json:"noise"`
	NoiseVaries       bool       `json:"noise_varies"`
	// NoiseSpectrum and NoiseSpectra are as in [Recipe].
	NoiseSpectrum []float64   `json:"noise_spectrum,omitempty"`
	NoiseSpectra  [][]float64 `json:"noise_spectra,omitempty"`
	// Detector is nil unless Noise is [Poisson].
	Detector *noise.Detector `json:"detector,omitempty"`
	// SNR is in dB, and nil where the data hold no measurable signal or noise.
	SNR     *float64 `json:"snr_db"`
	Samples int      `json:"samples"`
	// Diagnostics and Warnings are as in [Result].
	Diagnostics []Diagnostic `json:"diagnostics"`
	Warnings    []string     `json:"warnings"`
}

// MeasureNoise measures the noise in data. Of the settings it uses Noise, Detector,
// NoiseOnly and Workers.
func MeasureNoise(ctx context.Context, data Data, s *Settings) (_ *NoiseReport, err error) {
	defer heap.Catch(&err)
	only := &Settings{}
	if s != nil {
		only = &Settings{Noise: s.Noise, Detector: s.Detector, NoiseOnly: s.NoiseOnly, Workers: s.Workers}
	}
	t, err := newTuner(ctx, data, only)
	if err != nil {
		return nil, err
	}
	nd, m := t.data, &t.data.Noise
	record := m.Record()
	r := &NoiseReport{
		Sigma: m.Sigma, SigmaStdError: m.StdError, SigmaIsUpperBound: m.IsUpperBound, Noise: m.Model(), NoiseVaries: m.Varies(),
		NoiseSpectrum: record.Spectrum, NoiseSpectra: record.Spectra, Detector: record.Detector, Samples: nd.Samples(), Diagnostics: []Diagnostic{}, Warnings: []string{},
	}
	if m.Sigma == 0 {
		r.warn(Diagnostic{Code: nd.NoNoise().Code, Text: "The data hold no noise that can be measured."})
		return r, nil
	}
	r.setLevel(m.Level, nd.RMS())
	r.warn(t.check()...)
	return r, nil
}

// setLevel states the noise of data that have this rms.
func (r *NoiseReport) setLevel(level noise.Level, rms float64) {
	r.Sigma, r.SigmaStdError, r.SNR = level.Sigma, level.StdError, nil
	if excess := rms/r.Sigma*(rms/r.Sigma) - 1; excess > 4*r.SigmaStdError/r.Sigma {
		r.SNR = diag.Decibels(excess, 1)
	}
}

// check tests the noise that was assumed against the data's survey.
func (t *tuner) check() []Diagnostic {
	nd := t.data
	if nd.Noise.Sigma == 0 {
		return nil
	}
	y := floats.ScaleTo(make([]float64, len(nd.SurveyValues)), 1/nd.Noise.Sigma, nd.SurveyValues)
	return append(nd.Doubts(), nd.Check(y, nd.SurveySilence(), nd.Survey.Layout)...)
}

func (r *NoiseReport) warn(diagnostics ...Diagnostic) {
	r.Diagnostics = append(r.Diagnostics, diagnostics...)
	r.Warnings = diag.Texts(r.Diagnostics)
}
