package mix

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/noise"
)

// Noise that channels share gathers in a component, as a signal does. It shows there as a floor
// above 1. So does a signal that is rough, but its spectrum is seldom flat.

// A floor is the white noise that a component shows by itself.
type floor struct {
	sigma, stdError float64
	isFlat          bool
}

func measureFloor(values []float64, shape []int) floor {
	level, err := noise.EstimateLevel(values, shape)
	if err != nil {
		return floor{sigma: 1}
	}
	f := floor{sigma: level.Sigma, stdError: level.StdError}
	f.isFlat = f.isHigh() && hasFlatTop(values, shape)
	return f
}

// floorTolerance is how far from 1 a floor may lie, besides its own error, since the channels' levels have errors too.
const floorTolerance = 0.08

func (f floor) isHigh() bool { return f.sigma-2*f.stdError > 1+floorTolerance }
func (f floor) isLow() bool  { return f.sigma+2*f.stdError < 1-floorTolerance }

// hasFlatTop compares the highest frequencies with those in the middle, by their medians.
func hasFlatTop(values []float64, shape []int) bool {
	const block, mostRatio = 8, 1.2
	coefficients := slices.Clone(values)
	blockDCT(coefficients, shape, block, false)
	var top, middle []float64
	eachFrequency(shape, block, func(i int, frequency []float64) {
		if least := slices.Min(frequency); least > 0.6 {
			top = append(top, math.Abs(coefficients[i]))
		} else if least > 0.3 {
			middle = append(middle, math.Abs(coefficients[i]))
		}
	})
	if len(top) == 0 || len(middle) == 0 {
		return false
	}
	chance := 3 * 1.17 * math.Sqrt(1/float64(len(top))+1/float64(len(middle)))
	return numeric.Quantile(middle, 0.5) < (mostRatio+chance)*numeric.Quantile(top, 0.5)
}

// sharing says what is made of floors that are not 1.
type sharing struct {
	// isUneven says that some component has less noise than the channels, so others have more. Each then has its own.
	isUneven bool
	// removesFlat says that a high, flat floor is noise.
	removesFlat bool
	// removed and kept are the powers of the high floors that are taken for noise and for signal, over that of the channels' own noise.
	removed, kept float64
}

// findSharing takes a flat floor for noise, as it would be in each channel alone, unless nothing would then be left.
// In images it never does, as fine texture is flat too.
func (t *trial) findSharing(parts []part) (s sharing) {
	for _, p := range parts {
		s.isUneven = s.isUneven || p.floor.isLow() && !t.isRefined && t.couldShowLow(p)
		beyond := p.floor.sigma + 3*p.floor.stdError
		s.removesFlat = s.removesFlat || len(t.shape) == 1 && p.place < t.above && t.values[p.place] > 1.2*t.edge*max(1, beyond*beyond)
	}
	for _, p := range parts {
		excess := (p.floor.sigma*p.floor.sigma - 1) / float64(len(t.rows))
		switch {
		case !p.floor.isHigh() || p.place >= t.above && !s.isUneven:
		case s.sigmaOf(p.floor) > 1:
			s.removed += excess
		default:
			s.kept += excess
		}
	}
	return s
}

// couldShowLow reports whether a part's floor is lower than the weakest components of even noise are by chance.
func (t *trial) couldShowLow(p part) bool {
	return p.floor.sigma+2*p.floor.stdError < (1-floorTolerance)*(1-math.Sqrt(float64(len(t.rows))/t.live))
}

func (s sharing) isMeasured(f floor) bool { return s.isUneven || s.removesFlat && f.isFlat }

func (s sharing) sigmaOf(f floor) float64 {
	if s.isMeasured(f) {
		return f.sigma
	}
	return 1
}
