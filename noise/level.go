package noise

import (
	"math"

	"github.com/ogstune/ogstune/internal/numeric"
)

// Level is a measured noise level, in the data's units.
type Level struct {
	// Sigma is the noise's rms. It is 0 if the data hold no noise.
	Sigma float64
	// StdError is the standard error of Sigma.
	StdError float64
}

// EstimateLevel measures white noise in y, a row-major array of the given
// shape; nil means rank 1. In an array of rank 2 or more, NaN is a missing sample.
// Where it is clipped at a rail, the level is that which the noise had before.
func EstimateLevel(y []float64, shape []int) (Level, error) {
	p, err := Array{Values: y, Shape: shape}.White()
	return p.Level, err
}

// EstimateComplexLevel is [EstimateLevel] for complex data.
func EstimateComplexLevel(y []complex128, shape []int) (Level, error) {
	p, err := Array{Values: numeric.Floats(y), Shape: shape, Complex: true}.White()
	return p.Level, err
}

// A whiteFloor is the level of white noise that all transforms of a record agree on.
type whiteFloor struct {
	floor
	// onlyInSamples says that it shows between bursts too close together for a
	// spectrogram to part, in which they would pass for noise.
	onlyInSamples bool
}

func (r *record) whiteFloor() (whiteFloor, error) {
	white, err := r.emptyCellFloor()
	if err != nil || len(r.shape) > 1 || r.parts > 1 {
		return white, err
	}
	return r.checkedAgainst(newBandFloor(r), white), nil
}

// checkedAgainst checks the floor of the emptiest cells against a flat floor of the
// bands, if there is one. That is less exact, but loud tones and edges do not leak
// into it, and where the noise's level wanders it is the mean, not the least.
func (r *record) checkedAgainst(bands *bandFloor, white whiteFloor) whiteFloor {
	if bands == nil || !bands.isFlat() {
		return white
	}
	flat := bands.flatFloor()
	if white.power > flatTolerance*flat.bound() {
		return whiteFloor{floor: flat}
	}
	if !white.onlyInSamples && flat.power > negligible*white.bound() {
		// Long frames average over the noise's changes.
		if long := bandFloorFrom(r, 4*usualFrame); long != nil && long.flatFloor().power < wild*white.power {
			return whiteFloor{floor: long.flatFloor()}
		}
	}
	return white
}

func (r *record) emptyCellFloor() (whiteFloor, error) {
	r, err := r.flattened()
	if err != nil {
		return whiteFloor{floor: noFloor}, err
	}
	var floors []floor
	consider := func(f *powerGrid) (combined, loosest floor) {
		own := f.floors()
		f.release()
		loosest = own[0]
		// Where a stricter test is nearly as sure, the loosest adds only its leak.
		if own[1].relativeError < clearly*loosest.relativeError && !own[1].inflates(loosest) {
			own = own[1:]
		}
		floors = append(floors, own...)
		return combine(own), loosest
	}
	inSamples, _ := consider(r.sampleGrid())
	if n := r.samples(); n >= 4 && (len(r.shape) > 1 || n < fewestViewFrames*shortestFrame) {
		consider(r.detailGrid())
	}
	inFrames, empty := math.Inf(1), 0.0
	if blocks, err := r.blockPowers(); err != nil {
		return whiteFloor{floor: noFloor}, err
	} else if blocks != nil {
		combined, loosest := consider(blocks.powerGrid(r.flicker))
		inFrames, empty = combined.bound(), loosest.share
	}
	for _, frame := range []int{shortestFrame, usualFrame, 4 * usualFrame} {
		if len(r.shape) == 1 && r.samples() >= fewestViewFrames*frame {
			f, err := r.spectrogramGrid(frame)
			if err != nil {
				return whiteFloor{floor: noFloor}, err
			}
			combined, loosest := consider(f)
			inFrames, empty = min(inFrames, combined.bound()), max(empty, loosest.share)
		}
	}
	white := whiteFloor{combine(floors), clearly*inSamples.bound() < inFrames}
	if !white.onlyInSamples {
		// A real signal has faint skirts that no test sees: the more, the more of a
		// spectrogram it fills.
		leak := skirtLeak
		if len(r.shape) > 1 {
			leak = textureLeak
		}
		white.relativeError = math.Hypot(white.relativeError, leak*max(0, emptyInNoise-empty))
	}
	return white, nil
}

// level converts a floor of r to the data's units.
func (r *record) level(f floor) Level {
	// Below this, what is left is the rounding of the arithmetic.
	const rounding = 1e-26
	if !f.found() || f.power < rounding {
		return Level{}
	}
	sigma := r.unit * math.Sqrt(f.power)
	return Level{Sigma: sigma, StdError: sigma * f.relativeError / 2}
}
