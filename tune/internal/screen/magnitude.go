package screen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/internal/numeric"
)

// RayleighMean is the mean magnitude of complex noise, over the σ of each of its parts.
const RayleighMean = math.SqrtPi / math.Sqrt2

// MagnitudeFloor returns the mean of the darkest part of a plane, if that is the magnitude of complex
// noise, as the air in an MR image is. Otherwise it is 0.
func MagnitudeFloor(p Plane) float64 {
	const side, most, fewest, darkest = 8, 4096, 8, 0.04
	// Of Rayleigh's law: the standard deviation over the mean, and the skewness.
	const spread, skewness = 0.5227, 0.6311
	if slices.ContainsFunc(p.Values, func(v float64) bool { return v < 0 }) {
		return 0
	}
	var tiles [][]float64
	var means []float64
	for _, corner := range p.Corners(side, 0, 0, most) {
		tile := make([]float64, 0, side*side)
		for row := range side {
			tile = append(tile, p.Values[corner+row*p.Width:][:side]...)
		}
		if slices.Min(tile) < slices.Max(tile) { // neither masked nor missing
			tiles, means = append(tiles, tile), append(means, stat.Mean(tile, nil))
		}
	}
	if len(tiles) < fewest {
		return 0
	}
	// The darkest tiles are about two standard errors low, and nearly all of the floor is within three above.
	limit := numeric.Quantile(slices.Clone(means), darkest) * (1 + 5*spread/side)
	var floor, upper, lower []float64
	for i, tile := range tiles {
		if means[i] <= limit {
			floor, upper, lower = append(floor, tile...), append(upper, tile[:len(tile)/2]...), append(lower, tile[len(tile)/2:]...)
		}
	}
	if len(floor) < fewest*side*side {
		return 0
	}
	mean, deviation := stat.MeanStdDev(floor, nil)
	// Four counts a sample have much the same law, but few values. Shading holds over half a tile, and noise does not.
	const fewestLevels, spreadSlack, skewnessSlack, shading = 5, 0.1, 0.28, 0.15
	// Gaussian noise that is clipped at zero piles up there.
	const fewZeros = 0.015
	if numeric.Quantile(slices.Clone(floor), fewZeros) > 0 && mean > fewestLevels*GreyLevel(floor) && math.Abs(deviation/mean/spread-1) < spreadSlack &&
		math.Abs(stat.Skew(floor, nil)-skewness) < skewnessSlack && stat.Correlation(upper, lower, nil) < shading {
		return mean
	}
	return 0
}
