package tune

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/predict"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
)

// noiseAt fills dst with the noise power over σ² at one sample, at evenly spaced
// frequencies. A nil noiseAt is white noise.
type noiseAt func(dst []float64, sample int)

// A shrinker runs one resolved filter. Tuning and applying share it, so the risk
// that is estimated is that of the output that is written.
type shrinker struct {
	Filter
	parts     int
	transform *stft.Transform // nil in the signal domain
}

func newShrinker(f Filter, parts int) (s *shrinker, err error) {
	s = &shrinker{Filter: f, parts: parts}
	if f.Domain == STFT {
		s.transform, err = stft.New(f.Frame)
	}
	return s, err
}

func (f Filter) params(lambda float64) ogs.Params {
	p := ogs.Params{K: f.K, Lambda: lambda, Penalty: f.Penalty, Beta: f.Beta, Iterations: f.Iterations}
	if f.Domain == STFT {
		p.K = ogs.Shape{f.K[1], f.K[0]} // coefficients are stored frame by frame
	}
	return p
}

// reach is how far, in samples of rank-1 data, the input affects the output.
func (f Filter) reach() int {
	if f.Domain == STFT {
		return (f.Iterations*(f.K[1]-1) + 4) * f.Frame / 2
	}
	return f.Iterations * (f.K[0] - 1)
}

// An analysis is the part of a run that does not depend on λ.
type analysis struct {
	y        []float64
	shape    ogs.Shape
	envelope []float64     // the noise level of each sample, if it varies
	spectra  []spectrogram // one for each shift
}

type spectrogram struct {
	delay int
	coef  []complex128
	power []float64 // whitened
	// memory holds coef, and a frame either side.
	memory []complex128
}

// scratch is the memory of one run.
type scratch struct {
	solver     ogs.Workspace
	gain, wave []float64
}

// analyze fills a, reusing its memory. It keeps y. In the STFT, guesses stand in
// for the zeros outside y and in its masked stretches.
func (s *shrinker) analyze(a *analysis, y []float64, guesses []predict.Guess, shape ogs.Shape, noise noiseAt, varies bool, w *scratch) {
	a.y, a.shape, a.envelope = y, shape, nil
	if s.transform == nil {
		if varies {
			a.envelope = envelope(noise, len(y))
		}
		return
	}
	for len(a.spectra) < s.Shifts {
		a.spectra = append(a.spectra, spectrogram{})
	}
	hop, bins := s.transform.Hop(), s.transform.Bins()
	for shift := range s.Shifts {
		g := &a.spectra[shift]
		g.delay = shift * hop / s.Shifts
		// The wave spans the frames that hold y, which are all of its own but the outer two.
		frames, lead := s.transform.Frames(g.delay+len(y)), hop+g.delay
		w.wave = numeric.Reuse(w.wave, (frames+1)*hop)
		clear(w.wave[:lead])
		clear(w.wave[lead+copy(w.wave[lead:], y):])
		for _, guess := range guesses {
			guess.AddTo(w.wave, -lead)
		}
		g.memory = s.transform.Forward(g.memory, w.wave)
		g.coef = g.memory[bins:][:frames*bins]
		g.power = numeric.Reuse(g.power, len(g.coef))
		for i, c := range g.coef {
			g.power[i] = real(c)*real(c) + imag(c)*imag(c)
		}
		if noise == nil {
			continue
		}
		level := make([]float64, bins)
		for frame := range frames {
			if varies || frame == 0 {
				noise(level, frame*hop-g.delay)
			}
			floats.Div(g.power[frame*bins:][:bins], level)
		}
	}
}

// envelope returns the noise level over σ of each of n samples.
func envelope(noise noiseAt, n int) []float64 {
	levels := make([]float64, n)
	power := make([]float64, 9)
	for start := 0; start < n; start += envelopeStep {
		noise(power, start+envelopeStep/2)
		mean := (floats.SumCompensated(power) - (power[0]+power[8])/2) / 8
		for i := start; i < min(n, start+envelopeStep); i++ {
			levels[i] = math.Sqrt(mean)
		}
	}
	return levels
}

const envelopeStep = 32

// alignment is what the start of a block must be a multiple of, for its frames
// to be those of the whole.
func (s *shrinker) alignment() int {
	if s.transform == nil {
		return envelopeStep
	}
	return s.transform.Hop()
}

// run denoises what was analysed. Only the Wiener step uses sigma.
func (s *shrinker) run(dst []float64, a *analysis, lambda, sigma float64, w *scratch) (err error) {
	if s.transform == nil {
		return s.runOnSamples(dst, a, lambda, w)
	}
	bins := s.transform.Bins()
	for shift, g := range a.spectra[:s.Shifts] {
		if w.gain, err = w.solver.Gain(w.gain, g.power, ogs.Shape{len(g.power) / bins, bins}, s.params(lambda)); err != nil {
			return err
		}
		if s.Wiener {
			stft.WienerGain(w.gain, w.gain, g.power, sigma*sigma)
		}
		if shift == 0 {
			s.transform.InverseWithGain(dst, g.coef, w.gain, len(dst))
			continue
		}
		w.wave = s.transform.InverseWithGain(w.wave, g.coef, w.gain, g.delay+len(dst))
		floats.Add(dst, w.wave[g.delay:])
	}
	if s.Shifts > 1 {
		floats.Scale(1/float64(s.Shifts), dst)
	}
	return nil
}

func (s *shrinker) runOnSamples(dst []float64, a *analysis, lambda float64, w *scratch) (err error) {
	switch {
	case s.parts == 2:
		_, err = w.solver.DenoiseComplex(numeric.Complex(dst), numeric.Complex(a.y), a.shape, s.params(lambda))
	case a.envelope != nil:
		_, err = w.solver.Denoise(dst, floats.DivTo(dst, a.y, a.envelope), a.shape, s.params(lambda))
		floats.Mul(dst, a.envelope)
	default:
		_, err = w.solver.Denoise(dst, a.y, a.shape, s.params(lambda))
	}
	return err
}
