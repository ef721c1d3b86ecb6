package tone

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/internal/silence"
)

// mostHarmonics reach 4 kHz from 50 Hz.
const mostHarmonics = 80

// A Search says where a tone may lie.
type Search struct {
	// Frequency is that of the fundamental, in cycles a sample. Above 0.5 it is sought as an alias.
	Frequency float64
	// Tolerance is the fraction by which it may be off.
	Tolerance float64
	// Leaders is how many of the lowest harmonics may show that the tone is there.
	Leaders int
	// Hop is the least number of samples between measurements. Two cycles always lie between them.
	Hop float64
}

// A Track is a tone with its harmonics, as found in one series.
type Track struct {
	grid
	lead       []float64      // the fundamental's phase ahead of nominal, at each frame
	amplitudes [][]complex128 // by harmonic and frame; nil for one that is absent
}

// A Harmonic is one line of a Track.
type Harmonic struct {
	Number    int     // 1 for the fundamental
	Frequency float64 // on average, in cycles a sample
	RMS       float64
}

// Fits reports whether a series of n samples is long enough to search.
func (s Search) Fits(n int) bool {
	g := newGrid(n, s.Frequency, s.Hop)
	return float64(n) >= fewestFrames*g.hop && g.resolves(1)
}

// Follow returns nil if y holds no such tone.
func (s Search) Follow(y []float64) *Track {
	unit := floats.Norm(y, math.Inf(1))
	if !s.Fits(len(y)) || unit < 1e-300 {
		return nil
	}
	y = floats.ScaleTo(make([]float64, len(y)), 1/unit, y)
	sample := y[:min(len(y), 1<<16)]
	t := &Track{grid: newGrid(len(y), s.Frequency, s.Hop).without(silence.Learn(sample, []int{len(sample)}, 1).Mask(y, []int{len(y)}, 1))}
	if !t.lockOn(y, s) {
		return nil
	}
	// The low harmonics steady the phase enough for the high ones to be seen, which then refine it.
	all := max(1, min(mostHarmonics, int(0.5/s.Frequency)))
	for _, count := range []int{min(all, 8), all} {
		t.refinePhase(t.measure(y, count))
	}
	if t.measure(y, all) == nil || t.isOvertone(y, s.Leaders) {
		return nil
	}
	for _, amplitude := range t.amplitudes {
		for j := range amplitude {
			amplitude[j] = scaled(amplitude[j], unit)
		}
	}
	return t
}

// isOvertone reports whether lines of like strength lie between the first harmonics, at multiples
// of a half to a fifth of the frequency: it is then part of a slower rhythm, as of a shaft.
// findLine sees the closer teeth of those slower still.
func (t *Track) isOvertone(y []float64, leaders int) bool {
	const slowest, alike, faint = 5, 0.4, 0.3
	strongest := 0.0
	for _, h := range t.Harmonics() {
		strongest = max(strongest, math.Sqrt2*h.RMS)
	}
	y = slices.Clone(y)
	t.Subtract(y)
	for parts := 2; parts <= slowest; parts++ {
		g := newGrid(len(y), t.Frequency()/float64(parts), 0).without(t.silent)
		if g.frames() < fewestFrames/2 {
			break
		}
		lines := 0
		for h, band := range g.demodulate(y, nil, parts*(leaders+1)) {
			if (h+1)%parts == 0 || !g.resolves(h+1) {
				continue
			}
			if found := findLine(band, g.weigh(band, nil), 0.01); found.salience() > faint && cmplx.Abs(found.amplitude) > alike*strongest {
				lines++
			}
		}
		// One could be there by chance, but a tone without its fundamental is in doubt already.
		if lines >= 2 || lines == 1 && t.amplitudes[0] == nil {
			return true
		}
	}
	return false
}

// lockOn takes the phase from the clearest of the leading harmonics, if any is clear.
func (t *Track) lockOn(y []float64, s Search) bool {
	var best line
	var band []complex128
	number := 0.0
	for h, own := range t.demodulate(y, nil, s.Leaders) {
		if !t.resolves(h + 1) {
			continue
		}
		found := findLine(own, t.weigh(own, nil), s.Tolerance*float64(h+1)*s.Frequency*t.hop)
		if found.salience() > max(1, best.salience()) {
			best, band, number = found, own, float64(h+1)
		}
	}
	if band == nil {
		return false
	}
	t.lead = make([]float64, len(band))
	fit := make([]complex128, len(band))
	for j := range fit {
		fit[j] = best.at(j)
	}
	// Each round turns the band back by the last fit, so that less is left to follow.
	for range 4 {
		phase := cmplx.Phase(fit[0])
		for j := range band {
			phase += cmplx.Phase(fit[j] * cmplx.Conj(fit[max(0, j-1)]))
			band[j] *= cmplx.Rect(1, -phase)
			t.lead[j] += phase / number
		}
		fit = bestSmoothed(band, t.weigh(band, nil), 2)
	}
	return true
}

// A measurement is one harmonic along the phase so far.
type measurement struct {
	number       float64
	band, smooth []complex128
	weights      []float64
	inStep       bool // with the phase
}

