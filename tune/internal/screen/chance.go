package screen

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// falseAlarm is how often a check of the noise model may fail by chance in
// steady Gaussian noise. The checks' limits are derived from it.
const falseAlarm = 1e-3

// normalLimit is what the largest of so many standard normal values exceeds as a false alarm.
func normalLimit(tries float64) float64 {
	return -distuv.UnitNormal.Quantile(falseAlarm / max(1, tries))
}

// cappedRMS is an rms in which no value counts for more than three times the
// result. That takes 0.3 % off Gaussian noise, and the sting out of outliers.
func cappedRMS(x []float64) float64 {
	rms, share := 0.0, 1/float64(len(x))
	for _, v := range x {
		rms += math.Abs(v) * share
	}
	for range 6 {
		sum := 0.0
		for _, v := range x {
			sum += min(v*v, 9*rms*rms)
		}
		rms = math.Sqrt(sum / float64(len(x)))
	}
	return rms
}
