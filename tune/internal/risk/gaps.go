package risk

import (
	"slices"

	"github.com/ogstune/ogstune/internal/mend"
	"github.com/ogstune/ogstune/internal/silence"
)

// followProbe returns the data with a probe, whose stand-ins have moved as they would if the data had.
func (r *Estimator) followProbe(probed []float64) []float64 {
	if r.Gaps == nil {
		return probed
	}
	bridged := func(y []float64) []float64 {
		y = slices.Clone(y)
		mend.Bridge(y, r.Gaps, r.Tiles.Shape, r.Tiles.Parts)
		return y
	}
	if r.bridged == nil {
		r.bridged = bridged(r.Y)
	}
	moved := bridged(probed)
	for i, missing := range r.Gaps {
		if missing && r.Silent != nil && r.Silent[i] {
			moved[i] = r.Y[i]
		} else if missing {
			moved[i] += r.Y[i] - r.bridged[i]
		}
	}
	return moved
}

// HasSilence reports whether any observed value is silence.
func (r *Estimator) HasSilence() bool {
	return silence.Count(silence.Either(r.Silent, r.Gaps)) > silence.Count(r.Gaps)
}

// skipGaps gives dst the data's own values in the gaps, where it then has no error.
func (r *Estimator) skipGaps(dst []float64) {
	for i, missing := range r.Gaps {
		if missing {
			dst[i] = r.Y[i]
		}
	}
}
