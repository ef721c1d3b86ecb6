package tune

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/internal/trend"
)

// Baseline is the slow part of the data, which is kept instead of being shrunk
// toward zero. A value of [MinSpan] or more is a drift, followed by a smooth
// curve through the medians of blocks of that many samples along each axis.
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
	return strconv.Itoa(int(b))
}

// MarshalText returns auto, none, offset or a span such as 256.
func (b Baseline) MarshalText() ([]byte, error) { return []byte(b.String()), b.check() }

// UnmarshalText reads what MarshalText writes.
func (b *Baseline) UnmarshalText(text []byte) error {
	if i := slices.Index(baselineNames, string(text)); i >= 0 {
		*b = Baseline(-i)
		return nil
	}
	span, err := strconv.Atoi(string(text))
	if err != nil || Baseline(span) < MinSpan {
		return badBaseline(string(text))
	}
	*b = Baseline(span)
	return nil
}

func (b Baseline) check() error {
	if b < Offset || b > AutoBaseline && b < MinSpan {
		return badBaseline(b.String())
	}
	return nil
}

func badBaseline(text string) error {
	return fmt.Errorf("unknown baseline %q: use auto, none, offset, or a span of %d samples or more", text, MinSpan)
}

// span is the baseline's scale in samples.
func (b Baseline) span() int {
	if b == Offset {
		return math.MaxInt
	}
	return int(b)
}

// fitBaseline returns nil for none.
func (nd *noisyData) fitBaseline(b Baseline) (*trend.Trend, error) {
	centre := trend.Median
	if nd.noise.counts != nil {
		centre = trend.Mean // the median of a few counts moves in whole steps
	}
	switch b {
	case AutoBaseline, NoBaseline:
		return nil, nil
	case Offset:
		t, err := trend.Fit(trend.Slice(nd.surveyValues, nd.surveySilence()), nd.survey.shape, nd.parts, b.span(), centre)
		return t.Stretched(nd.shape), err
	}
	return trend.Fit(nd.readAhead(), nd.shape, nd.parts, b.span(), centre)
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

// likelyBaselines lists, slowest first, the baselines that are worth a trial:
// those whose blocks have means that stand out of the data's own scatter.
func (nd *noisyData) likelyBaselines() []Baseline {
	s, y := nd.survey, nd.surveyValues
	if mask := nd.surveySilence(); mask != nil {
		y = levelled(y, mask, s.parts)
	}
	likely := []Baseline{NoBaseline}
	finest := []int{32, 8, 4}[nd.rank()-1]
	for nd.isAudio() && float64(finest) < nd.rate/40 { // what can be heard is no drift
		finest *= 4
	}
	spans := []Baseline{Offset}
	for span := finest; span <= slices.Max(s.tile)/4; span *= 4 {
		spans = slices.Insert(spans, 1, Baseline(span))
	}
	unit := 1 / nd.noise.Sigma
	var sums [2]float64
	for i, v := range y {
		sums[i&(s.parts-1)] += v * unit
	}
	n := float64(s.samples())
	means := [2]float64{sums[0] / n, sums[1] / n}
	scatter := 0.0
	for i, v := range y {
		v = v*unit - means[i&(s.parts-1)]
		scatter += v * v
	}
	scatter /= n
	for _, b := range spans {
		// Runs along the last axis stand in for blocks.
		run, about := s.samples(), [2]float64{}
		if b != Offset {
			run, about = min(int(b), s.tile[s.rank()-1]), means
		}
		runs, power := s.samples()/run, 0.0
		for k := range runs {
			var sum [2]float64
			for i, v := range y[k*run*s.parts:][:run*s.parts] {
				sum[i&(s.parts-1)] += v
			}
			for part := range s.parts {
				excess := sum[part]*unit - about[part]*float64(run)
				power += excess * excess / float64(run*runs)
			}
		}
		if power > scatter*(1+6*math.Sqrt(2/float64(runs))) {
			likely = append(likely, b)
		}
	}
	if nd.noise.counts != nil {
		return countBaselines(likely)
	}
	return likely
}
