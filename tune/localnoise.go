package tune

import (
	"math"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/stft"
)

// localNoise is all that transforms and SURE know of a noise model: how loud the
// noise of an excerpt is at each place. The zero value is white noise.
type localNoise struct {
	// powerAt fills dst with the noise power over σ² at one sample, at evenly
	// spaced frequencies from 0 to half the sample rate.
	powerAt func(dst []float64, at int)
	varies  bool
	// axes takes the place of powerAt in an array: its noise has the product of their spectra.
	axes []*noise.Profile
}

// isWhite is for a series.
func (n localNoise) isWhite() bool { return n.powerAt == nil }

// coloring returns what makes a probe look like the noise; nil if it does already.
func (n localNoise) coloring(l layout, frame int) (func([]float64), error) {
	if n.axes != nil {
		return n.arrayColoring(l)
	}
	if n.isWhite() {
		return nil, nil
	}
	transform, err := stft.New(frame)
	if err != nil {
		return nil, err
	}
	bins := transform.Bins()
	gain := make([]float64, transform.Frames(l.samples())*bins)
	for j := range len(gain) / bins {
		n.powerAt(gain[j*bins:][:bins], j*transform.Hop())
	}
	for i, power := range gain {
		gain[i] = math.Sqrt(power)
	}
	return func(b []float64) { transform.InverseWithGain(b, transform.Forward(nil, b), gain, len(b)) }, nil
}
