package domain

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/uneven"
)

// LocalNoise is all that transforms and SURE know of a noise model: how loud the
// noise of an excerpt is at each place. The zero value is white noise.
type LocalNoise struct {
	// PowerAt fills dst with the noise power over σ² at one sample, at evenly
	// spaced frequencies from 0 to half the sample rate.
	PowerAt func(dst []float64, at int)
	Varies  bool
	// Axes takes the place of PowerAt in an array: its noise has the product of their spectra.
	Axes []*noise.Profile
	// Thinned, if not nil, colours the probes of noise of which less is left than a filter is to allow for.
	Thinned func(samples.Layout) (func([]float64), error)
	// Levels, if not nil, takes the place of both: the noise is white, with a variance for each sample. Coloring leaves it out.
	Levels *uneven.Levels
}

// isWhite is for a series.
func (n LocalNoise) isWhite() bool { return n.PowerAt == nil }

// Coloring returns what makes a probe look like the noise; nil if it does already.
func (n LocalNoise) Coloring(l samples.Layout, frame int) (func([]float64), error) {
	if n.Thinned != nil {
		return n.Thinned(l)
	}
	if n.Axes != nil {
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
			if n.Varies || j == 0 {
				n.PowerAt(gain, j*transform.Hop())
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

// binPowers returns the noise power over σ² in each bin of a grid with this frame.
func (n LocalNoise) binPowers(g *stft.Grid, frame []int) []float64 {
	powers := []float64{1}
	for axis, bins := range g.Bins() {
		spectrum := slices.Repeat([]float64{1}, frame[axis]/2+1)
		if frame[axis] > 1 && n.Axes != nil {
			n.Axes[axis].PowerAt(spectrum, 0)
		}
		finer := make([]float64, 0, len(powers)*bins)
		for _, outer := range powers {
			for bin := range bins {
				at := math.Round(math.Abs(g.Frequency(axis, bin)) * float64(frame[axis]))
				finer = append(finer, max(Faintest, outer*spectrum[int(at)]))
			}
		}
		powers = finer
	}
	return powers
}

// arrayColoring filters a probe in frames as fine as the spectra.
func (n LocalNoise) arrayColoring(l samples.Layout) (func([]float64), error) {
	frame := make([]int, l.Rank())
	for axis, p := range n.Axes {
		if frame[axis] = 1; len(p.Spectrum()) > 2 {
			frame[axis] = 2 * min(len(p.Spectrum())-1, 32)
		}
	}
	g, err := newGrid(l.Shape, l.Parts, frame, nil)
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

// Faintest keeps the whitening finite where a band or a segment has no noise.
const Faintest = 1e-14
