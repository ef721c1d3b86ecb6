package model

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/screen"
	"github.com/ogstune/ogstune/tune/internal/uneven"
)

// varying is white noise with a level of its own at each place: measured here, or given as error bars (errorbars.go).
type varying struct {
	white
	// Risks go by varianceAt, and filters by ceilingAt, which allows for doubt about it. Both are over σ².
	varianceAt, ceilingAt func(sample int) float64
	ragged                bool
	record                Record
}

func (*varying) Model() NoiseModel { return Varying }

func (*varying) Varies() bool { return true }

func (v *varying) Record() Record { return v.record }

func (v *varying) check(nd *Data, _ []float64, _ []bool, _ samples.Layout) []diag.Diagnostic {
	return append(screen.Clipping(nd.SurveyValues), v.record.Doubts...)
}

// VarianceAt returns the variance of the noise in a sample, over σ². It is 1 unless the model is [Varying].
func (m *Noise) VarianceAt(sample int) float64 {
	if v, ok := m.Kind.(*varying); ok {
		return v.varianceAt(sample)
	}
	return 1
}

// IsRagged reports whether some samples are so much worse than their neighbours that they should lean on them.
func (m *Noise) IsRagged() bool {
	v, ok := m.Kind.(*varying)
	return ok && v.ragged
}

// Within returns the noise of an excerpt of this shape, whose ith sample is the data's place(i).
func (m *Noise) Within(shape ogs.Shape, place func(i int) int) domain.LocalNoise {
	local := m.SeenFrom(place)
	if v, ok := m.Kind.(*varying); ok {
		local.Levels = &uneven.Levels{Shape: shape, Variance: make([]float64, shape.Size())}
		for i := range local.Levels.Variance {
			local.Levels.Variance[i] = v.ceilingAt(place(i))
		}
	}
	return local
}

// surveyed returns the survey as an estimator of uneven noise takes it.
func (nd *Data) surveyed() (noise.Uneven, error) {
	gaps, err := nd.GapsIn(nd.Survey)
	u := noise.Uneven{Values: nd.SurveyValues, Shape: nd.Survey.Shape, Complex: nd.Parts == 2, Skip: silence.Either(nd.SurveySilence(), gaps)}
	if nd.Times != nil {
		u.Times = nd.atSurvey(func(i int) float64 { return nd.Times.At[i] })
	}
	return u, err
}

func (nd *Data) atSurvey(value func(sample int) float64) []float64 {
	values := make([]float64, nd.Survey.Samples())
	for i := range values {
		values[i] = value(nd.Survey.Place(i))
	}
	return values
}

// trackedAudio is the length from which audio has frames enough for the model [Colored] to follow its noise.
const trackedAudio = 1 << 15

// mapLevels takes the model [Varying], with a measured level, if it was asked for or is evident.
// Otherwise the noise stays as it is, and so it does if the pilot objects.
func (nd *Data) mapLevels(ctx context.Context, asked bool) error {
	if !asked && nd.IsAudio() && nd.Samples() > trackedAudio {
		return nil
	}
	if !asked && nd.Rank() == 1 && !nd.Survey.IsWhole() { // the survey spares steady data a pass
		u, err := nd.surveyed()
		if err != nil {
			return err
		} else if m, err := u.Detect(); err != nil || m == nil {
			return err
		}
		asked = true
	}
	measure := noise.Uneven.Detect
	if asked {
		measure = noise.Uneven.Map
	}
	maps, segment, err := nd.mapSegments(ctx, measure)
	if err != nil || maps[0] == nil {
		return err
	}
	var level noise.Level
	for _, m := range maps {
		level.Sigma, level.StdError = math.Hypot(level.Sigma, m.Sigma), math.Hypot(level.StdError, m.StdError)
	}
	if level.Sigma == 0 {
		if asked { // too few samples for a map may yet give one level
			nd.Noise.Level, err = nd.WhiteLevel()
		}
		return err
	}
	level.Sigma, level.StdError = level.Sigma/math.Sqrt(float64(len(maps))), level.StdError/float64(len(maps))
	joined := func(at func(*noise.LevelMap, int) float64) func(int) float64 {
		return func(sample int) float64 {
			i := min(sample/segment, len(maps)-1)
			gain := maps[i].Sigma / level.Sigma
			return max(domain.Faintest, gain*gain*at(maps[i], sample-i*segment))
		}
	}
	v := &varying{varianceAt: joined((*noise.LevelMap).VarianceAt), ceilingAt: joined((*noise.LevelMap).CeilingAt)}
	nd.Noise = Noise{Level: level, Kind: v}
	quiet, loud := nd.levelRange()
	v.record.Note = fmt.Sprintf("The noise differs from place to place, by a factor of %g. Each place is shrunk by its own level; "+
		"if what is loud there is signal, say that the noise is white.", diag.TwoDigits(loud/quiet))
	return nil
}

