package fft

// This file moves frames to and from their lanes. Frames overlap by half: the one
// in lane l covers the signal from start + l·hop on, and is zero outside it.

// tile is how many samples of each frame are moved at a time, so that the lanes
// stay in cache from one frame to the next.
const tile = 64

// PutSamples puts Width windowed frames of x in the lanes.
func (s Set) PutSamples(p *Plan, data []Lanes, window, x []float64, start int) {
	frame, hop := len(window), len(window)/2
	inside := start >= 0 && start+(Width+1)*hop <= len(x)
	if p.padded || !inside {
		clear(data)
	}
	if s.moves != nil && inside && frame%4 == 0 {
		_ = data[frame-1]
		s.moves.putSamples(&data[0], &window[0], &x[start], hop)
		return
	}
	for from := 0; from < frame; from += tile {
		for lane := range Width {
			at := start + lane*hop
			if lo, hi := max(from, -at), min(from+tile, frame, len(x)-at); lo < hi {
				putSamples(data[lo:hi], lane, window[lo:hi], x[at+lo:])
			}
		}
	}
}

// PutFrames puts up to Width windowed frames, which lie end to end in x, in the lanes.
func PutFrames(data []Lanes, window, x []float64) {
	clear(data)
	frame := len(window)
	for from := 0; from < frame; from += tile {
		for lane := range min(Width, len(x)/frame) {
			putSamples(data[from:min(from+tile, frame)], lane, window[from:], x[lane*frame+from:])
		}
	}
}

// GetBins fills dst, which holds up to Width frames, with twice their DFTs.
func (s Set) GetBins(p *Plan, dst []complex128, data []Lanes) {
	bins := len(p.bins) + 1
	if s.moves != nil && len(dst) == Width*bins {
		_ = data[2*p.rows-1]
		s.moves.getBins(&dst[0], &data[0], &p.bins[0], bins, len(p.bins))
	} else {
		getBins(dst, bins, len(dst)/bins, data, p.bins)
	}
	for ; len(dst) > 0; dst = dst[bins:] {
		even, odd := real(dst[0]), imag(dst[0])
		dst[0], dst[bins-1] = complex(2*(even+odd), 0), complex(2*(even-odd), 0)
	}
}

// PutBins puts gain·coef, for up to Width frames, in the lanes. A nil gain is 1.
func (s Set) PutBins(p *Plan, data []Lanes, coef []complex128, gain []float64) {
	bins := len(p.bins) + 1
	count := len(coef) / bins
	if p.padded || count < Width {
		clear(data)
	}
	switch {
	case gain == nil:
		putBins(data, p.bins, coef, bins, count)
	case s.moves != nil && count == Width:
		_, _ = gain[len(coef)-1], data[2*p.rows-1]
		s.moves.putScaledBins(&data[0], &p.bins[0], &coef[0], &gain[0], bins, len(p.bins))
	default:
		putScaledBins(data, p.bins, coef, gain, bins, count)
	}
	for lane := range count {
		first, last := lane*bins, (lane+1)*bins-1
		low, high := real(coef[first]), real(coef[last])
		if gain != nil {
			low, high = float64(low*gain[first]), float64(high*gain[last])
		}
		data[p.bins[0]][lane], data[p.bins[0]+1][lane] = low+high, low-high
	}
}

// OverlapAdd windows the frames in the lanes, and writes to x each first half plus
// the second half of the frame before. overlap carries that from call to call.
func (s Set) OverlapAdd(x []float64, start int, overlap, window []float64, data []Lanes) {
	hop := len(overlap)
	if s.moves != nil && hop%4 == 0 && start >= 0 && start+Width*hop <= len(x) {
		_, _ = window[2*hop-1], data[2*hop-1]
		s.moves.overlapAdd(&x[start], &overlap[0], &window[0], &data[0], hop)
		return
	}
	for from := 0; from < hop; from += tile {
		overlap := overlap[from:min(from+tile, hop)]
		for lane := range Width {
			at := start + lane*hop + from
			if at >= len(x) {
				break
			}
			if at >= 0 {
				addSamples(x[at:min(at+len(overlap), len(x))], overlap, window[from:], data[from:], lane)
			}
			getSamples(overlap, window[hop+from:], data[hop+from:], lane)
		}
	}
}

// The loops below are not inlined, so that each keeps its variables in registers.
// Masking the lane removes a bounds check.

const laneMask = Width - 1

//go:noinline
func putSamples(data []Lanes, lane int, window, x []float64) {
	window, x, lane = window[:len(data)], x[:len(data)], lane&laneMask
	for i := range data {
		data[i][lane] = window[i] * x[i]
	}
}

//go:noinline
func getSamples(dst, window []float64, data []Lanes, lane int) {
	window, data, lane = window[:len(dst)], data[:len(dst)], lane&laneMask
	for i := range dst {
		dst[i] = window[i] * data[i][lane]
	}
}

//go:noinline
func addSamples(dst, overlap, window []float64, data []Lanes, lane int) {
	overlap, window, data, lane = overlap[:len(dst)], window[:len(dst)], data[:len(dst)], lane&laneMask
	for i := range dst {
		// The conversion forbids a fused multiply-add, which only some CPUs would use.
		dst[i] = overlap[i] + float64(window[i]*data[i][lane])
	}
}

// The rows of the bins are scattered, so these loops finish one before the next.
// Their frames are stride apart, and fill the first count lanes.

//go:noinline
func getBins(dst []complex128, stride, count int, data []Lanes, rows []int32) {
	for k, row := range rows {
		z := (*[2]Lanes)(data[row : row+2])
		for lane, at := 0, k; lane < min(count, Width); lane, at = lane+1, at+stride {
			dst[at] = complex(z[0][lane], z[1][lane])
		}
	}
}

//go:noinline
func putBins(data []Lanes, rows []int32, coef []complex128, stride, count int) {
	for k, row := range rows {
		z := (*[2]Lanes)(data[row : row+2])
		for lane, at := 0, k; lane < min(count, Width); lane, at = lane+1, at+stride {
			z[0][lane], z[1][lane] = real(coef[at]), imag(coef[at])
		}
	}
}

//go:noinline
func putScaledBins(data []Lanes, rows []int32, coef []complex128, gain []float64, stride, count int) {
	gain = gain[:len(coef)]
	for k, row := range rows {
		z := (*[2]Lanes)(data[row : row+2])
		for lane, at := 0, k; lane < min(count, Width); lane, at = lane+1, at+stride {
			z[0][lane], z[1][lane] = gain[at]*real(coef[at]), gain[at]*imag(coef[at])
		}
	}
}
