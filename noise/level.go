package noise

import (
	"math"

	"github.com/ogstune/ogstune/internal/pairs"
)

// Level is a measured noise level, in the data's units.
type Level struct {
	// Sigma is the noise's rms. It is 0 if the data hold no noise.
	Sigma float64
	// StdError is the standard error of Sigma.
	StdError float64
}

// EstimateLevel measures white noise in y, a row-major array of the given
// shape; nil means rank 1.
func EstimateLevel(y []float64, shape []int) (Level, error) { return estimateLevel(y, shape, 1) }

// EstimateComplexLevel is [EstimateLevel] for complex data.
func EstimateComplexLevel(y []complex128, shape []int) (Level, error) {
	return estimateLevel(pairs.Floats(y), shape, 2)
}

// driftSpan is the scale below which a wander counts as noise, not drift.
const driftSpan = 1024

func estimateLevel(y []float64, shape []int, parts int) (Level, error) {
	r, err := newRecord(y, shape, parts, driftSpan)
	if err != nil || r.unit == 0 {
		return Level{}, err
	}
	_, lowest, err := r.clearestField()
	return r.level(lowest), err
}

// clearestField returns the view of r in which the signal hides the noise least.
func (r *record) clearestField() (*field, floor, error) {
	best := r.sampleField()
	lowest := best.floor()
	consider := func(f *field) {
		if candidate := f.floor(); candidate.bound() < lowest.bound() {
			best, lowest = f, candidate
		}
	}
	const fewestFrames = 6
	if n := r.samples(); n >= 4 && (len(r.shape) > 1 || n < fewestFrames*32) {
		consider(r.detailField())
	}
	for _, frame := range []int{32, 256, 1024} {
		if len(r.shape) == 1 && r.samples() >= fewestFrames*frame {
			f, err := r.spectrogramField(frame)
			if err != nil {
				return nil, noFloor, err
			}
			consider(f)
		}
	}
	return best, lowest, nil
}

// level converts a floor of r to the data's units.
func (r *record) level(f floor) Level {
	// Below this, what is left is the rounding of the arithmetic.
	const negligible = 1e-26
	if math.IsInf(f.relativeError, 1) || f.power < negligible {
		return Level{}
	}
	sigma := r.unit * math.Sqrt(f.power)
	return Level{Sigma: sigma, StdError: sigma * f.relativeError / 2}
}
