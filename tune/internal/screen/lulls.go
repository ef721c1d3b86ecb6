package screen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/stft"
)

// patchSide is the size of a patch of the spectrogram, in frames and in bins:
// about that of the groups that tell signal from noise.
const patchSide = 4

// patchFreedom is how many independent powers a patch of Gaussian noise is worth.
// Under a sine window, the powers in neighbouring bins have the correlation 1/4,
// and those in neighbouring frames 1/π².
const patchFreedom = patchSide * patchSide / (1 + 2*0.25*(patchSide-1)/patchSide) / (1 + 2/(math.Pi*math.Pi)*(patchSide-1)/patchSide)

// HasLulls reports whether patches of the spectrogram fall further below the
// assumed noise than steady Gaussian noise does. A signal only adds power, so it
// cannot cause lulls; and noise that has them also has swells, which pass for signal.
// The lines are in units of σ, and noise is their power in each bin of the transform.
func HasLulls(lines [][]float64, transform *stft.Transform, noise []float64, sigmaError float64) bool {
	starts := patchStarts(noise)
	var quiet, sum float64
	var coef []complex128
	for _, line := range lines {
		frames := len(line)/transform.Hop() - 1 // those that lie wholly in the line
		if frames < patchSide {
			continue
		}
		coef = transform.Forward(coef, line)
		for first := 1; first+patchSide <= frames+1; first += patchSide / 2 {
			for _, start := range starts {
				power := 0.0
				for j := first; j < first+patchSide; j++ {
					for k, c := range coef[j*len(noise)+start:][:patchSide] {
						power += (real(c)*real(c) + imag(c)*imag(c)) / noise[start+k]
					}
				}
				// Wilson and Hilferty: the cube root of a chi-square is nearly normal.
				z := (math.Cbrt(power/(patchSide*patchSide)) - 1 + 1/(9*patchFreedom)) * 3 * math.Sqrt(patchFreedom)
				if z < 0 {
					quiet, sum = quiet+1, sum+z*z
				}
			}
		}
	}
	if quiet == 0 {
		return false
	}
	// The mean of z² is 1 for an exact model. A measured spectrum is off by about
	// a tenth here and there, and σ² by twice the error of σ.
	expected := 1 + patchFreedom*(0.1*0.1+4*sigmaError*sigmaError)
	// Patches overlap by half each way, which makes two of them worth one.
	return sum/quiet > expected*(1+normalLimit(1)*math.Sqrt(2/(quiet/2)))
}

// patchStarts returns the first bins of the patches in which the noise is level
// and strong enough to bear on the error. The real bins at the ends are left out.
func patchStarts(noise []float64) []int {
	const weakest, steepest = 0.03, 3
	mean := stat.Mean(noise, nil)
	var starts []int
	for start := 2; start+patchSide+2 <= len(noise); start += patchSide / 2 {
		around := noise[start-2 : start+patchSide+2]
		if least := slices.Min(around); least > weakest*mean && slices.Max(around) < steepest*least {
			starts = append(starts, start)
		}
	}
	return starts
}
