package screen

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A neighborhood is a few samples in a row. Differences of high order cancel a
// smooth signal, so they measure the noise there.
type neighborhood struct{ level, fourth, eighth float64 }

const neighborhoodSize = 9

var (
	fourthDifference = []float64{1, -4, 6, -4, 1}
	eighthDifference = []float64{1, -8, 28, -56, 70, -56, 28, -8, 1}
)

// Growth returns how many times stronger, by rms, the noise is where the
// data are high than where they are low. It is 0 unless the noise follows the level.
func Growth(lines [][]float64) float64 {
	// Below this the variance is within a fifth of its mean either way.
	const leastGrowth = 1.2
	const fewest = 2 * neighborhoodSize
	all := neighborhoods(lines)
	n := len(all)
	if n < 8*fewest {
		return 0
	}
	fourth, eighth := make([]float64, n), make([]float64, n)
	for i, at := range byLevel(all) {
		fourth[i], eighth[i] = all[at].fourth, all[at].eighth
	}
	lowFourth, lowEighth := cappedRMS(fourth[:n/2]), cappedRMS(eighth[:n/2])
	lowMedian := medianSize(slices.Clone(fourth[:n/2]))
	// The high ground may be half of the data, or a few narrow peaks.
	limit := normalLimit(math.Log2(float64(n) / fewest))
	if math.Log(cappedRMS(fourth[:n/8])/cappedRMS(fourth[n/4:n/2])) > limit*ratioError(n/8, n/4) {
		return 0 // rough at both extremes, as a loud signal is
	}
	growth := 0.0
	for m := n / 2; m >= fewest; m /= 2 {
		top, bottom := cappedRMS(fourth[n-m:]), cappedRMS(fourth[:m])
		rise := top / lowFourth
		switch {
		case !(rise > leastGrowth) || math.Log(rise) < limit*ratioError(m, n/2) || math.Log(top/bottom) < limit*ratioError(m, m):
		case medianSize(slices.Clone(fourth[n-m:]))/lowMedian < math.Sqrt(rise):
			// A few spikes or edges raise the rms and not the median.
		case cappedRMS(eighth[n-m:])/lowEighth < math.Pow(rise, 0.75):
			// What a sharp peak leaks into a difference falls with its order. Noise does not.
		case rise < math.Inf(1):
			growth = max(growth, rise)
		}
	}
	return growth
}

// byLevel returns the indices of the neighborhoods, lowest first. Plain integers sort several
// times as fast as records, so each index takes the place of its level's last bits.
func byLevel(all []neighborhood) []uint64 {
	keys, mask := make([]uint64, len(all)), uint64(1)<<bits.Len(uint(len(all)))-1
	for i, h := range all {
		key := math.Float64bits(h.level - all[0].level) // an offset would use up the first bits
		key ^= uint64(int64(key)>>63) | 1<<63           // in the order of the values
		keys[i] = key&^mask | uint64(i)
	}
	slices.Sort(keys)
	for i := range keys {
		keys[i] &= mask
	}
	return keys
}

func neighborhoods(lines [][]float64) []neighborhood {
	const most = 1 << 15 // measures the noise to 1 %
	total := 0
	for _, line := range lines {
		total += len(line)
	}
	all := make([]neighborhood, 0, total/(1+total/most))
	for _, line := range lines {
		for i := 0; i+neighborhoodSize <= len(line); i += 1 + total/most {
			window := line[i : i+neighborhoodSize]
			h := neighborhood{fourth: dot(fourthDifference, window[2:]), eighth: dot(eighthDifference, window)}
			h.level = min(floats.Sum(window[:4]), floats.Sum(window[5:])) / 4 // which neither a spike nor a step raises
			all = append(all, h)
		}
	}
	return all
}

func dot(weights, x []float64) (sum float64) {
	for i, w := range weights {
		sum += w * x[i]
	}
	return sum
}

// ratioError is the standard error of the log of the ratio of two rms values,
// of m and n fourth differences of Gaussian noise.
func ratioError(m, n int) float64 {
	const overlap = 12870.0 / (70 * 70) // the sum of their squared correlations
	return math.Sqrt(overlap / 2 * (1/float64(m) + 1/float64(n)))
}
