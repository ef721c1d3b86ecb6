package tune

import (
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/internal/trend"
)

// A scene is data with what is known of them before any filter is chosen.
// Tuning and applying build it alike, so both see the same noise.
type scene struct {
	*input
	workers int

	// survey is the sample on which the noise is measured, spread evenly over the
	// data, or over the rest of them where most are silence.
	survey       sample
	surveyValues []float64

	silence silence.Rule
	silent  []bool // of all the values, for data of rank 2 and 3
	noise   noiseMap
}

func newScene(in *input, workers int) (*scene, error) {
	sc, tiles := &scene{input: in, workers: workers}, newTiling(in.layout)
	if err := sc.takeSurvey(tiles.pick(screenLimit, screenLimit, false)); err != nil {
		return nil, err
	}
	if !sc.survey.isWhole() && 2*silence.Count(sc.surveySilence()) > len(sc.surveyValues) {
		live, found, err := tiles.pickLive(in, sc.silence, screenLimit, workers)
		if found {
			err = sc.takeSurvey(live)
		}
		if err != nil {
			return nil, err
		}
	}
	if in.rank() > 1 {
		sc.silent = sc.silence.Mask(in.values, in.shape, in.parts)
	}
	return sc, nil
}

func (sc *scene) takeSurvey(s sample) (err error) {
	if sc.surveyValues, err = s.view(sc.input); err == nil {
		sc.survey, sc.silence = s, silence.Learn(sc.surveyValues, s.shape, sc.parts)
	}
	return err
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
	mask := sc.silence.Mask(dst, []int{len(dst) / sc.parts}, sc.parts)
	// A stretch at either end may go on outside.
	reach, end := sc.silence.Reach()*sc.parts, offset+len(dst)
	for _, cut := range []int{offset, end} {
		lo, hi := max(0, cut-reach), min(sc.samples()*sc.parts, cut+reach)
		if lo >= offset && hi <= end {
			continue
		}
		around := make([]float64, hi-lo)
		if err := sc.read(around, lo); err != nil {
			return nil, err
		}
		for i, silent := range sc.silence.Mask(around, []int{len(around) / sc.parts}, sc.parts) {
			if at := lo + i; silent && at >= offset && at < end {
				if mask == nil {
					mask = make([]bool, len(dst))
				}
				mask[at-offset] = true
			}
		}
	}
	return mask, nil
}

// readAhead is readMasked for many short reads in order.
func (sc *scene) readAhead() trend.Reader {
	var block []float64
	var mask []bool
	start := 0
	return func(dst []float64, offset int) (_ []bool, err error) {
		if len(dst) >= blockSize || sc.rank() > 1 {
			return sc.readMasked(dst, offset)
		}
		if offset < start || offset+len(dst) > start+len(block) {
			start, block = offset, numeric.Reuse(block, min(blockSize, sc.samples()*sc.parts-offset))
			if mask, err = sc.readMasked(block, start); err != nil {
				return nil, err
			}
		}
		return trend.Slice(block, mask)(dst, offset-start)
	}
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
