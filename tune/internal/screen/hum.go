package screen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/stft"
)

// A steadyLine is a narrow line in the spectrum whose strength holds through the data.
type steadyLine struct {
	Frequency float64 // in cycles a sample
	power     float64
}

// A Hum is a family of tones at multiples of one frequency, under a signal of another kind.
type Hum struct {
	Fundamental float64 // in cycles a sample
	Tones       []steadyLine
}

func (h *Hum) Power() (sum float64) {
	for _, t := range h.Tones {
		sum += t.power
	}
	return sum
}

const (
	// MainsTolerance is the 1 % within which grids hold their frequency (EN 50160).
	MainsTolerance = 0.01
	// lineWidth is how many bins to each side of a tone hold 99.9 % of it.
	lineWidth = 2
)

// FindHum returns nil if y holds no hum. The noise has the level sigma, and rate is 0 if unknown.
func FindHum(y []float64, sigma, rate float64) *Hum {
	return NewToneSearch(y, ToneFrame(rate)).Hum(sigma, rate)
}

func (s *toneSearch) Hum(sigma, rate float64) *Hum {
	tones := s.Tones()
	var found *Hum
	for _, h := range s.families(tones, rate) {
		if !amongOtherTones(h, tones) && (found == nil || h.Power() > found.Power()) {
			found = h
		}
	}
	// A hundredth of the noise's power is less than any interval resolves.
	if found == nil || found.Power() < 0.01*sigma*sigma {
		return nil
	}
	// Tones with nothing else above the noise are the signal. Where no rate shows
	// them to be the mains, the rest must also come in events, as tones and noise do
	// not, or dwarf them.
	const eventKurtosis, dwarfing = 1, 100
	rest := s.without(found.Tones)
	signal := stat.Variance(rest, nil) - sigma*sigma
	if signal < max(found.Power(), sigma*sigma)/10 || rate == 0 && stat.ExKurtosis(rest, nil) < eventKurtosis && signal < dwarfing*found.Power() {
		return nil
	}
	return found
}

// A toneSearch is a spectrogram with few, long frames.
type toneSearch struct {
	*stft.Transform
	coef    []complex128
	samples int
}

// LongestToneFrame serves where the rate is unknown.
const LongestToneFrame = 1 << 13

// ToneFrame is short enough that the drift of the mains keeps within a bin.
func ToneFrame(rate float64) int {
	if rate == 0 {
		return LongestToneFrame
	}
	return int(min(4*rate, stft.MaxFrame))
}

// NewToneSearch returns nil, which finds nothing, if y is too short.
func NewToneSearch(y []float64, longest int) *toneSearch {
	frame := min(len(y)/6, longest)
	if frame < 64 {
		return nil
	}
	transform, err := stft.New(stft.SmoothLength(frame))
	if err != nil {
		return nil
	}
	centred := slices.Clone(y)
	floats.AddConst(-stat.Mean(y, nil), centred)
	return &toneSearch{transform, transform.Forward(nil, centred), len(y)}
}

