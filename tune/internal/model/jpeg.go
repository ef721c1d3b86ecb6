package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/screen"
)

// jpegNoise is what compression has left of a picture's noise. Most fine coefficients were rounded
// to zero, and the few that were not are as large as the coarse ones. So a filter allows for white
// noise of the level σ, which is that of the coarse ones, while risks count only what is left.
type jpegNoise struct {
	white
	axes []*noise.Profile // the shape of what is left
	left float64          // its power over σ²
}

// jpegSwell is that of [sure.Problem]. What rounding leaves comes in bursts, which pass a filter
// more readily than Gaussian noise of their power. It is the weight of babble.
const jpegSwell = 1.6

// usualStep is [screen.Compression.Step] in grey levels at the usual quality, 75.
const usualStep = 8

func (jpegNoise) Model() NoiseModel      { return JPEG }
func (jpegNoise) Allowances() Allowances { return Allowances{Swell: jpegSwell, Bursts: jpegSwell - 1} }

func (j jpegNoise) Record() Record {
	r := arrayNoise{axes: j.axes}.Record()
	for _, spectrum := range r.Spectra {
		floats.Scale(math.Sqrt(j.left), spectrum)
	}
	r.Note = "JPEG has smoothed the noise, so σ is its level at the coarser scales, which compression leaves."
	return r
}

func (j jpegNoise) SeenFrom(func(int) int) domain.LocalNoise {
	return domain.LocalNoise{Thinned: func(l samples.Layout) (func([]float64), error) {
		color, err := domain.LocalNoise{Axes: j.axes}.Coloring(l, 0)
		return func(b []float64) {
			color(b)
			floats.Scale(math.Sqrt(j.left), b)
		}, err
	}}
}

func (jpegNoise) check(*Data, []float64, []bool, samples.Layout) []diag.Diagnostic {
	return []diag.Diagnostic{{Code: diag.CodeCompressed, Text: "The picture has been through JPEG. The detail that it lost is not restored, " +
		"and its coarsest blotches pass for signal, so the true error is above the estimate."}}
}

// measureJPEG adopts the model [JPEG] if it is asked for, or is left open and the samples show its trace.
func (nd *Data) measureJPEG(r Request) (adopted bool, err error) {
	asked, isPicture := r.Model == JPEG, nd.Rank() == 2 && nd.Parts == 1
	switch {
	case asked && (!isPicture || min(nd.Shape[0], nd.Shape[1]) < smallestPicture):
		return false, diag.SettingsErrorf("the noise model jpeg is for real pictures of %d samples or more each way, and the data are %s", smallestPicture, nd.Describe())
	case asked && r.NoiseOnly != nil:
		return false, diag.SettingsErrorf("the noise model jpeg is measured in the picture itself, not in a sample of noise")
	case !asked && (r.Model != AutoNoise || r.Sigma > 0 || r.NoiseOnly != nil || r.Detector != nil || !isPicture || min(nd.Shape[0], nd.Shape[1]) < smallestPicture):
		return false, nil
	}
	planes := nd.planes()
	level := screen.GreyLevel(planes[len(planes)/2])
	if level == 0 && !asked {
		return false, nil
	}
	luma := nd.plane(lumaOf(planes))
	compression, found := screen.Compression{}, false
	if level > 0 {
		compression, found = screen.FindJPEG(luma, level)
	}
	if !found && !asked {
		return false, nil
	}
	if !found { // the picture has been resized or edited since
		compression.Step = usualStep * level
	}
	own := patchesOf(nd.plane(nd.Values), compression, level)
	power := own.noisePower(compression.Step)
	if len(planes) > 1 {
		// Brightness is the sum of the planes over the root of their number. Colour is taken to have its noise.
		power = min(patchesOf(luma, compression, level).noisePower(compression.Step)*float64(len(planes)), own.mostNoise())
	}
	// Chance adds little to the error that texture brings.
	const relativeError = 0.05
	nd.Noise.Level = noise.Level{Sigma: math.Sqrt(power), StdError: relativeError * math.Sqrt(power)}
	if r.Sigma > 0 {
		nd.Noise.Level, nd.Noise.Source = noise.Level{Sigma: r.Sigma}, SigmaGiven
	}
	j := jpegNoise{}
	if j.axes, j.left = own.spectra(nd.Noise.Sigma); j.left == 0 {
		nd.Noise.Level = noise.Level{}
		return true, nil
	}
	// A flat block is the work of rounding, and its edges are noise.
	nd.Noise.Kind, nd.Silence, nd.silent = j, silence.Rule{}, nil
	return true, nil
}

// ShowsJPEG reports whether the red, green and blue of a picture have been through JPEG. Its noise
// can then be measured only in their mix.
func ShowsJPEG(colours []samples.Data) bool {
	var planes [][]float64
	for _, d := range colours {
		if len(d.Shape) != 2 || len(d.Real) == 0 || slices.Min(d.Shape) < smallestPicture {
			return false
		}
		planes = append(planes, d.Real)
	}
	level, shape := screen.GreyLevel(planes[len(planes)/2]), colours[0].Shape
	if level == 0 {
		return false
	}
	_, found := screen.FindJPEG(screen.Plane{Values: lumaOf(planes), Height: shape[0], Width: shape[1]}, level)
	return found
}

// planes returns the file's own channels of an array: those that it is a mix of, or itself.
func (nd *Data) planes() [][]float64 {
	if nd.Origin != nil {
		return nd.Origin.Planes
	}
	return [][]float64{nd.Values}
}

func (nd *Data) plane(values []float64) screen.Plane {
	return screen.Plane{Values: values, Height: nd.Shape[0], Width: nd.Shape[1]}
}

// lumaOf weighs red, green and blue as JFIF does.
func lumaOf(planes [][]float64) []float64 {
	weights := []float64{0.299, 0.587, 0.114}
	if len(planes) != len(weights) {
		return planes[0]
	}
	luma := make([]float64, len(planes[0]))
	for c, weight := range weights {
		floats.AddScaled(luma, weight, planes[c])
	}
	return luma
}
