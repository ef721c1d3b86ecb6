package pool

import (
	"math"

	"github.com/ogstune/ogstune/internal/numeric"
)

// A Figure is an estimated error per sample, in some unit.
type Figure struct {
	MSE      float64 `json:"mse"`
	StdError float64 `json:"std_error"`
	// Allowance is added to the upper end of the interval, for error that the estimate cannot see.
	Allowance float64 `json:"allowance"`
	TrueMSE   float64 `json:"true_mse"`
	// Noise and TrueNoise are the errors before denoising.
	Noise     float64 `json:"noise"`
	TrueNoise float64 `json:"true_noise"`
}

// Interval holds the true MSE with 95 % confidence.
func (f Figure) Interval() [2]float64 {
	return [2]float64{max(0, f.MSE-numeric.Z95*f.StdError), max(0, f.MSE+numeric.Z95*f.StdError) + f.Allowance}
}

// Rescaled returns the figure for data that are ratio times as large.
func (f Figure) Rescaled(ratio float64) Figure {
	s := ratio * ratio
	return Figure{s * f.MSE, s * f.StdError, s * f.Allowance, s * f.TrueMSE, s * f.Noise, s * f.TrueNoise}
}

// Claimed is the MSE for a figure in dB. An error is never claimed to be less than its own uncertainty.
func (f Figure) Claimed() float64 { return max(f.MSE, f.StdError) }

// LossAgainst returns how many dB f lies above another estimate for the same signal.
func (f Figure) LossAgainst(mse float64) float64 {
	if f.Claimed() == 0 {
		return 0
	}
	return 10 * math.Log10(f.Claimed()/max(mse, f.StdError, 1e-12*f.Claimed()))
}

// Mean returns the weighted sum of the signals' figures. Allowances are for what biases every
// signal alike, so they never average out. Nor does the share of each variance that is common.
// No true error is negative, so an estimate far below zero may not cancel those of other signals.
func Mean(figures []Figure, weights []float64, common float64) (mean Figure) {
	var independent, together float64
	for i, f := range figures {
		w := weights[i]
		mean.MSE, mean.Allowance, mean.TrueMSE = mean.MSE+w*max(f.MSE, -f.StdError), mean.Allowance+w*f.Allowance, mean.TrueMSE+w*f.TrueMSE
		independent, together = math.Hypot(independent, w*f.StdError), together+w*f.StdError
	}
	mean.StdError = math.Hypot(math.Sqrt(1-common)*independent, math.Sqrt(common)*together)
	return mean
}
