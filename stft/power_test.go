package stft

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
)

func TestPowersAreThoseOfGonum(t *testing.T) {
	for _, frame := range []int{4, 30, 64, 502} {
		transform, err := New(frame)
		if err != nil {
			t.Fatal(err)
		}
		sine, other := make([]float64, frame), synth.White(frame, 2)
		for i := range sine {
			sine[i] = math.Sin(math.Pi * (float64(i) + 0.5) / float64(frame))
		}
		for _, n := range []int{0, frame - 1, frame, 19*frame + 1} {
			x := synth.White(n, 1)
			check := func(name string, got, window []float64, hop int) {
				var want []float64
				for at := 0; at+frame <= n; at += hop {
					for _, c := range fourier.NewFFT(frame).Coefficients(nil, floats.MulTo(make([]float64, frame), x[at:at+frame], window)) {
						want = append(want, math.Pow(cmplx.Abs(c), 2)/floats.Dot(window, window))
					}
				}
				if !floats.EqualApprox(got, want, 1e-10) {
					t.Errorf("%s differs, for %d samples in frames of %d", name, n, frame)
				}
			}
			check("Power", transform.Power(nil, x), sine, frame/2)
			check("Periodograms", transform.Periodograms(nil, x, other), other, frame)
		}
	}
}
