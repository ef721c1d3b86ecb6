// Package opponent turns red, green and blue into brightness, which holds most of a photograph's
// detail, and two differences of colour, which hold little.
package opponent

import "math"

// Axes has a row of weights for each of Names. It is the DCT of length 3. Being orthonormal, it leaves
// white noise white and of the same σ, and squared errors add up to the same in either space.
var Axes = [3][3]float64{
	{1 / math.Sqrt(3), 1 / math.Sqrt(3), 1 / math.Sqrt(3)},
	{1 / math.Sqrt2, 0, -1 / math.Sqrt2},
	{-1 / math.Sqrt(6), 2 / math.Sqrt(6), -1 / math.Sqrt(6)},
}

// Names are those of the axes.
var Names = [3]string{"brightness", "red-blue", "green-magenta"}

// Along returns the values of three planes along one of the axes.
func Along(axis int, planes [3][]float64) []float64 {
	w, values := Axes[axis], make([]float64, len(planes[0]))
	for i := range values {
		values[i] = w[0]*planes[0][i] + w[1]*planes[1][i] + w[2]*planes[2][i]
	}
	return values
}

// AddChange adds to the planes what has changed along an axis. So a pixel that is left alone keeps
// its exact value, as does one that lacks a colour, and so is missing along all three axes.
func AddChange(planes [3][]float64, axis int, before, after []float64) {
	for i, v := range after {
		if change := v - before[i]; !math.IsNaN(change) {
			for colour, weight := range Axes[axis] {
				planes[colour][i] += weight * change
			}
		}
	}
}
