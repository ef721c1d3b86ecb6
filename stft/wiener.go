package stft

import "github.com/ogstune/ogstune/internal/numeric"

// WienerGain returns the gains of the empirical Wiener step, |X|²/(|X|² + σ²),
// where |X|² = gain²·power is a first estimate of the signal and σ² is noisePower.
// Without noise they are 1. dst is allocated if it is too small, and may be gain.
func WienerGain(dst, gain, power []float64, noisePower float64) []float64 {
	dst, power = numeric.Reuse(dst, len(gain)), power[:len(gain)]
	if noisePower == 0 {
		for i := range dst {
			dst[i] = 1
		}
		return dst
	}
	for i, g := range gain {
		// The conversion forbids a fused multiply-add, which only some CPUs would use.
		signal := float64(g * g * power[i])
		dst[i] = signal / (signal + noisePower)
	}
	return dst
}
