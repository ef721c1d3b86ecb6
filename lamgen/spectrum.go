package lamgen

import (
	"math"
	"math/cmplx"

	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tables"
)

// spectrum is the STFT that stands in for the one asked for. Its frame is just
// long enough to tell the middle of the spectrum from the ends, from which α
// follows for any frame: see [tables.Table.AtFrame].
type spectrum struct {
	transform *stft.Transform
	// edgeBins is 0 if the frame asked for is too short for that, and is used itself.
	edgeBins int
	// interior and edge weigh the bins for the mean power in each zone.
	interior, edge []float64
	// basis holds, for even and odd frames, the coefficient whose inverse transform is
	// a windowed cosine or sine at each bin. Their aliases cancel from frame to frame
	// (Princen and Bradley), so they are orthonormal: white noise has independent
	// weights in them, each at the place of one coefficient. The end bins are left out.
	basis [2][]complex128
}

func edgeBinsOf(spec tables.Spec) int {
	if spec.Noise.Frame == 0 || !isSimulated(spec) {
		return 0
	}
	bins := influenceOf(spec).cells(1, 4) + 4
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
		for bin := 1; bin < hop; bin++ {
			s.basis[parity][bin] = turn * cmplx.Rect(math.Sqrt2, math.Pi*float64(bin)*float64(hop+1)/float64(2*hop))
		}
	}
	return s, nil
}

// products lays out dot(a, b) for each coefficient in an array.
func (s *spectrum) products(dst []float64, a, b []complex128, extent grid, firstBin int) {
	clear(dst)
	bins := s.transform.Bins()
	for frame := range extent[0] {
		row, other := dst[frame*extent[1]+firstBin:][:bins], b[frame*bins:][:bins]
		for bin, c := range a[frame*bins:][:bins] {
			row[bin] = dot(c, other[bin])
		}
	}
}

// basisEnergies lays out z²/2 for the signal's weight z in each basis function.
func (s *spectrum) basisEnergies(dst []float64, coefficients []complex128, extent grid, firstBin int) {
	clear(dst)
	bins := s.transform.Bins()
	for frame := range extent[0] {
		row, basis := dst[frame*extent[1]+firstBin:][:bins], s.basis[frame%2][:bins]
		for bin, c := range coefficients[frame*bins:][:bins] {
			z := dot(c, basis[bin])
			row[bin] = z * z / 2
		}
	}
}

// dot takes complex numbers as real vectors.
func dot(a, b complex128) float64 { return real(a)*real(b) + imag(a)*imag(b) }

// adjoint returns the coefficient whose inverse transform is the gradient of
// dot(c, coefficient) by the signal. The inverse counts the two end bins half.
func (s *spectrum) adjoint(c complex128, bin int) complex128 {
	if bin == 0 || bin == s.transform.Hop() {
		return complex(2*real(c), 0)
	}
	return c
}
