package model

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/internal/trend"
)

// Baseline is the slow part of the data, which is kept instead of being shrunk
// toward zero. A value of [MinSpan] or more is a drift, followed by a smooth
// curve through the medians of blocks of that many samples along each axis. See also [Spline].
type Baseline int

// The baselines that are not drifts.
const (
	AutoBaseline Baseline = 0  // chosen by SURE
	NoBaseline   Baseline = -1 // zero
	Offset       Baseline = -2 // the median
)

// MinSpan is the shortest scale on which a drift can be followed.
const MinSpan Baseline = 4

var baselineNames = []string{-AutoBaseline: "auto", -NoBaseline: "none", -Offset: "offset"}

func (b Baseline) String() string {
	if b <= AutoBaseline && b >= Offset {
		return baselineNames[-b]
	}
	if IsSpline(b) {
		return splinePrefix + strconv.Itoa(Span(b))
	}
	return strconv.Itoa(int(b))
}

// MarshalText returns auto, none, offset, a span such as 256, or spline:256.
func (b Baseline) MarshalText() ([]byte, error) { return []byte(b.String()), CheckBaseline(b) }

// UnmarshalText reads what MarshalText writes.
func (b *Baseline) UnmarshalText(text []byte) error {
	if i := slices.Index(baselineNames, string(text)); i >= 0 {
		*b = Baseline(-i)
		return nil
	}
	digits, isSpline := strings.CutPrefix(string(text), splinePrefix)
	span, err := strconv.Atoi(digits)
	if err != nil || Baseline(span) < MinSpan {
		return badBaseline(string(text))
	}
	if *b = min(Baseline(span), splineMark-1); isSpline {
		*b = Spline(span)
	}
	return nil
}

func CheckBaseline(b Baseline) error {
	if b < Offset || b > AutoBaseline && Span(b) < int(MinSpan) {
		return badBaseline(b.String())
	}
	return nil
}

func badBaseline(text string) error {
	return fmt.Errorf("unknown baseline %q: use auto, none, offset, a span of %d samples or more, or spline:SPAN", text, MinSpan)
}

// Span is the baseline's scale in samples.
func Span(b Baseline) int {
	if b == Offset {
		return math.MaxInt
	}
	return int(b &^ splineMark)
}

// FitBaseline returns nil for none.
func (nd *Data) FitBaseline(b Baseline) (*trend.Trend, error) {
	if IsSpline(b) {
		return nd.fitSpline(b)
	}
	centre := trend.Median
	if nd.Noise.Change() != nil {
		centre = trend.Mean // the median of a few counts moves in whole steps
	}
	switch b {
	case AutoBaseline, NoBaseline:
		return nil, nil
	case Offset:
		t, err := trend.Fit(trend.Slice(nd.SurveyValues, nd.SurveySilence()), nd.Survey.Shape, nd.Parts, Span(b), centre)
		return t.Stretched(nd.Shape), err
	}
	return trend.Fit(nd.readAhead(), nd.Shape, nd.Parts, Span(b), centre)
}

// levelled returns y with the mean of the other values in place of the masked ones.
func levelled(y []float64, mask []bool, parts int) []float64 {
	var means [2]float64
	share := float64(parts) / float64(max(1, len(y)-silence.Count(mask)))
	for i, v := range y {
		if !mask[i] {
			means[i%parts] += v * share
		}
	}
	y = slices.Clone(y)
	for i := range y {
		if mask[i] {
			y[i] = means[i%parts]
		}
	}
	return y
}

// LikelyBaselines lists, slowest first, the baselines that are worth a trial:
// those whose blocks have means that stand out of the data's own scatter.
func (nd *Data) LikelyBaselines() []Baseline {
	s, y := nd.Survey, nd.SurveyValues
	if mask := nd.SurveySilence(); mask != nil {
		y = levelled(y, mask, s.Parts)
	}
	likely := []Baseline{NoBaseline}
	finest := []int{32, 8, 4}[nd.Rank()-1]
	for nd.IsAudio() && float64(finest) < nd.Rate/40 { // what can be heard is no drift
		finest *= 4
	}
	spans := []Baseline{Offset}
	for span := finest; span <= slices.Max(s.Tile)/4; span *= 4 {
		spans = slices.Insert(spans, 1, Baseline(span))
	}
	unit := 1 / nd.Noise.Sigma
	var sums [2]float64
	for i, v := range y {
		sums[i&(s.Parts-1)] += v * unit
	}
	n := float64(s.Samples())
	means := [2]float64{sums[0] / n, sums[1] / n}
	scatter := 0.0
	for i, v := range y {
		v = v*unit - means[i&(s.Parts-1)]
		scatter += v * v
	}
	scatter /= n
	for _, b := range spans {
		// Runs along the last axis stand in for blocks.
		run, about := s.Samples(), [2]float64{}
		if b != Offset {
			run, about = min(int(b), s.Tile[s.Rank()-1]), means
		}
		runs, power := s.Samples()/run, 0.0
		for k := range runs {
			var sum [2]float64
			for i, v := range y[k*run*s.Parts:][:run*s.Parts] {
				sum[i&(s.Parts-1)] += v
			}
			for part := range s.Parts {
				excess := sum[part]*unit - about[part]*float64(run)
				power += excess * excess / float64(run*runs)
			}
		}
		if power > scatter*(1+6*math.Sqrt(2/float64(runs))) {
			likely = append(likely, b)
		}
	}
	if nd.Noise.Change() == nil {
		return likely
	}
	// Shrinking toward zero would empty the stretches where counts are rare.
	if drifts := slices.DeleteFunc(likely, func(b Baseline) bool { return b < MinSpan }); len(drifts) > 0 {
		return drifts
	}
	return []Baseline{Offset}
}
