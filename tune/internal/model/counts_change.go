package model

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
)

// A stabilizer is the [Change] that evens out the noise of counts.
type stabilizer struct {
	noise.Detector
	sigma   float64
	colored bool
}

func (d stabilizer) Forward(y []float64) { d.Stabilize(y, d.sigma) }

func (d stabilizer) OverSigma() Change {
	unit := 1 / d.sigma
	return stabilizer{noise.Detector{Gain: d.Gain * unit, ReadNoise: d.ReadNoise * unit, Dark: d.Dark * unit}, 1, d.colored}
}

func (d stabilizer) Pose(p *sure.Problem, exact []bool) {
	if y, color := p.Y, p.Color; d.colored {
		p.Color = func(b []float64) {
			color(b)
			for i, v := range y {
				b[i] *= math.Sqrt(max(0, d.Variance(v)))
			}
		}
		return
	}
	p.Color, p.Counts = nil, &sure.Counts{Gain: d.Gain, Intercept: d.Variance(0), Scale: slices.Repeat([]float64{1}, len(p.Y))}
	silence.Clear(p.Counts.Scale, exact)
}

// EvenResidual reports false if the counts are too few.
func (d stabilizer) EvenResidual(before, after []complex128) bool {
	few := 0
	for i, level := range after {
		variance := d.Variance(real(level))
		if variance < manyCounts*d.Gain*d.Gain {
			few++
		}
		before[i] = level + (before[i]-level)*complex(d.sigma/math.Sqrt(max(variance, d.Gain*d.Gain)), 0)
	}
	return 10*few < len(after)
}

// Back gives levels whose total is that of the recorded ones. Exact values have no part in it.
func (d stabilizer) Back(dst, recorded []float64, exact []bool, kept float64) {
	d.Unstabilize(dst, d.sigma)
	// What is missing or in excess is shared in proportion to the noise, so that a
	// tall peak is not moved by many times its own. No share is above the value's height.
	share := func(height float64) float64 { return height / math.Sqrt(1+height/d.Gain) }
	var wanted, heights, shares, n float64
	for i, v := range dst {
		if exact == nil || !exact[i] {
			wanted, heights, shares, n = wanted+(recorded[i]-d.Dark), heights+(v-d.Dark), shares+share(v-d.Dark), n+1
		}
	}
	wanted = max(0, wanted)
	for i, v := range dst {
		switch height := v - d.Dark; {
		case heights == 0:
			dst[i] = d.Dark + wanted/n
		case heights-wanted > shares:
			dst[i] = d.Dark + float64(height*(wanted/heights))
		default:
			dst[i] = d.Dark + max(0, height+float64((wanted-heights)/shares*share(height)))
		}
	}
	domain.Bypass{Mask: exact, Kept: kept}.Restore(dst, recorded)
	for i, v := range dst {
		dst[i] = max(0, v) // read noise goes below zero, and some may have been mixed in
	}
}
