package model

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/mend"
	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/internal/trend"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/repair"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// Data is data with what is known of them before any filter is chosen.
// Tuning and applying build it alike, so both see the same noise.
type Data struct {
	*samples.Input
	Repairs repair.Log
	Workers int

	// Survey is the sample on which the noise is measured, spread evenly over the
	// data, or over the rest of them where most are silence.
	Survey       samples.TileSet
	SurveyValues []float64
	recordedRMS  float64 // of the survey, if a change of variable has replaced its values
	surveyGaps   []bool  // for data of rank 2 and 3; those of a series are imitated

	Silence silence.Rule
	silent  []bool // of all the values, for data of rank 2 and 3
	Noise   Noise
}

// Unmeasured returns data of whose noise and silence nothing is known.
func Unmeasured(in *samples.Input, repairs repair.Log, workers int) *Data {
	return &Data{Input: in, Repairs: repairs, Workers: workers, Noise: Noise{Kind: white{}}}
}

// New surveys the data and finds their silence.
func New(in *samples.Input, repairs repair.Log, workers int) (*Data, error) {
	nd, tiles := Unmeasured(in, repairs, workers), samples.NewTiling(in.Layout)
	if err := nd.TakeSurvey(tiles.Pick(samples.ScreenLimit, samples.ScreenLimit, false)); err != nil {
		return nil, err
	}
	if !nd.Survey.IsWhole() && 2*silence.Count(nd.SurveySilence()) > len(nd.SurveyValues) {
		live, found, err := tiles.PickLive(in, nd.Silence, samples.ScreenLimit, workers)
		if found {
			err = nd.TakeSurvey(live)
		}
		if err != nil {
			return nil, err
		}
	}
	if in.Rank() > 1 {
		nd.silent = nd.Silence.Mask(samples.WithNaN(in.Values, mend.Missing(in.Original.Values, in.Parts)), in.Shape, in.Parts)
	}
	return nd, nil
}

// TakeSurvey sets the sample on which the noise is to be measured.
func (nd *Data) TakeSurvey(s samples.TileSet) (err error) {
	if nd.SurveyValues, err = s.View(nd.Input); err != nil {
		return err
	} else if nd.surveyGaps, err = nd.GapsIn(s); err != nil {
		return err
	}
	if nd.Rank() == 1 && nd.surveyGaps != nil {
		nd.SurveyValues = slices.Clone(nd.SurveyValues)
		mend.Imitate(nd.SurveyValues, nd.surveyGaps, nd.Parts)
		nd.surveyGaps = nil
	}
	nd.Survey, nd.Silence = s, silence.Learn(nd.SurveyValues, s.Shape, nd.Parts)
	return nil
}

// ReadMasked is read that also marks the values that are silence; nil if none are.
func (nd *Data) ReadMasked(dst []float64, offset int) ([]bool, error) {
	if change := nd.Noise.Change(); change != nil {
		defer change.Forward(dst) // once the silence has been found
	}
	if err := nd.Read(dst, offset); err != nil {
		return nil, err
	}
	if nd.Rank() > 1 {
		if nd.silent == nil {
			return nil, nil
		}
		return nd.silent[offset:][:len(dst)], nil
	}
	mask := nd.Silence.Mask(dst, []int{len(dst) / nd.Parts}, nd.Parts)
	// A stretch at either end may go on outside.
	reach, end := nd.Silence.Reach()*nd.Parts, offset+len(dst)
	for _, cut := range []int{offset, end} {
		lo, hi := max(0, cut-reach), min(nd.Samples()*nd.Parts, cut+reach)
		if lo >= offset && hi <= end {
			continue
		}
		around := make([]float64, hi-lo)
		if err := nd.Read(around, lo); err != nil {
			return nil, err
		}
		for i, silent := range nd.Silence.Mask(around, []int{len(around) / nd.Parts}, nd.Parts) {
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

// readAhead is ReadMasked for many short reads in order.
func (nd *Data) readAhead() trend.Reader {
	var block []float64
	var mask []bool
	start := 0
	return func(dst []float64, offset int) (_ []bool, err error) {
		if len(dst) >= samples.BlockSize || nd.Rank() > 1 {
			return nd.ReadMasked(dst, offset)
		}
		if offset < start || offset+len(dst) > start+len(block) {
			start, block = offset, numeric.Reuse(block, min(samples.BlockSize, nd.Samples()*nd.Parts-offset))
			if mask, err = nd.ReadMasked(block, start); err != nil {
				return nil, err
			}
		}
		return trend.Slice(block, mask)(dst, offset-start)
	}
}

// ReadResidual reads what a filter is to see, and returns what it has removed.
func (nd *Data) ReadResidual(dst []float64, offset int, baseline *trend.Trend) (domain.Bypass, error) {
	mask, err := nd.ReadMasked(dst, offset)
	removed := domain.Bypass{Baseline: baseline, Offset: offset, Mask: mask}
	removed.Remove(dst)
	return removed, err
}

// SurveySilence marks the surveyed values that are silence or gaps; nil if none are.
func (nd *Data) SurveySilence() []bool {
	return silence.Either(nd.Silence.Mask(samples.WithNaN(nd.SurveyValues, nd.surveyGaps), nd.Survey.Shape, nd.Parts), nd.surveyGaps)
}

func (nd *Data) IsAllZeros() bool {
	return nd.Survey.IsWhole() && !slices.ContainsFunc(nd.SurveyValues, func(v float64) bool { return v != 0 })
}

// Scatter returns the number of surveyed samples that are not silence, their rms
// about their mean, and their rms about zero.
func (nd *Data) Scatter() (n, aboutMean, aboutZero float64) {
	y := nd.SurveyValues
	mask := nd.SurveySilence()
	peak := max(floats.Max(y), -floats.Min(y))
	if peak == 0 {
		return 0, 0, 0
	}
	var sums [2]float64
	for i, v := range y {
		if mask == nil || !mask[i] {
			sums[i%nd.Parts] += v / peak
			n += 1 / float64(nd.Parts)
		}
	}
	for i, v := range y {
		if mask == nil || !mask[i] {
			centred := v/peak - sums[i%nd.Parts]/n
			aboutMean += centred * centred
			aboutZero += v / peak * (v / peak)
		}
	}
	return n, peak * math.Sqrt(aboutMean/n), peak * math.Sqrt(aboutZero/n)
}

// RMS is that of the surveyed samples as they were recorded, silence aside.
func (nd *Data) RMS() float64 {
	_, _, rms := nd.Scatter()
	return cmp.Or(nd.recordedRMS, rms)
}
