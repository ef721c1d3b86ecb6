package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/screen"
)

// Even noise that is clipped in the shadows of an array grows with the level, and so looks like counts.

// mostGrowthByClipping is how much stronger, by rms, noise is than what clipping leaves of it in black: 1.7, and a margin.
const mostGrowthByClipping = 2

// hasClippedShadows reports whether values pile up at the lower end of any of the file's own planes,
// and rise from there in steps far finer than noise of this level. Few counts rise by a whole one.
func (nd *Data) hasClippedShadows(sigma float64) bool {
	if nd.Rank() == 1 || nd.Parts != 1 {
		return false
	}
	planes, silent := [][]float64{nd.SurveyValues}, nd.SurveySilence()
	if o := nd.Survey.OriginOf(nd.Input); o != nil {
		planes = o.Planes
	}
	return slices.ContainsFunc(planes, func(plane []float64) bool {
		const finer = 3
		ends := screen.NewEnds()
		ends.Add(samples.WithNaN(plane, silent))
		gap, piled := ends.Floor()
		return piled && finer*gap < sigma
	})
}

// shadowsExplain reports whether clipped shadows are all that a detector was fitted to.
func (nd *Data) shadowsExplain(d noise.Detector) bool {
	average := d.Variance(stat.Mean(nd.SurveyValues, nil))
	darkest := d.Variance(slices.Min(nd.SurveyValues) + d.Gain)
	if nd.Origin != nil { // a mix's lowest value is not its darkest
		darkest = average
	}
	if !nd.hasClippedShadows(math.Sqrt(darkest)) {
		return false
	}
	// Counts are weaker in their quietest part than on average, and clipped noise is not.
	const slack = 1.1
	even, err := nd.WhiteLevel()
	return err == nil && average < slack*even.Sigma*even.Sigma
}
