package lamgen

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tables"
)

// scratch is one worker's memory.
type scratch struct {
	solver                ogs.Workspace
	energy, power, output []float64
	signal                []float64
	coefficients          []complex128
	blocks                blockScratch
}

// medium turns a field of independent cells into the noise that the solver sees,
// and denoises it. In an STFT the field is frames × bins.
type medium struct {
	spec     tables.Spec
	spread   spread
	marginal marginal
	spectrum *spectrum // nil in the signal domain
}

// fill sets w.energy to n independent energies.
func (m *medium) fill(w *scratch, rng *rand.Rand, n int) {
	w.energy = grow(w.energy, n)
	if m.marginal.shape == 1 {
		for i := range w.energy {
			w.energy[i] = rng.ExpFloat64()
		}
		return
	}
	for i := range w.energy {
		z := rng.NormFloat64()
		w.energy[i] = z * z / 2
	}
}

// denoise sets w.power and w.output to the power of each cell of w.energy before
// and after shrinkage. In an STFT the bins start at column firstBin; the columns
// around them are ignored, and their output is 0.
func (m *medium) denoise(w *scratch, rng *rand.Rand, field grid, firstBin int, lambda float64) error {
	w.power, w.output = grow(w.power, len(w.energy)), grow(w.output, len(w.energy))
	if m.spectrum != nil {
		return m.denoiseSpectrum(w, rng, field, firstBin, lambda)
	}
	m.marginal.power(w.power, w.energy)
	if _, err := w.solver.Gain(w.output, w.power, ogs.Shape(field), m.spec.Params(lambda)); err != nil {
		return err
	}
	for i, g := range w.output {
		w.output[i] = g * g * w.power[i]
	}
	return nil
}

func (m *medium) denoiseSpectrum(w *scratch, rng *rand.Rand, field grid, firstBin int, lambda float64) error {
	t, frames := m.spectrum.transform, field[0]
	m.spectrum.synthesize(w, rng, field, firstBin)
	if err := shrinkThroughSTFT(w, t, m.spec.Params(lambda)); err != nil {
		return err
	}
	// The inverse transform drops part of what the solver left. Analysing its
	// output again shows where in the field the rest lies.
	w.coefficients = t.Forward(w.coefficients, w.signal)
	clear(w.output)
	for frame := range frames {
		row := w.output[frame*field[1]+firstBin:]
		for bin, c := range w.coefficients[frame*t.Bins():][:t.Bins()] {
			row[bin] = real(c)*real(c) + imag(c)*imag(c)
		}
	}
	m.marginal.power(w.power, w.energy)
	return nil
}

// shrinkThroughSTFT denoises w.signal in place.
func shrinkThroughSTFT(w *scratch, t *stft.Transform, params ogs.Params) error {
	shape := ogs.Shape{t.Frames(len(w.signal)), t.Bins()}
	w.coefficients = t.Forward(grow(w.coefficients, shape.Size()), w.signal)
	if _, err := w.solver.DenoiseComplex(w.coefficients, w.coefficients, shape, params); err != nil {
		return err
	}
	w.signal = t.Inverse(w.signal, w.coefficients, len(w.signal))
	return nil
}

// spectrum is the STFT that stands in for the one asked for. Its frame is just
// long enough to tell the middle of the spectrum from the ends, from which α
// follows for any frame: see [tables.Table.AtFrame].
type spectrum struct {
	transform *stft.Transform
	// edgeBins is 0 if the frame asked for is too short for that, and is used itself.
	edgeBins int
	// interior and edge weigh the bins for the mean power in each zone.
	interior, edge []float64
	// basis holds the coefficient of each bin's basis function, for even and odd frames.
	basis [2][]complex128
}

func edgeBinsOf(spec tables.Spec) int {
	if spec.Noise.Frame == 0 || !isSimulated(spec) {
		return 0
	}
	bins := spreadOf(spec).cells(1, 4) + 4
	if spec.Noise.Frame < 4*bins {
		return 0
	}
	return bins
}

func newSpectrum(spec tables.Spec) (*spectrum, error) {
	s := &spectrum{edgeBins: edgeBinsOf(spec)}
	hop := spec.Noise.Frame / 2
	if s.edgeBins > 0 {
		for hop = 64; hop < 4*s.edgeBins; {
			hop *= 2
		}
	}
	var err error
	if s.transform, err = stft.New(2 * hop); err != nil {
		return nil, err
	}
	// By Parseval's theorem, a one-sided spectrum is summed by the trapezoid rule.
	s.interior, s.edge = make([]float64, hop+1), make([]float64, hop+1)
	for bin := range hop {
		zone, width := s.interior, hop-2*s.edgeBins
		if bin < s.edgeBins || bin >= hop-s.edgeBins {
			zone, width = s.edge, 2*s.edgeBins
		}
		zone[bin] += 0.5 / float64(width)
		zone[bin+1] += 0.5 / float64(width)
	}
	for parity, turn := range []complex128{1, 1i} {
		s.basis[parity] = make([]complex128, hop+1)
		for bin := range hop + 1 {
			c := turn * cmplx.Rect(math.Sqrt2, math.Pi*float64(bin)*float64(hop+1)/float64(2*hop))
			if bin == 0 || bin == hop {
				c = complex(math.Sqrt2*real(c), 0)
			}
			s.basis[parity][bin] = c
		}
	}
	return s, nil
}

// synthesize sets w.signal to the noise whose coefficients have the energies in
// w.energy and random signs. The basis is windowed cosines in even frames and
// sines in odd ones, whose aliases cancel (Princen and Bradley, 1986). It is
// orthonormal, so independent Gaussian cells give exactly white Gaussian noise;
// and each cell sits where an STFT coefficient does, so a planted window stays in place.
func (s *spectrum) synthesize(w *scratch, rng *rand.Rand, field grid, firstBin int) {
	frames, bins := field[0], s.transform.Bins()
	w.coefficients = grow(w.coefficients, frames*bins)
	for frame := range frames {
		energy, row := w.energy[frame*field[1]+firstBin:], w.coefficients[frame*bins:]
		var signs uint64
		for bin, c := range s.basis[frame%2] {
			if bin%64 == 0 {
				signs = rng.Uint64()
			}
			z := math.Float64frombits(math.Float64bits(math.Sqrt(2*energy[bin])) | signs<<63)
			signs >>= 1
			row[bin] = complex(z*real(c), z*imag(c))
		}
	}
	n := (frames - 1) * s.transform.Hop()
	w.signal = s.transform.Inverse(grow(w.signal, n), w.coefficients, n)
}
