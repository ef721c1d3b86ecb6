package tune

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/stft"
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

func (nd *noisyData) surveyedArray() noise.Array {
	return noise.Array{Values: withNaN(nd.surveyValues, nd.surveyGaps), Shape: nd.survey.shape, Complex: nd.parts == 2}
}

func (nd *noisyData) measureArrayNoise(r noiseRequest) error {
	if r.spectra != nil {
		return nd.setSpectra(r.spectra, r.model)
	}
	p, err := arrayEstimators[r.model](nd.surveyedArray())
	if err != nil {
		return err
	}
	nd.noise.Level = p.Level
	err = nd.setSpectra(p.Spectra, r.model)
	if r.model == AutoNoise && p.Spectra != nil {
		_, scatter, _ := nd.scatter()
		nd.noise.array.model, nd.noise.array.detected, nd.noise.steadyShare = Capped, true, p.Sigma/scatter*(p.Sigma/scatter)
	}
	return err
}

// copyArrayNoise takes the spectra from a sample of noise alone.
func (nd *noisyData) copyArrayNoise(only *noisyData) error {
	if only.rank() != nd.rank() {
		return nil
	}
	p, err := only.surveyedArray().Profile()
	if err != nil {
		return err
	}
	return nd.setSpectra(p.Spectra, Colored)
}

func (nd *noisyData) setSpectra(spectra [][]float64, model NoiseModel) error {
	if spectra != nil && len(spectra) != nd.rank() {
		return settingsErrorf("the noise has spectra for %d axes, but the data are %s", len(spectra), nd.describe())
	}
	a := arrayNoise{model: cmp.Or(model, Colored)}
	for _, spectrum := range spectra {
		p, err := noise.NewProfile(1, spectrum)
		if err != nil {
			return settingsError{err}
		}
		a.axes = append(a.axes, p)
	}
	nd.noise.array = a
	return nil
}

func (a arrayNoise) spectra() (spectra [][]float64) {
	for _, p := range a.axes {
		spectra = append(spectra, p.Spectrum())
	}
	return spectra
}

// binPowers returns the noise power over σ² in each bin of a grid with this frame.
func (n localNoise) binPowers(g *stft.Grid, frame []int) []float64 {
	powers := []float64{1}
	for axis, bins := range g.Bins() {
		spectrum := slices.Repeat([]float64{1}, frame[axis]/2+1)
		if frame[axis] > 1 && n.axes != nil {
			n.axes[axis].PowerAt(spectrum, 0)
		}
		finer := make([]float64, 0, len(powers)*bins)
		for _, outer := range powers {
			for bin := range bins {
				at := math.Round(math.Abs(g.Frequency(axis, bin)) * float64(frame[axis]))
				finer = append(finer, max(faintest, outer*spectrum[int(at)]))
			}
		}
		powers = finer
	}
	return powers
}

// arrayColoring filters a probe in frames as fine as the spectra.
func (n localNoise) arrayColoring(l layout) (func([]float64), error) {
	frame := make([]int, l.rank())
	for axis, p := range n.axes {
		if frame[axis] = 1; len(p.Spectrum()) > 2 {
			frame[axis] = 2 * min(len(p.Spectrum())-1, 32)
		}
	}
	g, err := newGrid(l.shape, l.parts, frame, nil)
	if err != nil {
		return nil, err
	}
	powers := n.binPowers(g, frame)
	return func(b []float64) {
		coef := g.Forward(nil, b)
		blocks := len(coef) / len(powers)
		for bin, power := range powers {
			floats.Scale(math.Sqrt(power), numeric.Floats(coef[bin*blocks:][:blocks]))
		}
		g.Inverse(b, coef, nil)
	}, nil
}
