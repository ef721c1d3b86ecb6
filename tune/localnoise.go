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
	// The gains are not kept: they are as large as a probe, and are needed only at the start.
	return func(b []float64) {
		coef, gain := transform.Forward(nil, b), make([]float64, transform.Bins())
		for j := range transform.Frames(len(b)) {
			if n.varies || j == 0 {
				n.powerAt(gain, j*transform.Hop())
				for bin, power := range gain {
					gain[bin] = math.Sqrt(power)
				}
			}
			for bin, c := range coef[j*len(gain):][:len(gain)] {
				coef[j*len(gain)+bin] = complex(gain[bin]*real(c), gain[bin]*imag(c))
			}
		}
		transform.Inverse(b, coef, len(b))
	}, nil
}
