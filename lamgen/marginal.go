package lamgen

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/ogstune/ogstune/noise"
)

// marginal makes every kind of white noise from Gaussian noise, so that one
// sampler and one quadrature serve them all. Its input is a cell's energy: z²/2
// for a standard normal z, which is Gamma(½), or |z|² for complex noise, which is
// Gamma(1).
type marginal struct {
	// shape is that of the gamma distribution of one cell's energy.
	shape float64
	// ratio holds y²/energy at steps of |z|, where y has the same quantile as z.
	// It is nil for Gaussian noise.
	ratio []float64
}

const (
	ratioStep = 1.0 / 128
	// maxNormal is exceeded with a probability of 1e-127.
	maxNormal = 24
)

func marginalOf(m noise.Model) marginal {
	var quantile func(z float64) float64
	switch m.Kind {
	case noise.ComplexGaussian:
		return marginal{shape: 1}
	case noise.Laplace:
		quantile = func(z float64) float64 { return -math.Log(math.Erfc(z/math.Sqrt2)) / math.Sqrt2 }
	case noise.Uniform:
		quantile = func(z float64) float64 { return math.Sqrt(3) * math.Erf(z/math.Sqrt2) }
	case noise.StudentT:
		quantile = func(z float64) float64 { return studentQuantile(math.Erfc(z/math.Sqrt2), m.DOF) }
	default:
		return marginal{shape: 0.5}
	}
	ratio := make([]float64, int(maxNormal/ratioStep)+2)
	for i := range ratio {
		z := max(float64(i)*ratioStep, 1e-4)
		y := quantile(z)
		ratio[i] = 2 * y * y / (z * z)
	}
	return marginal{0.5, ratio}
}

// studentQuantile returns the magnitude that a t variate of variance 1 exceeds
// with probability tail.
func studentQuantile(tail, dof float64) float64 {
	// Beyond this the distribution is Gaussian, and the incomplete beta function inexact.
	dof = min(dof, 1e7)
	low, high := -20.0, 160.0
	for range 36 {
		mid := (low + high) / 2
		if mathext.RegIncBeta(dof/2, 0.5, 1/(1+math.Exp(2*mid)/(dof-2))) > tail {
			low = mid
		} else {
			high = mid
		}
	}
	return math.Exp((low + high) / 2)
}

// power sets dst to |y|² for cells of the given energy.
func (m marginal) power(dst, energy []float64) {
	dst = dst[:len(energy)]
	if m.ratio == nil {
		scale := 1 / m.shape
		for i, e := range energy {
			dst[i] = scale * e
		}
		return
	}
	for i, e := range energy {
		at := min(math.Sqrt(2*e), maxNormal) / ratioStep
		node := int(at)
		dst[i] = e * (m.ratio[node] + (at-float64(node))*(m.ratio[node+1]-m.ratio[node]))
	}
}
