package noise

import (
	"math"
	"slices"
)

// nearRails marks the patches of a real array whose noise is cut short by clipping,
// as in the shadows of an 8-bit picture. It is nil if there are none, or little else.
func nearRails(y []float64, shape []int, silent []bool) []bool {
	const reach, pileUp, fewestLeft = 2, 3, 0.1
	var onRail []float64
	for _, sign := range []float64{1, -1} {
		// Values pile up on a rail, and are rare just inside it.
		extreme, next, atExtreme, atNext := math.Inf(-1), math.Inf(-1), 0, 0
		for i, v := range y {
			switch v *= sign; {
			case silent != nil && silent[i]:
			case v > extreme:
				extreme, next, atExtreme, atNext = v, extreme, 1, atExtreme
			case v == extreme:
				atExtreme++
			case v > next:
				next, atNext = v, 1
			case v == next:
				atNext++
			}
		}
		if atExtreme < fewestFloorCells || atExtreme < pileUp*atNext {
			continue
		}
		if onRail == nil {
			onRail = make([]float64, len(y))
		}
		for i, v := range y {
			if v*sign == extreme && (silent == nil || !silent[i]) {
				onRail[i] = 1
			}
		}
	}
	if onRail == nil {
		return nil
	}
	near, left := make([]bool, len(y)), 0.0
	for i, count := range boxSums(onRail, shape, slices.Repeat([]int{reach}, len(shape))) {
		// One alone is the tail of noise that is otherwise whole.
		if near[i] = count > 1; !near[i] && (silent == nil || !silent[i]) {
			left++
		}
	}
	if left < fewestLeft*float64(len(y)) {
		return nil
	}
	return near
}
