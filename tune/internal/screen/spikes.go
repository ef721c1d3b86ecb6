package screen

import (
	"cmp"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
)

// spikeReach is how far to each side a sample's surroundings go.
const spikeReach = 16

// medianOfNormal is the median size of a standard normal value.
const medianOfNormal = 0.6745

// A spike is a lone sample, height off the curve through its neighbours.
type spike struct {
	at     int
	height float64
	// margin is how many times it exceeds what chance allows.
	margin float64
}

// findSpikes returns the lone samples of y that lie further from
// the curve through their neighbours than Gaussian noise of any colour would put
// them. tries is the number of samples searched in all. It also counts the other
// sudden events, such as steps, knocks and bursts.
func findSpikes(y []float64, tries int) (spikes []spike, others int) {
	if len(y) < 4*spikeReach {
		return nil, 0
	}
	rough := make([]float64, len(y))
	for i := 2; i < len(y)-2; i++ {
		rough[i] = dot(fourthDifference, y[i-2:])
	}
	floor, limit := cappedRMS(rough[2:len(y)-2]), normalLimit(2*float64(tries))
	quiet := cmp.Or(medianSize(slices.Clone(rough))/medianOfNormal, floor) // less swayed by bursts, but 0 in coarse steps
	around := make([]float64, 0, 2*spikeReach)
	for i := spikeReach; i < len(y)-spikeReach; i++ {
		size := math.Abs(rough[i])
		if size <= limit*floor || !isPeak(rough[i-4:i+5]) {
			continue
		}
		around = append(append(around[:0], rough[i-spikeReach:i-2]...), rough[i+3:i+spikeReach+1]...)
		local := medianSize(around) / medianOfNormal
		switch {
		case size <= limit*local:
		case isLone(y[i-6:i+7], rough[i]/6, quiet/math.Sqrt(70)):
			spikes = append(spikes, spike{i, rough[i] / 6, size / (limit * max(floor, local))})
		default:
			others++
		}
	}
	return spikes, others
}

// isPeak reports whether the middle of x is its largest value in size.
func isPeak(x []float64) bool {
	for _, v := range x {
		if math.Abs(v) > math.Abs(x[len(x)/2]) {
			return false
		}
	}
	return true
}

// medianSize overwrites x.
func medianSize(x []float64) float64 {
	for i, v := range x {
		x[i] = math.Abs(v)
	}
	return numeric.Quantile(x, 0.5)
}

// isLone reports whether taking height off the middle of 13 samples leaves a
// smooth curve in noise of level sigma. A step, a narrow peak or ringing does not.
func isLone(y []float64, height, sigma float64) bool {
	mended := [13]float64(y)
	mended[6] -= height
	// The gap that each sample leaves to the mean of its neighbours has the variance 1.5σ².
	left := 0.0
	for i := 1; i < len(mended)-1; i++ {
		gap := mended[i] - (mended[i-1]+mended[i+1])/2
		left = max(left, math.Abs(gap))
	}
	allowed := max(normalLimit(float64(len(y)))*math.Sqrt(1.5)*sigma, math.Abs(height)/8)
	if left > allowed {
		return false
	}
	// A step leaves a gap of half the height, so a high one cannot have passed.
	if math.Abs(height)/2 > 2*allowed {
		return true
	}
	// It stands off from the line through each side by its height, give or take a half.
	slope := (y[5] - y[1] + y[11] - y[7]) / 8
	for _, side := range []float64{(y[3]+y[4]+y[5])/3 + 2*slope, (y[7]+y[8]+y[9])/3 - 2*slope} {
		if math.Abs(y[6]-side-height) > math.Abs(height)/2 {
			return false
		}
	}
	return true
}

// CountSpikes is 0 unless clear spikes outnumber the other sudden events. Among
// many short bursts some look lone by chance, and those crowd the limit.
func CountSpikes(lines [][]float64) int {
	const clearMargin = 1.5
	samples, spikes, clearSpikes, others := 0, 0, 0, 0
	for _, line := range lines {
		samples += len(line)
	}
	for _, line := range lines {
		found, rest := findSpikes(line, samples)
		spikes, others = spikes+len(found), others+rest
		for _, s := range found {
			if s.margin > clearMargin {
				clearSpikes++
			}
		}
	}
	if clearSpikes <= others {
		return 0
	}
	return spikes
}
