package tune

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/stft"
)

// A steadyLine is a narrow line in the spectrum whose strength holds through the data.
type steadyLine struct {
	frequency float64 // in cycles a sample
	power     float64
}

// A hum is a family of tones at multiples of one frequency, under a signal of another kind.
type hum struct {
	fundamental float64 // in cycles a sample
	tones       []steadyLine
}

func (h *hum) power() (sum float64) {
	for _, t := range h.tones {
		sum += t.power
	}
	return sum
}

const (
	// mainsTolerance is the 1 % within which grids hold their frequency (EN 50160).
	mainsTolerance = 0.01
	// lineWidth is how many bins to each side of a tone hold 99.9 % of it.
	lineWidth = 2
)

// findHum returns nil if y holds no hum. The noise has the level sigma, and rate is 0 if unknown.
func findHum(y []float64, sigma, rate float64) *hum {
	return newToneSearch(y, toneFrame(rate)).hum(sigma, rate)
}

func (s *toneSearch) hum(sigma, rate float64) *hum {
	tones := s.tones()
	var found *hum
	for _, h := range s.families(tones, rate) {
		if !amongOtherTones(h, tones) && (found == nil || h.power() > found.power()) {
			found = h
		}
	}
	// A hundredth of the noise's power is less than any interval resolves.
	if found == nil || found.power() < 0.01*sigma*sigma {
		return nil
	}
	// Tones with nothing else above the noise are the signal. Where no rate shows
	// them to be the mains, the rest must also come in events, as tones and noise do
	// not, or dwarf them.
	const eventKurtosis, dwarfing = 1, 100
	rest := s.without(found.tones)
	signal := stat.Variance(rest, nil) - sigma*sigma
	if signal < max(found.power(), sigma*sigma)/10 || rate == 0 && stat.ExKurtosis(rest, nil) < eventKurtosis && signal < dwarfing*found.power() {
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

// longestToneFrame serves where the rate is unknown.
const longestToneFrame = 1 << 13

// toneFrame is short enough that the drift of the mains keeps within a bin.
func toneFrame(rate float64) int {
	if rate == 0 {
		return longestToneFrame
	}
	return int(min(4*rate, stft.MaxFrame))
}

// newToneSearch returns nil, which finds nothing, if y is too short.
func newToneSearch(y []float64, longest int) *toneSearch {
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

// tones returns the steady lines, lowest first.
func (s *toneSearch) tones() []steadyLine {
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
func (s *toneSearch) families(tones []steadyLine, rate float64) []*hum {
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
		if h := s.family(tones, strongest.frequency); h.power() < 2*strongest.power {
			return []*hum{h}
		}
		return nil
	}
	var families []*hum
	for _, mains := range []float64{50 / rate, 60 / rate} {
		// A rectifier hums at twice the mains, and a transformer at three times.
		for _, harmonic := range []float64{1, 2, 3} {
			i := slices.IndexFunc(tones, func(t steadyLine) bool {
				return math.Abs(t.frequency-harmonic*mains) < harmonic*mains*mainsTolerance+s.precision()
			})
			if i >= 0 {
				families = append(families, s.family(tones, tones[i].frequency/harmonic))
				break
			}
		}
	}
	return families
}

// precision is that of a tone's frequency.
func (s *toneSearch) precision() float64 { return 0.25 / float64(s.Frame()) }

func (s *toneSearch) family(tones []steadyLine, fundamental float64) *hum {
	h := &hum{fundamental: fundamental}
	for _, t := range tones {
		harmonic := math.Round(t.frequency / fundamental)
		if harmonic > 0 && math.Abs(t.frequency-harmonic*fundamental) < (harmonic+1)*s.precision() {
			h.tones = append(h.tones, t)
		}
	}
	return h
}

// amongOtherTones reports whether a tone of at least half the amplitude lies within an
// octave of the family's lowest, as in a chord or the harmonics of something slower.
func amongOtherTones(h *hum, tones []steadyLine) bool {
	first := h.tones[0]
	return slices.ContainsFunc(tones, func(t steadyLine) bool {
		return !slices.Contains(h.tones, t) && t.power > first.power/4 && math.Abs(math.Log2(t.frequency/first.frequency)) < 1.1
	})
}

// without returns the data less some tones, but for a frame at each end, where they leak.
func (s *toneSearch) without(tones []steadyLine) []float64 {
	gain := slices.Repeat([]float64{1}, s.Bins())
	for _, t := range tones {
		bin := int(math.Round(t.frequency * float64(s.Frame())))
		clear(gain[max(0, bin-lineWidth):min(len(gain), bin+lineWidth+1)])
	}
	rest := s.InverseWithGain(nil, s.coef, slices.Repeat(gain, s.Frames(s.samples)), s.samples)
	return rest[s.Hop() : s.samples-s.Frame()]
}
