package synth

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Drawn returns a curve at the times 0 to n − 1.
func Drawn(n int, at func(t float64) float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = at(float64(i))
	}
	return x
}

// Bell is a Gaussian peak of height 1.
func Bell(t, at, width float64) float64 {
	return math.Exp(-0.5 * (t - at) * (t - at) / (width * width))
}

// Pulse is a curve like an ECG's, with a beat about every 400.
func Pulse(t float64) float64 {
	u := math.Mod(t+60*math.Sin(t/500), 400)
	return Bell(u, 150, 5) - 0.25*Bell(u, 165, 5) + 0.3*Bell(u, 280, 25)
}

// Plus returns x + scale·other, in new memory.
func Plus(x []float64, scale float64, other []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, scale, other)
}
