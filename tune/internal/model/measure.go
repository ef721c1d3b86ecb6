package model

import (
	"context"
	"fmt"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// Request is what the caller knows of the noise.
type Request struct {
	Model     NoiseModel
	Sigma     float64 // 0: measure it
	Spectrum  []float64
	Spectra   [][]float64 // of an array
	NoiseOnly *samples.Data
	Detector  *noise.Detector
	// OnlySpectral keeps a model that is left open to those that [Noise.Profile] can state.
	OnlySpectral bool
}

// Measure gives the data the boldest reading of their noise that the request leaves open.
// Only package decide calls it.
func (nd *Data) Measure(ctx context.Context, r Request) (err error) {
	isOpen := r.Sigma == 0 && r.NoiseOnly == nil && r.Detector == nil && !r.OnlySpectral
	if r.Model == Varying || r.Model == AutoNoise && isOpen && nd.Errors != nil {
		return nd.measureVarying(ctx, r)
	}
	if adopted, err := nd.measureJPEG(r); adopted || err != nil {
		return err
	}
	recorded := *nd
	if adopted, err := nd.measureCounts(r); err != nil || adopted && (r.Model != AutoNoise || !isOpen) {
		return err
	} else if adopted {
		if byPlace, err := nd.variesByPlace(&recorded); !byPlace || err != nil {
			return err
		}
		*nd = recorded
	}
	if err := nd.measureSteady(ctx, r); err != nil || !isOpen || r.Model > White {
		return err
	}
	return nd.reconsiderByPlace(ctx, r.Model)
}

// measureSteady is Measure for the models that have one level, or a spectrum.
func (nd *Data) measureSteady(ctx context.Context, r Request) (err error) {
	if r.Model == AutoNoise && (r.Sigma > 0 && r.Spectrum == nil && r.Spectra == nil || nd.IsComplexSeries()) {
		r.Model = White
	}
	if r.Model != White && nd.IsComplexSeries() {
		return diag.SettingsErrorf("coloured noise cannot be modelled in complex data of rank 1")
	} else if r.Model != White && (r.Spectrum != nil && nd.Rank() > 1 || r.Spectra != nil && nd.Rank() == 1) {
		return diag.SettingsErrorf("the noise's spectrum was measured on data of another rank than these, which are %s", nd.Describe())
	}
	m := &nd.Noise
	switch {
	case r.NoiseOnly != nil:
		m.Source = SigmaFromNoiseOnly
		if err = nd.measureNoiseOnly(r); err != nil {
			err = fmt.Errorf("the noise-only sample: %w", err)
		}
	case r.Model == White && r.Sigma > 0:
	case r.Model == White && nd.Rank() == 1:
		m.Level, err = nd.WhiteLevel()
	case nd.Rank() > 1:
		err = nd.measureArrayNoise(r)
	case r.Spectrum != nil:
		var p *noise.Profile
		if p, err = noise.NewProfile(r.Sigma, r.Spectrum); err == nil {
			m.setProfiles([]*noise.Profile{p}, nd.Samples())
		}
	default:
		err = nd.measureProfiles(ctx, r.Model)
	}
	if r.Sigma > 0 {
		m.Level, m.Source = noise.Level{Sigma: r.Sigma}, SigmaGiven
	}
	return err
}

// detected is what goes with a kind of noise that the caller did not name.
type detected struct {
	// steadyShare is the part of the data's power that was taken for coloured noise.
	steadyShare float64
	// passedOver is the part that a bolder reading would have removed; 0 if there was no such reading.
	passedOver float64
	// fallBack, if not nil, turns to the next more cautious reading.
	fallBack func(context.Context) error
}

// MayMisfit reports whether the noise has a measured spectrum, which finer frames than its own may find wrong.
func (m *Noise) MayMisfit() bool {
	return m.Source == SigmaFromData && !m.Clipped && (m.Model() == Capped || m.Model() == Colored)
}

// CanFallBack reports whether there is a more cautious reading.
func (m *Noise) CanFallBack() bool { return m.detected.fallBack != nil }

// FallBack turns to the next more cautious reading.
func (nd *Data) FallBack(ctx context.Context) error { return nd.Noise.detected.fallBack(ctx) }

// shareOf returns the part of the data's power that noise of this level is.
func (nd *Data) shareOf(sigma float64) float64 {
	_, scatter, _ := nd.Scatter()
	return min(1, sigma/scatter*(sigma/scatter))
}

// ProbeFrame is the length of the frames in which probes are coloured.
func (nd *Data) ProbeFrame() int {
	if nd.Noise.Source != SigmaFromNoiseOnly { // only such a spectrum has tones
		return nd.DefaultFrame()
	}
	return max(nd.DefaultFrame(), nd.Noise.Allowances().Frame)
}

// SteadyShare is the part of the data's power that was taken for coloured noise without the caller's word.
func (m *Noise) SteadyShare() float64 { return m.detected.steadyShare }
