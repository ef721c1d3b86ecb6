package noise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/window"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/stft"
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
		cells := borrow(len(power))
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
		giveBack(power, cells[:len(power)])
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
func (r *record) lowLeakagePower(frame int) []float64 {
	transform, err := stft.New(frame)
	if err != nil {
		panic(err) // the lengths are this file's own
	}
	room, middle, n := r.samples()-frame, float64(frame-1)/2, float64(frame)
	count := min(1+3*room/frame, max(4, 2*mostFloorCells/frame))
	frames, live := borrow(count*frame), 0
	defer giveBack(frames)
	for j := range count {
		start := (2*j + 1) * room / (2 * count)
		if r.silent != nil && slices.Contains(r.silent[start:start+frame], true) {
			continue
		}
		values, x := r.values[start:][:frame], frames[live*frame:][:frame]
		mean, slope, place := 0.0, 0.0, -middle
		for _, v := range values {
			mean, slope, place = mean+v, slope+v*place, place+1
		}
		mean, slope, place = mean/n, slope*12/(n*(n*n-1)), -middle
		for i, v := range values {
			x[i], place = v-mean-slope*place, place+1
		}
		live++
	}
	return transform.Periodograms(borrow(live*transform.Bins()), frames[:live*frame], window.BlackmanHarris(slices.Repeat([]float64{1}, frame)))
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
	power, cut, sum, below := lowMean(cells)/medianCeiling, 0.0, 0.0, 0
	for last := -1; last < below; {
		// While the cut climbs, the cells that were under it need no second look.
		if last = below; floorCut*power < cut {
			sum, below = 0, 0
		}
		cut = floorCut * power
		for _, v := range cells[below:][:numeric.Partition(cells[below:], math.Nextafter(cut, math.Inf(1)))] {
			sum, below = sum+v, below+1
		}
		if below == 0 {
			return noFloor
		}
		power = sum / float64(below) / meanKept
	}
	count := float64(below)
	// The cut costs about half of what the cells could tell.
	return floor{max(power, tiny), math.Sqrt(2 * cellVariance / count), count / float64(len(cells))}
}
