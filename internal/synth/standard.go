package synth

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// StandardNames are the test signals of Donoho and Johnstone, and two of Mallat's, as WaveLab and PyWavelets name them.
var StandardNames = []string{"Blocks", "Bumps", "HeaviSine", "Doppler", "Piece-Regular", "Piece-Polynomial"}

// Standard returns n samples of one of [StandardNames], with a standard deviation of 7.
func Standard(name string, n int) []float64 {
	x := make([]float64, n)
	// lay puts a curve on so many samples, over which t rises to 1.
	lay := func(from, length int, curve func(t float64) float64) {
		for i := range length {
			x[from+i] = curve(float64(i+1) / float64(length))
		}
	}
	flat := func(v float64) func(float64) float64 { return func(float64) float64 { return v } }
	switch name {
	case "Blocks":
		lay(0, n, blocks)
	case "Bumps":
		lay(0, n, peaks)
	case "HeaviSine":
		lay(0, n, func(t float64) float64 { return 4*math.Sin(4*math.Pi*t) - 2*rise(t-0.3) - 2*rise(0.72-t) + 2 })
	case "Doppler":
		lay(0, n, func(t float64) float64 { return math.Sqrt(t*(1-t)) * math.Sin(2.1*math.Pi/(t+0.05)) })
	case "Piece-Regular":
		lay(0, n, func(t float64) float64 { return 15 * peaks(t) })
		clear(x[n/2:])
		lay(0, n/3, func(t float64) float64 { return 70 * math.Exp(-(t-0.5)*(t-0.5)/0.045) })
		floats.Scale(0.5, x[n/7:n/5])
		cusp, plateau := n/12, n/2+n/12*2+n/20
		lay(n/2, cusp, func(t float64) float64 { return math.Exp(4 * t) })
		lay(n/2+cusp, cusp, func(t float64) float64 { return math.Exp(4 * (1 - t + 1/float64(cusp))) })
		lay(plateau, n/20*2, flat(25))
		lay(plateau+n/20*2, n/7, func(t float64) float64 { return math.Exp(4) - math.Exp(4*t) })
	case "Piece-Polynomial":
		fifth, end := n/5, 1+1/float64(n/5)
		lay(0, fifth, func(t float64) float64 { return 20*t*t*(t+1) + 80 })
		lay(fifth, fifth, func(t float64) float64 { return 10*math.Pow(end-t, 3) + 45 })
		lay(2*fifth, fifth, func(t float64) float64 { return 40*t*(2*t*t+1) + 100 })
		lay(3*fifth, fifth, func(t float64) float64 { return 8*t*(2*t+1) + 16 })
		lay(4*fifth, fifth, func(t float64) float64 { return 20*(end-t) + 80 })
		lay(n/20, n/10, flat(10))
		lay(n-n/10, n/20, flat(150))
	}
	if name == "Piece-Regular" || name == "Piece-Polynomial" {
		for i := range n % 5 {
			x[n-1-i] = x[i]
		}
		floats.AddConst(-stat.Mean(x, nil), x)
	}
	return floats.ScaleTo(x, 7/stat.PopStdDev(x, nil), x)
}

var standardPlaces = []float64{0.1, 0.13, 0.15, 0.23, 0.25, 0.4, 0.44, 0.65, 0.76, 0.78, 0.81}

func rise(t float64) float64 {
	if t == 0 {
		return 0.5
	}
	return max(0, math.Copysign(1, t))
}

func blocks(t float64) (sum float64) {
	for i, height := range []float64{4, -5, 3, -4, 5, -4.2, 2.1, 4.3, -3.1, 2.1, -4.2} {
		sum += height * rise(t-standardPlaces[i])
	}
	return sum
}

func peaks(t float64) (sum float64) {
	widths := []float64{0.005, 0.005, 0.006, 0.01, 0.01, 0.03, 0.01, 0.01, 0.005, 0.008, 0.005}
	for i, height := range []float64{4, 5, 3, 4, 5, 4.2, 2.1, 4.3, 3.1, 5.1, 4.2} {
		sum += height / math.Pow(1+math.Abs(t-standardPlaces[i])/widths[i], 4)
	}
	return sum
}
