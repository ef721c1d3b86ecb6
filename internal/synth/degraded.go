package synth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Convolved returns x through a kernel that starts at its first sample, cut to x's length.
func Convolved(x, kernel []float64) []float64 {
	y := make([]float64, len(x))
	for delay, h := range kernel {
		floats.AddScaled(y[delay:], h, x[:len(x)-delay])
	}
	return y
}

// Clipped returns x between the rails, either side of zero, that leave it an SNR of snr dB.
func Clipped(x []float64, snr float64) []float64 {
	y := make([]float64, len(x))
	lo, hi := 0.0, floats.Norm(x, math.Inf(1))
	for range 30 {
		rail := (lo + hi) / 2
		for i, v := range x {
			y[i] = max(-rail, min(v, rail))
		}
		if SNR(x, y) < snr {
			lo = rail
		} else {
			hi = rail
		}
	}
	return y
}

// Gapped returns x with NaN in a share of its packets of so many samples. No two of those are neighbours.
func Gapped(x []float64, packet int, share float64, seed uint64) []float64 {
	y, packets := slices.Clone(x), len(x)/packet
	count := int(share * float64(packets))
	for before, place := range slices.Sorted(slices.Values(source(seed, 20).Perm(packets - count)[:count])) {
		for i := range packet {
			y[(place+before)*packet+i] = math.NaN()
		}
	}
	return y
}
