package stft

import "github.com/ogstune/ogstune/stft/internal/fft"

// These loops move one frame to or from its lane. They are not inlined, so that each
// keeps its variables in registers; masking the lane removes a bounds check.

const laneMask = fft.Width - 1

//go:noinline
func putSamples(data []fft.Lanes, lane int, window, x []float64) {
	window, x, lane = window[:len(data)], x[:len(data)], lane&laneMask
	for i := range data {
		data[i][lane] = window[i] * x[i]
	}
}

//go:noinline
func getSamples(dst, window []float64, data []fft.Lanes, lane int) {
	window, data, lane = window[:len(dst)], data[:len(dst)], lane&laneMask
	for i := range dst {
		dst[i] = window[i] * data[i][lane]
	}
}

//go:noinline
func addSamples(dst, overlap, window []float64, data []fft.Lanes, lane int) {
	overlap, window, data, lane = overlap[:len(dst)], window[:len(dst)], data[:len(dst)], lane&laneMask
	for i := range dst {
		// The conversion forbids a fused multiply-add, which only some CPUs would use.
		dst[i] = overlap[i] + float64(window[i]*data[i][lane])
	}
}

// The rows of the bins are scattered, so these loops finish one before the next.
// Their frames are stride apart, and fill the first count lanes.

//go:noinline
func getBins(dst []complex128, stride, count int, data []fft.Lanes, rows []int32) {
	for k, row := range rows {
		z := (*[2]fft.Lanes)(data[row : row+2])
		for lane, at := 0, k; lane < min(count, fft.Width); lane, at = lane+1, at+stride {
			dst[at] = complex(z[0][lane], z[1][lane])
		}
	}
}

//go:noinline
func putBins(data []fft.Lanes, rows []int32, coef []complex128, stride, count int) {
	for k, row := range rows {
		z := (*[2]fft.Lanes)(data[row : row+2])
		for lane, at := 0, k; lane < min(count, fft.Width); lane, at = lane+1, at+stride {
			z[0][lane], z[1][lane] = real(coef[at]), imag(coef[at])
		}
	}
}

//go:noinline
func putScaledBins(data []fft.Lanes, rows []int32, coef []complex128, gain []float64, stride, count int) {
	gain = gain[:len(coef)]
	for k, row := range rows {
		z := (*[2]fft.Lanes)(data[row : row+2])
		for lane, at := 0, k; lane < min(count, fft.Width); lane, at = lane+1, at+stride {
			z[0][lane], z[1][lane] = gain[at]*real(coef[at]), gain[at]*imag(coef[at])
		}
	}
}
