package tune

import (
	"slices"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/internal/trend"
)

// A scene is data with what is known of them before any filter is chosen.
// Tuning and applying build it alike, so both see the same noise.
type scene struct {
	*input
	workers int

	// survey is the sample on which the noise is measured, spread evenly over the data.
	survey       sample
	surveyValues []float64

	silence silence.Rule
	silent  []bool // of all the values, for data of rank 2 and 3
	noise   noiseMap
}

func newScene(in *input, workers int) (_ *scene, err error) {
	sc := &scene{input: in, workers: workers, survey: newTiling(in.layout).pick(screenLimit, screenLimit, false)}
	if sc.surveyValues, err = sc.survey.view(in); err != nil {
		return nil, err
	}
	sc.silence = silence.Learn(sc.surveyValues, in.parts)
	if in.rank() > 1 {
		sc.silent = sc.silence.Mask(in.values, in.shape, in.parts)
	}
	return sc, nil
}

// readMasked is read that also marks the values that are silence; nil if none are.
func (sc *scene) readMasked(dst []float64, offset int) ([]bool, error) {
	if err := sc.read(dst, offset); err != nil {
		return nil, err
	}
	if sc.rank() > 1 {
		if sc.silent == nil {
			return nil, nil
		}
		return sc.silent[offset:][:len(dst)], nil
	}
	// A run of zeros at either end may go on outside.
	wider, lo := dst, offset
	if dst[0] == 0 || dst[len(dst)-1] == 0 {
		reach := sc.silence.Run * sc.parts
		lo = max(0, offset-reach)
		wider = make([]float64, min(sc.samples()*sc.parts, offset+len(dst)+reach)-lo)
		if err := sc.read(wider, lo); err != nil {
			return nil, err
		}
	}
	mask := sc.silence.Mask(wider, []int{len(wider) / sc.parts}, sc.parts)
	if mask == nil {
		return nil, nil
	}
	return mask[offset-lo:][:len(dst)], nil
}

// readResidual is readMasked less a baseline, which leaves silence at zero.
func (sc *scene) readResidual(dst []float64, offset int, baseline *trend.Trend) ([]bool, error) {
	mask, err := sc.readMasked(dst, offset)
	baseline.Add(dst, offset, -1)
	silence.Clear(dst, mask)
	return mask, err
}

// surveySilence marks the surveyed values that are silence; nil if none are.
func (sc *scene) surveySilence() []bool {
	return sc.silence.Mask(sc.surveyValues, sc.survey.shape, sc.parts)
}

func (sc *scene) isAllZeros() bool {
	return sc.survey.isWhole() && !slices.ContainsFunc(sc.surveyValues, func(v float64) bool { return v != 0 })
}
