package noise

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"math"
	"math/rand/v2"
)

// Source is a seeded stream of noise. What it yields depends only on the model
// and the seed, not on how the stream is cut into calls. It is not safe for
// concurrent use.
type Source struct {
	next func() float64
}

// NewSource returns the stream of m for a seed. The stream is in the signal
// domain whatever m.Frame is. A recording is played in a loop from a random place.
func NewSource(m Model, seed uint64) (*Source, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	rng := newRand(seed)
	switch m.Kind {
	case Laplace:
		return &Source{func() float64 {
			return math.Copysign(rng.ExpFloat64()/math.Sqrt2, rng.Float64()-0.5)
		}}, nil
	case Uniform:
		return &Source{func() float64 { return math.Sqrt(12) * (rng.Float64() - 0.5) }}, nil
	case StudentT:
		return &Source{func() float64 { return studentT(rng, m.DOF) }}, nil
	case Recorded:
		samples := m.Recording.samples
		if len(samples) == 0 {
			return nil, errors.New("the samples of the noise recording are not at hand")
		}
		at := rng.IntN(len(samples))
		return &Source{func() float64 {
			at = (at + 1) % len(samples)
			return samples[at]
		}}, nil
	}
	return &Source{rng.NormFloat64}, nil
}

// newRand hashes the seed, so that the noise is unrelated to that of nearby
// seeds and to any other stream, such as SURE's probes, made from the same one.
func newRand(seed uint64) *rand.Rand {
	sum := sha256.Sum256(binary.LittleEndian.AppendUint64([]byte("noise"), seed))
	return rand.New(rand.NewPCG(binary.LittleEndian.Uint64(sum[:]), binary.LittleEndian.Uint64(sum[8:])))
}

// studentT draws a t variate of variance 1 by the polar method, as the radius
// and angle of a bivariate t.
func studentT(rng *rand.Rand, dof float64) float64 {
	radius := math.Sqrt((dof - 2) * math.Expm1(2*rng.ExpFloat64()/dof))
	return radius * math.Cos(2*math.Pi*rng.Float64())
}

// Add sets dst to x plus the next len(x) samples at level sigma, and returns it.
// A nil dst is allocated; dst may be x.
func (s *Source) Add(dst, x []float64, sigma float64) []float64 {
	if dst == nil {
		dst = make([]float64, len(x))
	}
	dst = dst[:len(x)]
	for i, v := range x {
		// The conversion forbids a fused multiply-add, which only some CPUs would use.
		dst[i] = v + float64(sigma*s.next())
	}
	return dst
}

// AddComplex is [Source.Add] for complex data. The real and imaginary parts each
// take one sample of the stream, at level sigma/√2.
func (s *Source) AddComplex(dst, x []complex128, sigma float64) []complex128 {
	if dst == nil {
		dst = make([]complex128, len(x))
	}
	dst = dst[:len(x)]
	part := sigma / math.Sqrt2
	for i, v := range x {
		dst[i] = v + complex(float64(part*s.next()), float64(part*s.next()))
	}
	return dst
}

// AddGaussian sets dst to x plus white Gaussian noise of level sigma, and
// returns it. A nil dst is allocated; dst may be x.
func AddGaussian(dst, x []float64, sigma float64, seed uint64) []float64 {
	return (&Source{newRand(seed).NormFloat64}).Add(dst, x, sigma)
}

// AddComplexGaussian is [AddGaussian] for complex data, with E|z|² = sigma².
func AddComplexGaussian(dst, x []complex128, sigma float64, seed uint64) []complex128 {
	return (&Source{newRand(seed).NormFloat64}).AddComplex(dst, x, sigma)
}
