package model

import (
	"cmp"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// arrayNoise is noise that is coloured along the axes of an array. The zero value is white.
type arrayNoise struct {
	axes  []*noise.Profile
	model NoiseModel
	// detected says that the model was not the caller's, so it must give way to white in doubt.
	detected bool
}

var arrayEstimators = map[NoiseModel]func(noise.Array) (noise.ArrayProfile, error){
	AutoNoise: noise.Array.Detect,
	Capped:    noise.Array.CappedProfile,
	Colored:   noise.Array.Profile,
}

func (nd *Data) surveyedArray() noise.Array {
	return noise.Array{Values: samples.WithNaN(nd.SurveyValues, nd.surveyGaps), Shape: nd.Survey.Shape, Complex: nd.Parts == 2}
}

func (nd *Data) measureArrayNoise(r Request) error {
	if r.Spectra != nil {
		return nd.setSpectra(r.Spectra, r.Model)
	}
	p, err := arrayEstimators[r.Model](nd.surveyedArray())
	if err != nil {
		return err
	}
	nd.Noise.Level = p.Level
	err = nd.setSpectra(p.Spectra, r.Model)
	if r.Model == AutoNoise && p.Spectra != nil {
		_, scatter, _ := nd.Scatter()
		nd.Noise.Array.model, nd.Noise.Array.detected, nd.Noise.steadyShare = Capped, true, p.Sigma/scatter*(p.Sigma/scatter)
	}
	return err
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
	if spectra != nil && len(spectra) != nd.Rank() {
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
	nd.Noise.Array = a
	return nil
}

func (a arrayNoise) Spectra() (spectra [][]float64) {
	for _, p := range a.axes {
		spectra = append(spectra, p.Spectrum())
	}
	return spectra
}
