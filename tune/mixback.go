package tune

import "math"

// keptShare returns the share of the input in an output whose reduction is
// limited to dB; 0 dB means no limit.
func keptShare(dB float64) float64 {
	if dB == 0 {
		return 0
	}
	return math.Pow(10, -dB/20)
}

// mixBack returns to the output dst a share of the input y, and all of it where mask is set.
func mixBack(dst, y []float64, share float64, mask []bool) {
	if share > 0 {
		for i, v := range y {
			// The conversions forbid a fused multiply-add, which only some CPUs would use.
			dst[i] = float64((1-share)*dst[i]) + float64(share*v)
		}
	}
	for i, masked := range mask {
		if masked {
			dst[i] = y[i]
		}
	}
}
