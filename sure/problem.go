package sure

import (
	"errors"
	"fmt"
	"math"
)

// A Denoiser maps noisy data to an estimate of the clean signal.
type Denoiser interface {
	// Denoise writes its estimate into dst, which is as long as y, and leaves y
	// alone. It is called from several goroutines at once. One Estimator passes
	// the same few slices as y for as long as it lives: see [ByInput].
	Denoise(dst, y []float64, lambda float64) error
}

// Func makes a [Denoiser] of a function.
type Func func(dst, y []float64, lambda float64) error

// Denoise calls f.
func (f Func) Denoise(dst, y []float64, lambda float64) error { return f(dst, y, lambda) }

// ByInput is a [Denoiser] that is told which of [Estimator.Inputs] to denoise, so
// that work which does not depend on λ can be prepared once for each.
type ByInput func(dst []float64, input int, lambda float64) error

// Denoise fails, since only an [Estimator] knows which input y is.
func (ByInput) Denoise(_, _ []float64, _ float64) error {
	return errors.New("a ByInput denoiser can be run only by an Estimator")
}

// Problem is noisy data and what is known of their noise.
type Problem struct {
	// Y is the data, in row-major order.
	Y []float64
	// Shape is Y's shape, which spreads interleaved probes along every axis;
	// nil means rank 1.
	Shape []int
	// Complex says that Y holds pairs of real and imaginary parts. Shape and
	// every figure per sample then count pairs, and Sigma² is E|z|².
	Complex bool

	// Sigma is the noise level.
	Sigma float64
	// SigmaStdError is the standard error of a measured Sigma; 0 means exact.
	SigmaStdError float64
	// SigmaFromY says that Sigma was measured on Y itself. Its error then
	// cancels part of SURE's own.
	SigmaFromY bool
	// Color turns white noise of level Sigma into noise like that in Y, in
	// place. It must be linear. Nil means that the noise is white.
	Color func(noise []float64)
	// Swell is the noise's power where a denoiser lets it through, over its mean
	// power; 0 means 1, as for Gaussian noise. Noise with brief swells passes just
	// where it is loud, so the divergence is weighted by this.
	Swell float64
	// Counts, if not nil, says that the noise follows the level. Sigma is then
	// its rms, and only sets the scale of SigmaStdError and of a search.
	Counts *Counts

	// Truth, if not nil, is the clean signal. It only fills [Point.TrueMSE].
	Truth []float64
}

// Settings adjusts an estimate. The zero value, or nil, gives the defaults.
type Settings struct {
	// Probes is the number of perturbed runs for each λ; 0 means 16 for short
	// data, falling to 1 for long. Counts take 2 or more.
	Probes int
	// Step is the size of a probe over Sigma; 0 means 1e-5, which suits a smooth denoiser.
	// One that rounds or jumps needs about 0.05. The probes of counts have a size of their own.
	Step float64
	// Seed seeds the probes.
	Seed uint64
	// Workers is the most runs at once; 0 means one for each core. It does not
	// change the result.
	Workers int
	// Progress, if not nil, is told how many runs of a denoiser have finished.
	// Calls do not overlap.
	Progress func(runs int)
}

// MaxProbes is the most probes that [Settings] may ask for.
const MaxProbes = 1024

// maxProbeValues bounds the memory of probes, each of which is as large as the data.
const maxProbeValues = 1 << 26

// parts is the number of real values in a sample.
func (p Problem) parts() int {
	if p.Complex {
		return 2
	}
	return 1
}

func (p Problem) validate() error {
	switch {
	case len(p.Y) == 0:
		return errors.New("the data are empty")
	case len(p.Y)%p.parts() != 0:
		return fmt.Errorf("complex data need pairs of values, not %d", len(p.Y))
	case !(p.Sigma > 0) || math.IsInf(p.Sigma, 0):
		return fmt.Errorf("σ must be positive and finite, not %g", p.Sigma)
	case !(p.SigmaStdError >= 0) || math.IsInf(p.SigmaStdError, 0):
		return fmt.Errorf("the standard error of σ must be 0 or more and finite, not %g", p.SigmaStdError)
	case !(p.Swell >= 0) || math.IsInf(p.Swell, 0):
		return fmt.Errorf("the swell must be 0 or more and finite, not %g", p.Swell)
	case p.Truth != nil && len(p.Truth) != len(p.Y):
		return fmt.Errorf("the clean signal has %d values and the data have %d", len(p.Truth), len(p.Y))
	}
	if p.Shape != nil {
		size := float64(p.parts())
		for _, n := range p.Shape {
			size *= float64(max(n, 0))
		}
		if size != float64(len(p.Y)) {
			return fmt.Errorf("shape %v does not fit %d values", p.Shape, len(p.Y))
		}
	}
	if err := p.Counts.validate(p); err != nil {
		return err
	}
	if err := checkFinite("the data", p.Y); err != nil {
		return err
	}
	return checkFinite("the clean signal", p.Truth)
}

func checkFinite(what string, values []float64) error {
	for i, v := range values {
		if v-v != 0 {
			return fmt.Errorf("%g at index %d of %s", v, i, what)
		}
	}
	return nil
}