// Tones returns the steady lines, lowest first.
func (s *toneSearch) Tones() []steadyLine {
	if s == nil {
		return nil
	}
	bins, frames := s.Bins(), s.samples/s.Hop()-1 // those that lie wholly in the data
	low, middle, high := make([]float64, bins), make([]float64, bins), make([]float64, bins)
	power := make([]float64, frames)
	for bin := range bins {
		for j := range power {
			c := s.coef[(j+1)*bins+bin]
			power[j] = real(c)*real(c) + imag(c)*imag(c)
		}
		slices.Sort(power)
		low[bin], middle[bin], high[bin] = power[frames/4], power[frames/2], power[frames-1-frames/4]
	}
	// Noise exceeds t times its mean power in a bin with the chance exp(−t), and has to
	// in three frames of four. Half of them are independent.
	limit := max(4, math.Log(float64(bins)/falseAlarm)/(0.375*float64(frames)))
	const reach = 4 * lineWidth
	var tones []steadyLine
	for bin := reach; bin < bins-lineWidth; bin++ {
		if !isPeak(middle[bin-lineWidth : bin+lineWidth+1]) {
			continue
		}
		// The higher side is the floor, so that neither the edge of a band nor a tooth of a dense comb is a line.
		floor := stat.Mean(middle[bin-reach:bin-lineWidth], nil)
		if above := middle[bin+lineWidth+1 : min(bins, bin+reach+1)]; len(above) > 0 {
			floor = max(floor, stat.Mean(above, nil))
		}
		floor /= math.Ln2
		// Its amplitude may waver by a quarter, and by what the floor adds.
		wavers := math.Sqrt(high[bin])-math.Sqrt(low[bin]) > math.Sqrt(middle[bin])/4+1.5*math.Sqrt(floor)
		if low[bin] <= limit*floor || wavers {
			continue
		}
		var sum, moment float64
		for k := bin - 1; k <= bin+1; k++ {
			excess := max(0, middle[k]-floor)
			sum, moment = sum+excess, moment+excess*float64(k)
		}
		tones = append(tones, steadyLine{moment / sum / float64(s.Frame()), 2 * sum / float64(s.Frame())})
	}
	return tones
}

// families returns the sets of tones that could be hum.
func (s *toneSearch) families(tones []steadyLine, rate float64) []*Hum {
	if len(tones) == 0 {
		return nil
	}
	if rate == 0 {
		// The strongest tone must outweigh its harmonics, unlike that of a train of pulses.
		strongest := tones[0]
		for _, t := range tones {
			if t.power > strongest.power {
				strongest = t
			}
		}
		if h := s.family(tones, strongest.Frequency); h.Power() < 2*strongest.power {
			return []*Hum{h}
		}
		return nil
	}
	var families []*Hum
	for _, mains := range []float64{50 / rate, 60 / rate} {
		// A rectifier hums at twice the mains, and a transformer at three times.
		for _, harmonic := range []float64{1, 2, 3} {
			i := slices.IndexFunc(tones, func(t steadyLine) bool {
				return math.Abs(t.Frequency-harmonic*mains) < harmonic*mains*MainsTolerance+s.precision()
			})
			if i >= 0 {
				families = append(families, s.family(tones, tones[i].Frequency/harmonic))
				break
			}
		}
	}
	return families
}

// precision is that of a tone's frequency.
func (s *toneSearch) precision() float64 { return 0.25 / float64(s.Frame()) }

func (s *toneSearch) family(tones []steadyLine, fundamental float64) *Hum {
	h := &Hum{Fundamental: fundamental}
	for _, t := range tones {
		harmonic := math.Round(t.Frequency / fundamental)
		if harmonic > 0 && math.Abs(t.Frequency-harmonic*fundamental) < (harmonic+1)*s.precision() {
			h.Tones = append(h.Tones, t)
		}
	}
	return h
}

// amongOtherTones reports whether a tone of at least half the amplitude lies within an
// octave of the family's lowest, as in a chord or the harmonics of something slower.
func amongOtherTones(h *Hum, tones []steadyLine) bool {
	first := h.Tones[0]
	return slices.ContainsFunc(tones, func(t steadyLine) bool {
		return !slices.Contains(h.Tones, t) && t.power > first.power/4 && math.Abs(math.Log2(t.Frequency/first.Frequency)) < 1.1
	})
}

// without returns the data less some tones, but for a frame at each end, where they leak.
func (s *toneSearch) without(tones []steadyLine) []float64 {
	gain := slices.Repeat([]float64{1}, s.Bins())
	for _, t := range tones {
		bin := int(math.Round(t.Frequency * float64(s.Frame())))
		clear(gain[max(0, bin-lineWidth):min(len(gain), bin+lineWidth+1)])
	}
	rest := s.InverseWithGain(nil, s.coef, slices.Repeat(gain, s.Frames(s.samples)), s.samples)
	return rest[s.Hop() : s.samples-s.Frame()]
}
