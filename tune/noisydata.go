package tune

import (
	"slices"

	"github.com/ogstune/ogstune/internal/mend"
	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/internal/trend"
)

// noisyData is data with what is known of them before any filter is chosen.
// Tuning and applying build it alike, so both see the same noise.
type noisyData struct {
	*input
	workers int

	// survey is the sample on which the noise is measured, spread evenly over the
	// data, or over the rest of them where most are silence.
	survey       tileSet
	surveyValues []float64
	surveyGaps   []bool // for data of rank 2 and 3; those of a series are imitated

	silence silence.Rule
	silent  []bool // of all the values, for data of rank 2 and 3
	noise   noiseMap
}

func newNoisyData(in *input, workers int) (*noisyData, error) {
	nd, tiles := &noisyData{input: in, workers: workers}, newTiling(in.layout)
	if err := nd.takeSurvey(tiles.pick(screenLimit, screenLimit, false)); err != nil {
		return nil, err
	}
	if !nd.survey.isWhole() && 2*silence.Count(nd.surveySilence()) > len(nd.surveyValues) {
		live, found, err := tiles.pickLive(in, nd.silence, screenLimit, workers)
		if found {
			err = nd.takeSurvey(live)
		}
		if err != nil {
			return nil, err
		}
	}
	if in.rank() > 1 {
		nd.silent = nd.silence.Mask(withNaN(in.values, mend.Missing(in.original.values, in.parts)), in.shape, in.parts)
	}
	return nd, nil
}

func (nd *noisyData) takeSurvey(s tileSet) (err error) {
	if nd.surveyValues, err = s.view(nd.input); err != nil {
		return err
	} else if nd.surveyGaps, err = nd.gapsIn(s); err != nil {
		return err
	}
	if nd.rank() == 1 && nd.surveyGaps != nil {
		nd.surveyValues = slices.Clone(nd.surveyValues)
		mend.Imitate(nd.surveyValues, nd.surveyGaps, nd.parts)
		nd.surveyGaps = nil
	}
	nd.survey, nd.silence = s, silence.Learn(nd.surveyValues, s.shape, nd.parts)
	return nil
}

// readMasked is read that also marks the values that are silence; nil if none are.
func (nd *noisyData) readMasked(dst []float64, offset int) ([]bool, error) {
	defer nd.noise.stabilize(dst) // counts, once their silence has been found
	if err := nd.read(dst, offset); err != nil {
		return nil, err
	}
	if nd.rank() > 1 {
		if nd.silent == nil {
			return nil, nil
		}
		return nd.silent[offset:][:len(dst)], nil
	}
	mask := nd.silence.Mask(dst, []int{len(dst) / nd.parts}, nd.parts)
	// A stretch at either end may go on outside.
	reach, end := nd.silence.Reach()*nd.parts, offset+len(dst)
	for _, cut := range []int{offset, end} {
		lo, hi := max(0, cut-reach), min(nd.samples()*nd.parts, cut+reach)
		if lo >= offset && hi <= end {
			continue
		}
		around := make([]float64, hi-lo)
		if err := nd.read(around, lo); err != nil {
			return nil, err
		}
		for i, silent := range nd.silence.Mask(around, []int{len(around) / nd.parts}, nd.parts) {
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
func (nd *noisyData) readAhead() trend.Reader {
	var block []float64
	var mask []bool
	start := 0
	return func(dst []float64, offset int) (_ []bool, err error) {
		if len(dst) >= blockSize || nd.rank() > 1 {
			return nd.readMasked(dst, offset)
		}
		if offset < start || offset+len(dst) > start+len(block) {
			start, block = offset, numeric.Reuse(block, min(blockSize, nd.samples()*nd.parts-offset))
			if mask, err = nd.readMasked(block, start); err != nil {
				return nil, err
			}
		}
		return trend.Slice(block, mask)(dst, offset-start)
	}
}

// readResidual reads what a filter is to see, and returns what it has removed.
func (nd *noisyData) readResidual(dst []float64, offset int, baseline *trend.Trend) (bypass, error) {
	mask, err := nd.readMasked(dst, offset)
	removed := bypass{baseline: baseline, offset: offset, mask: mask}
	removed.remove(dst)
	return removed, err
}

// surveySilence marks the surveyed values that are silence or gaps; nil if none are.
func (nd *noisyData) surveySilence() []bool {
	return silence.Either(nd.silence.Mask(withNaN(nd.surveyValues, nd.surveyGaps), nd.survey.shape, nd.parts), nd.surveyGaps)
}

func (nd *noisyData) isAllZeros() bool {
	return nd.survey.isWhole() && !slices.ContainsFunc(nd.surveyValues, func(v float64) bool { return v != 0 })
}
