package samples

import (
	"math"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
)

// Layout is the geometry of data.
type Layout struct {
	Shape ogs.Shape // without axes of length 1
	Given ogs.Shape // with them
	Parts int       // real values in a sample
	Rate  float64
}

func (l Layout) Rank() int { return len(l.Shape) }

func (l Layout) Samples() int { return l.Shape.Size() }

// IsSeries holds for real data of rank 1, which can be read in blocks.
func (l Layout) IsSeries() bool { return l.Rank() == 1 && l.Parts == 1 }

func (l Layout) IsComplexSeries() bool { return l.Rank() == 1 && l.Parts == 2 }

func (l Layout) IsAudio() bool { return l.IsSeries() && l.Rate >= numeric.AudioRate }

// Data wraps values as Data of this layout.
func (l Layout) Data(values []float64) Data {
	d := Data{Shape: l.Given, Real: values, SampleRate: l.Rate}
	if l.Parts == 2 {
		d.Real, d.Complex = nil, numeric.Complex(values)
	}
	return d
}

// Reshaped returns the layout of a part of the data, or of a padded copy.
func (l Layout) Reshaped(shape ogs.Shape) Layout {
	l.Shape, l.Given = shape, shape
	return l
}

// Hertz is what cycles a sample are multiplied by for a [Tone].
func (l Layout) Hertz() float64 {
	if l.Rate == 0 {
		return 1
	}
	return l.Rate
}

// ShortestFrame is the least that is used unasked.
const ShortestFrame = 16

func (l Layout) DefaultFrame() int {
	if l.IsAudio() {
		return stft.SmoothLength(int(min(math.Round(numeric.AudioFrame*l.Rate), stft.MaxFrame)))
	}
	frame := 512
	for frame > ShortestFrame && frame > l.Samples()/8 {
		frame /= 2
	}
	return frame
}

// FitsSamples reports whether k is a group shape for the samples themselves. It
// may have an axis of length 1 wherever the data were given one.
func (l Layout) FitsSamples(k ogs.Shape) bool {
	return len(k) == l.Rank() || len(k) == len(l.Given) && l.Squeeze(k).Size() == k.Size()
}

func (l Layout) Squeeze(k ogs.Shape) ogs.Shape {
	var kept ogs.Shape
	for axis, n := range l.Given {
		if n > 1 {
			kept = append(kept, k[axis])
		}
	}
	return kept
}

func (l Layout) Describe() string {
	return []string{"real", "complex"}[l.Parts-1] + " of shape " + l.Shape.String()
}
