package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/screen"
)

// checkArray names what a real array holds that no model removes. found is what its own model has named.
func (nd *Data) checkArray(found []diag.Diagnostic) []diag.Diagnostic {
	if nd.Rank() == 1 || nd.Parts != 1 {
		return found
	}
	named := func(code diag.DiagnosticCode) bool {
		return slices.ContainsFunc(found, func(d diag.Diagnostic) bool { return d.Code == code })
	}
	if !named(diag.CodeClipped) && (nd.Noise.Clipped || nd.Noise.Model() == White && nd.hasClippedShadows(nd.Noise.Sigma)) {
		found = append(found, diag.Newf(diag.CodeClipped, "The noise is clipped at an end of the range. That shifts "+
			"the darkest or brightest parts, and is not undone, so the true error is above the estimate."))
	}
	if nd.Noise.Model() == JPEG {
		return found
	}
	plane := nd.widestPlane()
	if rows, columns := screen.Stripes(plane); rows+columns > 0 && nd.Noise.Model() != Colored {
		found = append(found, describeStripes(rows, columns))
	}
	if floor := screen.MagnitudeFloor(plane); floor > 0 && nd.Origin == nil {
		// It explains why the noise is weaker in the dark, and lopsided.
		found = slices.DeleteFunc(found, func(d diag.Diagnostic) bool { return d.Code == diag.CodeCounts })
		found = append(found, diag.Newf(diag.CodeMagnitudeFloor, "The data look like magnitudes, as in MRI: noise of σ = %g lifts their dark parts to a floor of %g. "+
			"The floor is kept as signal, so the true error is above the estimate. Denoise the complex data, if you have them.",
			diag.TwoDigits(floor/screen.RayleighMean), diag.TwoDigits(floor)))
	}
	return found
}

// widestPlane is an array of rank 2, or the middle slice across the shortest axis of one of rank 3.
func (nd *Data) widestPlane() screen.Plane {
	if nd.Rank() == 2 {
		return nd.plane(nd.Values)
	}
	sides, strides := slices.Clone(nd.Shape), []int{nd.Shape[1] * nd.Shape[2], nd.Shape[2], 1}
	cut := slices.Index(sides, slices.Min(sides))
	start := sides[cut] / 2 * strides[cut]
	sides, strides = slices.Delete(sides, cut, cut+1), slices.Delete(strides, cut, cut+1)
	p := screen.Plane{Values: make([]float64, sides[0]*sides[1]), Height: sides[0], Width: sides[1]}
	for i := range p.Values {
		p.Values[i] = nd.Values[start+i/p.Width*strides[0]+i%p.Width*strides[1]]
	}
	return p
}

func describeStripes(rows, columns float64) diag.Diagnostic {
	var parts []string
	for i, size := range []float64{rows, columns} {
		if size > 0 {
			parts = append(parts, fmt.Sprintf("each %s has an offset of its own, of %g rms", []string{"row", "column"}[i], diag.TwoDigits(size)))
		}
	}
	return diag.Newf(diag.CodeStripes, "The data hold stripes: %s. They are kept as signal; if they are not, the true error is above the estimate.",
		strings.Join(parts, ", and "))
}
