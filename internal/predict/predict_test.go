package predict

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
)

// filled returns y with its guesses, and a margin at each end.
func filled(y []float64, gaps []bool, margin int) []float64 {
	wave := slices.Concat(make([]float64, margin), y, make([]float64, margin))
	for _, g := range Missing(y, gaps, math.MinInt, math.MaxInt) {
		g.AddTo(wave, -margin)
	}
	return wave
}

func TestBurgRecoversAnAutoregression(t *testing.T) {
	x := synth.White(100_000, 1)
	for i := 3; i < len(x); i++ {
		x[i] += 0.9*x[i-1] - 0.5*x[i-2] + 0.2*x[i-3]
	}
	if got, want := Burg(x, 4), []float64{-0.9, 0.5, -0.2, 0}; !floats.EqualApprox(got, want, 0.015) {
		t.Errorf("got %.3f, want %v", got, want)
	}
}

func TestSteadySignalsCarryOn(t *testing.T) {
	const n, margin = 6000, 50
	for name, f := range map[string]func(i float64) float64{
		"constant": func(float64) float64 { return 1 },
		"ramp":     func(i float64) float64 { return i / n },
		"tones":    func(i float64) float64 { return math.Sin(0.3*i+1) + math.Sin(0.37*i) },
		"zeros":    func(float64) float64 { return 0 },
	} {
		y, gaps := make([]float64, n), make([]bool, n)
		for i := range y {
			if gaps[i] = i >= 3000 && i < 3100; !gaps[i] {
				y[i] = f(float64(i))
			}
		}
		for i, v := range filled(y, gaps, margin) {
			if want := f(float64(i - margin)); !(math.Abs(v-want) < 0.01) {
				t.Fatalf("%s: sample %d is %g, want %g", name, i-margin, v, want)
			}
		}
	}
}

func TestWhiteNoiseIsNotCarriedOn(t *testing.T) {
	if left := synth.RMS(filled(synth.White(5000, 2), nil, 256)[:256]); left > 0.2 {
		t.Errorf("%.2fσ is predicted", left)
	}
}

func TestGuessesStayFiniteAndOutOfTheData(t *testing.T) {
	for n := 1; n < 200; n++ {
		for _, scale := range []float64{1e-300, 1, 1e300} {
			y, gaps := synth.White(n, uint64(n)), make([]bool, n)
			for i, v := range y {
				if gaps[i] = v > 1; gaps[i] {
					y[i] = 0
				}
			}
			floats.Scale(scale, y)
			for i, v := range filled(y, gaps, n) {
				if j := i - n; !(math.Abs(v) < 10*scale) || j >= 0 && j < n && !gaps[j] && v != y[j] {
					t.Fatalf("%d samples of size %g: sample %d is %g", n, scale, j, v)
				}
			}
		}
	}
}

func TestGuessesDependOnNothingBeyondReach(t *testing.T) {
	const n = 60_000
	y, gaps := synth.White(n, 3), make([]bool, n)
	for _, gap := range [][2]int{{0, 10}, {9000, 9020}, {9500, 13_000}, {20_000, 33_000}, {38_000, 42_097}, {n - 300, n}} {
		clear(y[gap[0]:gap[1]])
		copy(gaps[gap[0]:], slices.Repeat([]bool{true}, gap[1]-gap[0]))
	}
	whole := filled(y, gaps, 0)
	const size = 1700
	for from := 0; from+size <= n; from += size {
		lo, hi := max(0, from-Reach), min(n, from+size+Reach)
		part := slices.Clone(y[from:][:size])
		for _, g := range Missing(y[lo:hi], gaps[lo:hi], from-lo, from+size-lo) {
			g.AddTo(part, from-lo)
		}
		if !slices.Equal(part, whole[from:][:size]) {
			t.Errorf("the samples from %d differ", from)
		}
	}
}
