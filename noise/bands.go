package noise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
)

// bandFloors measures the floor at floorBands+1 evenly spaced frequencies. Noise
// is equally loud in frames of any length, whereas short frames see between
// pulses and long ones between tones, so each band takes its lowest credible estimate.
// It takes no frame under shortest, unless the data have no longer one.
func (r *record) bandFloors(shortest int) []floor {
	estimates := make([][]floor, floorBands+1)
	frames := slices.DeleteFunc([]int{32, 64, 256, 1024, 4096}, func(frame int) bool { return frame > r.samples() })
	if len(frames) > 0 && slices.Max(frames) < 4096 && 2*slices.Max(frames) <= r.samples() {
		frames = append(frames, 2*slices.Max(frames))
	}
	for len(frames) > 1 && frames[0] < shortest {
		frames = frames[1:]
	}
	for _, frame := range frames {
		power := r.lowLeakagePower(frame)
		bins := frame/2 + 1
		var cells []float64
		for band := range estimates {
			// The first bins lose power to the detrending, and the last is real.
			centre, reach := band*frame/2/floorBands, frame/2/floorBands
			lo := min(max(detrendedBins, centre-reach), bins-2)
			hi := max(lo, min(bins-2, centre+reach))
			if lo > max(centre, reach) {
				continue
			}
			cells = cells[:0]
			for start := 0; start < len(power); start += bins {
				cells = append(cells, power[start+lo:start+hi+1]...)
			}
			estimates[band] = append(estimates[band], exponentialFloor(cells, min(float64(hi-lo+1), binsPerCell)))
		}
	}
	floors := make([]floor, len(estimates))
	for band := len(estimates) - 1; band >= 0; band-- {
		if floors[band] = combine(estimates[band]); !floors[band].found() && band < floorBands {
			floors[band] = floors[band+1]
		}
	}
	return floors
}

// lowLeakagePower is the power of detrended frames that hold no silence, under a
// Blackman-Harris window, so that a signal 90 dB above the noise stays in its own
// bins.
func (r *record) lowLeakagePower(frame int) (power []float64) {
	taper := window.BlackmanHarris(slices.Repeat([]float64{1}, frame))
	scale, middle := 0.0, float64(frame-1)/2
	for _, w := range taper {
		scale += w * w
	}
	spare := r.samples() - frame
	count := min(1+3*spare/frame, max(4, 2*mostFloorCells/frame))
	fft, x := fourier.NewFFT(frame), make([]float64, frame)
	var coef []complex128
	for j := range count {
		start := (2*j + 1) * spare / (2 * count)
		if r.silent != nil && slices.Contains(r.silent[start:start+frame], true) {
			continue
		}
		var mean, slope float64
		for i, v := range r.values[start : start+frame] {
			mean, slope = mean+v, slope+v*(float64(i)-middle)
		}
		n := float64(frame)
		mean, slope = mean/n, slope*12/(n*(n*n-1))
		for i, v := range r.values[start : start+frame] {
			x[i] = (v - mean - slope*(float64(i)-middle)) * taper[i]
		}
		coef = fft.Coefficients(coef, x)
		for _, c := range coef {
			power = append(power, (real(c)*real(c)+imag(c)*imag(c))/scale)
		}
	}
	return power
}

// exponentialFloor is the mean of those cells that follow an exponential law, as
// the power of Gaussian noise does. It climbs from below a low quantile to the first
// level that the cells below a few times itself bear out. It reorders the cells.
func exponentialFloor(cells []float64, cellVariance float64) floor {
	if float64(len(cells)) < fewestCells*cellVariance {
		return noFloor
	}
	kept := 1 - math.Exp(-floorCut)
	meanKept := 1 - floorCut*(1-kept)/kept
	power, count := lowMean(cells)/medianCeiling, 0.0
	for last := -1.0; last < count; {
		sum := 0.0
		last, count = count, 0
		for _, v := range cells {
			if v <= floorCut*power {
				sum, count = sum+v, count+1
			}
		}
		if count == 0 {
			return noFloor
		}
		power = sum / count / meanKept
	}
	// The cut costs about half of what the cells could tell.
	return floor{max(power, tiny), math.Sqrt(2 * cellVariance / count), count / float64(len(cells))}
}
