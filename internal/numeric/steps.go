package numeric

import "math"

// IsMonotonic reports whether x is finite, and never falls or never rises.
func IsMonotonic(x []float64) bool {
	rises, falls := true, true
	for i := 1; i < len(x); i++ {
		step := x[i] - x[i-1]
		rises, falls = rises && step >= 0 && step <= math.MaxFloat64, falls && step <= 0 && step >= -math.MaxFloat64
	}
	return rises || falls
}

// HasUnevenSteps reports whether monotonic times have gaps, or steps that differ from one to the next.
// Steps that change only slowly, as on a logarithmic axis, leave a smooth signal smooth, and do not
// count. Nor do even times that were rounded in print, or a clock that is slower than the samples.
func HasUnevenSteps(times []float64) bool {
	if len(times) < 3 {
		return false
	}
	mean := (times[len(times)-1] - times[0]) / float64(len(times)-1)
	var strays, jumps bool
	repeats := 0
	for i := 1; i+1 < len(times); i++ {
		before, after := times[i]-times[i-1], times[i+1]-times[i]
		if after == 0 {
			repeats++
		}
		strays = strays || math.Abs(times[i]-times[0]-float64(i)*mean) > 0.3*math.Abs(mean)
		jumps = jumps || math.Abs(after-before) > 0.2*math.Abs(after+before)
	}
	return strays && jumps && 2*repeats < len(times)-2
}