// measure finds which of the first harmonics keep step with the phase, and their amplitudes.
func (t *Track) measure(y []float64, count int) (found []measurement) {
	// A harmonic may have a source of its own, this many cycles a frame away.
	const stray = 0.004
	// What is known is taken out first, so that a strong harmonic does not leak into a weak one.
	known := t.amplitudes
	y = slices.Clone(y)
	t.Subtract(y)
	t.amplitudes = make([][]complex128, count)
	for h, band := range t.demodulate(y, t.lead, count) {
		if !t.resolves(h + 1) {
			continue
		}
		for j := 0; h < len(known) && j < len(known[h]); j++ {
			band[j] += known[h][j]
		}
		m := measurement{number: float64(h + 1), band: band, weights: t.weigh(band, nil)}
		own := findLine(band, m.weights, stray)
		if m.inStep = math.Abs(own.offset)*float64(len(band)) < 0.25; own.salience() <= 1 && !(m.inStep && own.clearance > 1 && t.persists(band, own)) {
			continue
		}
		// The first fit is steady, so a passing sound of the same pitch gets little weight.
		for j := range band {
			m.smooth = append(m.smooth, own.at(j))
		}
		for range 3 {
			m.weights = t.weigh(band, m.smooth)
			m.smooth = bestSmoothed(band, m.weights, 1)
		}
		found, t.amplitudes[h] = append(found, m), m.smooth
	}
	return found
}

// persists reports whether a line is there in a band's quietest frames too, as a note is not.
func (g grid) persists(band []complex128, l line) bool {
	quiet := findLine(band, g.weigh(band, make([]complex128, len(band))), 0)
	return cmplx.Abs(quiet.amplitude) > cmplx.Abs(l.amplitude)/2 && quiet.clearance > 1
}

// refinePhase moves the phase to where the harmonics together put it.
func (t *Track) refinePhase(found []measurement) {
	// An amplitude is steadied over this many frames, so that what is quicker goes to the shared phase.
	const steadied = 200
	inStep := slices.DeleteFunc(slices.Clone(found), func(m measurement) bool { return !m.inStep })
	if len(inStep) == 0 {
		return
	}
	errors, weights := make([]float64, len(t.lead)), make([]float64, len(t.lead))
	for _, m := range inStep {
		for j, steady := range smoothed(m.band, m.weights, 1, steadied) {
			expected := cmplx.Rect(cmplx.Abs(m.smooth[j]), cmplx.Phase(steady))
			errors[j] += m.weights[j] * m.number * imag(m.band[j]*cmplx.Conj(expected))
			weights[j] += m.weights[j] * m.number * m.number * power(expected)
		}
	}
	// The mean slope is set aside, lest it swamp the rest in rounding.
	slope, seen := t.slope(), make([]complex128, len(t.lead))
	for j, weight := range weights {
		if weight > 0 {
			seen[j] = complex(t.lead[j]-slope*float64(j)+errors[j]/weight, 0)
		}
	}
	for j, v := range bestSmoothed(seen, weights, 2) {
		lead := real(v) + slope*float64(j)
		for _, m := range found {
			m.smooth[j] *= cmplx.Rect(1, m.number*(t.lead[j]-lead))
		}
		t.lead[j] = lead
	}
}

// slope is the mean rise of the lead from frame to frame.
func (t *Track) slope() float64 { return (t.lead[len(t.lead)-1] - t.lead[0]) / float64(len(t.lead)-1) }

// Subtract takes the tone from y, which is as long as the series that it was found in.
// Stretches that were constant or straight there are left alone.
func (t *Track) Subtract(y []float64) {
	amplitudes := t.amplitudes
	for len(amplitudes) > 0 && amplitudes[len(amplitudes)-1] == nil {
		amplitudes = amplitudes[:len(amplitudes)-1]
	}
	t.walk(t.lead, func(i, j int, along float64, carrier complex128) {
		wave := complex(1, 0)
		for _, a := range amplitudes {
			if wave *= carrier; a != nil {
				y[i] -= real((a[j] + scaled(a[j+1]-a[j], along)) * wave)
			}
		}
	})
}

// Frequency is the fundamental's mean, in cycles a sample.
func (t *Track) Frequency() float64 {
	// Where the tone is absent, its phase means nothing.
	strength, rises := make([]float64, len(t.lead)-1), floats.SubTo(make([]float64, len(t.lead)-1), t.lead[1:], t.lead[:len(t.lead)-1])
	for _, amplitude := range t.amplitudes {
		for j := 1; j < len(amplitude); j++ {
			strength[j-1] += cmplx.Abs(amplitude[j])
		}
	}
	return t.frequency + stat.Mean(rises, strength)/(2*math.Pi*t.hop)
}

// Harmonics lists those that were found, lowest first. Nil has none.
func (t *Track) Harmonics() (found []Harmonic) {
	if t == nil {
		return nil
	}
	frequency := t.Frequency()
	for h, amplitude := range t.amplitudes {
		rms := 0.0
		for _, a := range amplitude {
			rms = math.Hypot(rms, cmplx.Abs(a)/math.Sqrt(2*float64(len(amplitude))))
		}
		if rms > 0 {
			found = append(found, Harmonic{h + 1, float64(h+1) * frequency, rms})
		}
	}
	return found
}

// RMS is that of all the harmonics together. It is 0 for nil.
func (t *Track) RMS() (rms float64) {
	for _, h := range t.Harmonics() {
		rms = math.Hypot(rms, h.RMS)
	}
	return rms
}