// levelRange returns the level over σ of the quiet and the loud samples, but for a few.
func (nd *Data) levelRange() (quiet, loud float64) {
	variances := nd.atSurvey(nd.Noise.VarianceAt)
	return math.Sqrt(numeric.Quantile(variances, 0.02)), math.Sqrt(numeric.Quantile(variances, 0.98))
}

// mapSegments maps an array whole, and a long series in segments of so many samples.
func (nd *Data) mapSegments(ctx context.Context, measure func(noise.Uneven) (*noise.LevelMap, error)) (maps []*noise.LevelMap, segment int, _ error) {
	maps = make([]*noise.LevelMap, 1)
	if nd.Rank() == 1 {
		maps = make([]*noise.LevelMap, (nd.Samples()+samples.ScreenLimit-1)/samples.ScreenLimit)
	}
	segment = nd.Samples() / len(maps)
	const atOnce = 2 // more would add to the peak of memory
	return maps, segment, parallel.For(ctx, min(parallel.Workers(nd.Workers), atOnce), len(maps), func(_ context.Context, _, i int) (err error) {
		from, to := i*segment, (i+1)*segment
		if i == len(maps)-1 {
			to = nd.Samples()
		}
		u := noise.Uneven{Values: nd.Values, Shape: nd.Shape, Complex: nd.Parts == 2, Skip: nd.silent}
		if nd.Rank() == 1 {
			u.Values, u.Shape = make([]float64, (to-from)*nd.Parts), []int{to - from}
			if u.Skip, err = nd.ReadMasked(u.Values, from*nd.Parts); err != nil {
				return err
			}
		}
		if nd.Times != nil {
			u.Times = nd.Times.At[from:to]
		}
		gaps, err := nd.GapsAt(from*nd.Parts, len(u.Values))
		if err == nil {
			u.Skip = silence.Either(u.Skip, gaps)
			maps[i], err = measure(u)
		}
		return err
	})
}

// measureVarying is [Data.Measure] for the model [Varying].
func (nd *Data) measureVarying(ctx context.Context, r Request) (err error) {
	switch {
	case r.NoiseOnly != nil:
		return diag.SettingsErrorf("a sample of noise alone does not show how the noise varies in the data: give one or the other")
	case nd.Errors != nil:
		err = nd.adoptErrorBars(r.Sigma > 0)
	default:
		err = nd.mapLevels(ctx, true)
	}
	if r.Sigma > 0 {
		nd.Noise.Level, nd.Noise.Source = noise.Level{Sigma: r.Sigma}, SigmaGiven
	}
	return err
}

// reconsiderByPlace looks at data whose noise was left open, and has been measured as steady and by
// index, for what that misses: a level that changes, or a signal that is rough only because its times are.
func (nd *Data) reconsiderByPlace(ctx context.Context, model NoiseModel) error {
	if err := nd.remeasureInTrueTime(); err != nil || model != AutoNoise {
		return err
	} else if nd.Rank() > 1 && (nd.Noise.Model() != White || nd.Noise.Clipped || nd.hasClippedShadows(nd.Noise.Sigma)) {
		return nil // the noise has a spectrum, or is weak only where a rail cuts it
	}
	steady := nd.Noise
	if err := nd.mapLevels(ctx, false); err != nil || nd.Noise.Model() != Varying {
		return err
	}
	nd.Noise.detected.fallBack = func(context.Context) error {
		nd.Noise = steady
		return nil
	}
	return nil
}

// variesByPlace reports whether noise that was taken for counts only happens to be loud where
// the recorded data are high: evening it out has left its level nearly as uneven as it was.
func (nd *Data) variesByPlace(recorded *Data) (bool, error) {
	var spreads []float64
	for _, data := range []*Data{nd, recorded} {
		u, err := data.surveyed()
		if err != nil {
			return false, err
		}
		m, err := u.Detect()
		if m == nil {
			return false, err
		}
		logs := make([]float64, data.Survey.Samples())
		for i := range logs {
			logs[i] = math.Log(m.VarianceAt(i))
		}
		spreads = append(spreads, stat.StdDev(logs, nil))
	}
	const mostOfIt = 0.7
	return spreads[0] > mostOfIt*spreads[1], nil
}

func (nd *Data) remeasureInTrueTime() error {
	if nd.Times == nil {
		return nil
	}
	u, err := nd.surveyed()
	if err != nil {
		return err
	}
	scatter, err := u.Scatter(nil)
	if isLower := scatter.Sigma+2*scatter.StdError < nd.Noise.Sigma; isLower && scatter.Sigma > 0 && (scatter.IsWhite || nd.Noise.Model() == White) {
		nd.Noise = Noise{Level: scatter.Level, Kind: white{}}
	}
	return err
}
