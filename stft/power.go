package stft

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/stft/internal/fft"
)

// Power returns the squared size of each coefficient in the frames that lie wholly
// in x, without storing the coefficients. The first is frame 1 of [Transform.Forward].
func (t *Transform) Power(dst, x []float64) []float64 {
	return t.power(dst, max(0, len(x)/t.Hop()-1), func(plan *fft.Plan, data []fft.Lanes, first int) {
		kernels.PutSamples(plan, data, t.window, x, first*t.Hop())
	})
}

// Periodograms is Power for frames that lie end to end in x, under another window, which
// is a frame long. The window's scale has no effect: white noise of level 1 has power 1.
func (t *Transform) Periodograms(dst, x, window []float64) []float64 {
	scaled := floats.ScaleTo(make([]float64, t.frame), 0.5/floats.Norm(window, 2), window)
	return t.power(dst, len(x)/t.frame, func(_ *fft.Plan, data []fft.Lanes, first int) {
		fft.PutFrames(data, scaled, x[first*t.frame:])
	})
}

// power transforms so many frames, a batch at a time. put loads the batch that starts at frame first.
func (t *Transform) power(dst []float64, frames int, put func(plan *fft.Plan, data []fft.Lanes, first int)) []float64 {
	plan, bins := t.forward(), t.Bins()
	s := t.borrow(plan)
	defer t.scratch.Put(s)
	dst = numeric.Reuse(dst, frames*bins)
	for first := 0; first < frames; first += fft.Width {
		batch := dst[first*bins : min(first+fft.Width, frames)*bins]
		put(plan, s.data, first)
		kernels.Run(plan, s.data)
		s.coef = numeric.Reuse(s.coef, len(batch))
		kernels.GetBins(plan, s.coef, s.data)
		for i, c := range s.coef[:len(batch)] {
			// The conversions forbid a fused multiply-add, which only some CPUs would use.
			batch[i] = float64(real(c)*real(c)) + float64(imag(c)*imag(c))
		}
	}
	return dst
}
