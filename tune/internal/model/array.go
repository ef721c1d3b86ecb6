package model

import (
	"cmp"
	"context"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// arrayNoise is noise that is coloured along the axes of an array.
type arrayNoise struct {
	white
	axes  []*noise.Profile
	model NoiseModel
}

func (a arrayNoise) Model() NoiseModel { return a.model }

func (a arrayNoise) SeenFrom(func(int) int) domain.LocalNoise { return domain.LocalNoise{Axes: a.axes} }

var arrayEstimators = map[NoiseModel]func(noise.Array) (noise.ArrayProfile, error){
	AutoNoise: noise.Array.Detect,
	White:     noise.Array.White,
	Capped:    noise.Array.CappedProfile,
	Colored:   noise.Array.Profile,
}

func (nd *Data) surveyedArray() noise.Array {
	a := noise.Array{Values: samples.WithNaN(nd.SurveyValues, nd.surveyGaps), Shape: nd.Survey.Shape, Complex: nd.Parts == 2}
	if o := nd.Survey.OriginOf(nd.Input); o != nil {
		a.Planes, a.Weights = o.Planes, o.Weights
	}
	return a
}

func (nd *Data) measureArrayNoise(r Request) error {
	if r.Spectra != nil && r.Model != White {
		return nd.setSpectra(r.Spectra, r.Model)
	}
	p, err := arrayEstimators[r.Model](nd.surveyedArray())
	if err != nil {
		return err
	}
	nd.Noise.Level, nd.Noise.Clipped = p.Level, p.Clipped
	if r.Model != AutoNoise || p.Spectra == nil {
		return nd.setSpectra(p.Spectra, r.Model)
	}
	nd.Noise.detected = detected{steadyShare: nd.shareOf(p.Sigma), fallBack: func(context.Context) error {
		nd.Noise = Noise{Kind: white{}}
		return nd.measureArrayNoise(Request{Model: White})
	}}
	return nd.setSpectra(p.Spectra, Capped)
}

// copyArrayNoise takes the spectra from a sample of noise alone.
func (nd *Data) copyArrayNoise(only *Data) error {
	if only.Rank() != nd.Rank() {
		return nil
	}
	p, err := only.surveyedArray().Profile()
	if err != nil {
		return err
	}
	return nd.setSpectra(p.Spectra, Colored)
}

func (nd *Data) setSpectra(spectra [][]float64, model NoiseModel) error {
	if spectra == nil {
		return nil
	} else if len(spectra) != nd.Rank() {
		return diag.SettingsErrorf("the noise has spectra for %d axes, but the data are %s", len(spectra), nd.Describe())
	}
	a := arrayNoise{model: cmp.Or(model, Colored)}
	for _, spectrum := range spectra {
		p, err := noise.NewProfile(1, spectrum)
		if err != nil {
			return diag.SettingsError(err)
		}
		a.axes = append(a.axes, p)
	}
	nd.Noise.Kind = a
	return nil
}

func (a arrayNoise) Record() (r Record) {
	for _, p := range a.axes {
		r.Spectra = append(r.Spectra, p.Spectrum())
	}
	return r
}
