package mix

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/mend"
	"github.com/ogstune/ogstune/internal/opponent"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// ColourNote says what is done with colours.
const ColourNote = "Red, green and blue are taken as brightness and two differences of colour; --joint no keeps them apart, and --channels none takes the array as it is."

// Colours returns the mix of red, green and blue, which are the first three channels.
func Colours(channels []*model.Data) *Mix {
	m := newMix(Colour, channels, []int{0, 1, 2})
	m.Notes, m.Levels = []string{ColourNote}, make([]float64, 3)
	var levels []float64
	power := 0.0
	for c, nd := range m.members {
		m.Weights, levels = append(m.Weights, slices.Clone(opponent.Axes[c][:])), append(levels, nd.Noise.Sigma)
		power += stabilisedPower(nd) / 3
	}
	// Counts are quiet in the shadows, and so is what stands in a gap. Only the colours know of either.
	hasGaps := slices.ContainsFunc(m.members, func(nd *model.Data) bool { return nd.Missing > 0 })
	if m.IsWhite && slices.Min(levels) > 0 && (m.HasCounts() || hasGaps) {
		m.evenOut(levels)
		m.Levels = slices.Repeat([]float64{m.unit * math.Sqrt(power)}, 3)
	}
	if !m.HasCounts() || m.Scales == nil {
		m.Scales = []float64{1, 1, 1}
	}
	return m
}

// stabilisedPower is the mean power of a channel's noise as it enters the mix, over σ². That of a few counts stays
// under 1: at a level where a share p of the samples count nothing, it is within 0.02 of 1 − p^1.2.
func stabilisedPower(nd *model.Data) float64 {
	d := nd.Noise.Record().Detector
	if d == nil || d.ReadNoise > d.Gain/2 {
		return 1
	}
	empty := floats.Count(func(v float64) bool { return v < d.Dark+d.Gain/2 }, nd.Values)
	return max(0.01, 1-math.Pow(float64(empty)/float64(len(nd.Values)), 1.2))
}

// CommonDetector returns the measured one of least gain, since texture only adds to a gain. It
// is nil if the colours are not all counts, or differ as much as a white balance makes them.
func CommonDetector(colours []*model.Data) (least *noise.Detector) {
	const mostRatio = 1.4
	most := 0.0
	for _, nd := range colours {
		d := nd.Noise.Record().Detector
		if d == nil || nd.Noise.Source != model.SigmaFromData {
			return nil
		} else if most = max(most, d.Gain); least == nil || d.Gain < least.Gain {
			least = d
		}
	}
	if most > mostRatio*least.Gain {
		return nil
	}
	return least
}

// SuitColours reports whether the noise of red, green and blue is alike enough to be mixed without
// scales. Rails make it differ by less, and a few levels of it are too few to tell by.
func SuitColours(channels []*model.Data) bool {
	const mostRatio, fewLevels = 2, 3
	least, most := math.Inf(1), 0.0
	for _, nd := range channels[:3] {
		if nd.Noise.Change() != nil || nd.Noise.Model() == model.JPEG {
			return true
		}
		least, most = min(least, nd.Noise.Sigma), max(most, nd.Noise.Sigma)
	}
	isWhole := !slices.ContainsFunc(channels[0].SurveyValues, func(v float64) bool { return v != math.Round(v) })
	return most <= mostRatio*least || isWhole && most < fewLevels
}

// HaveSameGaps reports whether a pixel that lacks one colour lacks all.
func HaveSameGaps(colours []samples.Data) bool {
	gaps := mend.Missing(colours[0].Real, 1)
	return !slices.ContainsFunc(colours[1:3], func(d samples.Data) bool { return !slices.Equal(mend.Missing(d.Real, 1), gaps) })
}

// A Rotation is the mix of colours that need nothing done before it. Its components are in the file's
// units and their errors add up to the image's, so they can stand for its channels.
type Rotation struct {
	// Signals are the three components, and then any further channels.
	Signals []samples.Data
	planes  [3][]float64
}

// Rotate mixes the first three channels.
func Rotate(channels []samples.Data) *Rotation {
	r := &Rotation{Signals: slices.Clone(channels), planes: [3][]float64{channels[0].Real, channels[1].Real, channels[2].Real}}
	for axis := range r.planes {
		r.Signals[axis].Real = opponent.Along(axis, r.planes)
		r.Signals[axis] = samples.Mixed(r.Signals[axis], &samples.Origin{Planes: r.planes[:], Weights: opponent.Axes[axis][:]})
	}
	return r
}

// Back turns a function that gives the output of each signal into one that gives that of each of the file's channels.
func (r *Rotation) Back(output func(c int) (dataio.Array, error)) func(c int) (dataio.Array, error) {
	colours := sync.OnceValues(func() (planes [3][]float64, err error) {
		for c := range planes {
			planes[c] = heap.Clone(r.planes[c])
		}
		for axis := range planes {
			after, err := output(axis)
			if err != nil {
				return planes, err
			}
			opponent.AddChange(planes, axis, r.Signals[axis].Real, after.Real)
		}
		return planes, nil
	})
	return func(c int) (dataio.Array, error) {
		if c >= len(r.planes) {
			return output(c)
		}
		planes, err := colours()
		return dataio.Array{Real: planes[c]}, err
	}
}
