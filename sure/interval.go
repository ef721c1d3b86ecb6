package sure

import (
	"math"

	"github.com/ogstune/ogstune/internal/numeric"
)

// Interval returns the range that holds the true MSE with 95 % confidence. An
// MSE is never negative, so neither end is. For counts, whose noise level is
// as a rule known, a negative estimate is put down to chance, and counts as 0.
func (p Point) Interval() [2]float64 {
	if p.scatter != nil {
		p.MSE = max(0, p.MSE)
	}
	return [2]float64{max(0, p.MSE-numeric.Z95*p.StdError), max(0, p.MSE+numeric.Z95*p.StdError)}
}

// riskVariance is the variance of the summed SURE about the true loss, given
// ‖f(y) − y‖², div f and ‖Jb‖². All are in units of the noise variance.
func (e *Estimator) riskVariance(residual, divergence, response float64) float64 {
	// The estimate is a difference of large terms, so keep it above its own noise.
	stein := max(4*residual+4*response-2*e.noisy, 4*math.Sqrt(2*e.noisy))
	return e.spread * (stein + e.probeVariance(divergence, response))
}

// withSigmaError adds to the risk's variance what a measured σ does.
func (e *Estimator) withSigmaError(variance, divergence float64) float64 {
	// An error δ in σ² moves SURE by −slope·δ.
	slope := e.noisy - 2*divergence
	fromSigma := slope * slope * e.sigmaVariance()
	if !e.problem.SigmaFromY || fromSigma == 0 {
		return variance + fromSigma
	}
	// Noise that is loud by chance raises both the residual and the measured σ²:
	// their covariance is 2σ⁴, however many samples σ was measured on.
	return max(variance+fromSigma-4*e.spread*math.Abs(slope), variance/4)
}

// probeVariance is the variance of 2·b·Jb, which comes from the elements of J
// off its diagonal. Interleaving divides it by the number of probes or more.
func (e *Estimator) probeVariance(divergence, response float64) float64 {
	// The diagonal's squares sum to div²/N if it is even, and to div if it is all
	// zeros and ones. A probe cannot tell which, so take their geometric mean.
	kept := math.Abs(divergence)
	diagonal := kept * math.Sqrt(kept/e.noisy)
	return 8 * max(0, response-diagonal) / float64(len(e.probes))
}

// ProbeStdError returns the part of p.StdError that is due to the probes, and that other probes would not share.
func (e *Estimator) ProbeStdError(p Point) float64 {
	variance := dot(p.scatter, p.scatter)
	if e.problem.Counts == nil {
		variance = e.probeVariance(p.Divergence*e.noisy, dot(p.response, p.response))
	}
	return e.variance * math.Sqrt(e.spread*variance) / e.samples()
}

// sigmaVariance is the relative variance of the measured σ².
func (e *Estimator) sigmaVariance() float64 {
	relative := 2 * e.problem.SigmaStdError / e.problem.Sigma
	return relative * relative
}

// Tied reports whether the data cannot tell the risks of a and b apart, at 95 %.
func (e *Estimator) Tied(a, b Point) bool {
	return math.Abs(a.MSE-b.MSE) <= numeric.Z95*e.GapStdError(a, b)
}

// GapStdError returns the standard error of a.MSE − b.MSE, for two points from e.
// Most of SURE's error is common to both, so it is much less than their own.
// It is Bellec and Zhang's formula, applied to the difference of two denoisers.
func (e *Estimator) GapStdError(a, b Point) float64 {
	if len(a.output) != len(b.output) {
		return math.NaN()
	}
	divergence := (a.Divergence - b.Divergence) * e.noisy
	response := squaredDistance(a.response, b.response)
	stein := 4*squaredDistance(a.output, b.output)/e.variance + 4*response
	probes := e.probeVariance(divergence, response)
	if e.problem.Counts != nil {
		probes = squaredDistance(a.scatter, b.scatter)
	}
	variance := e.spread*(stein+probes) + 4*divergence*divergence*e.sigmaVariance()
	return e.variance * math.Sqrt(variance) / e.samples()
}

// tiedEnd walks from curve[best] in the direction of step, and returns the λ at
// which the risk first stands out above the best.
func (e *Estimator) tiedEnd(curve []Point, best, step int) float64 {
	inside, insideZ := curve[best].Lambda, 0.0
	for i := best + step; i >= 0 && i < len(curve); i += step {
		z := 0.0
		if curve[i].MSE > curve[best].MSE {
			z = (curve[i].MSE - curve[best].MSE) / e.GapStdError(curve[i], curve[best])
		}
		if z > numeric.Z95 {
			return inside + (curve[i].Lambda-inside)*(numeric.Z95-insideZ)/(z-insideZ)
		}
		inside, insideZ = curve[i].Lambda, z
	}
	return inside
}
