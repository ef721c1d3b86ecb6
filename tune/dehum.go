package tune

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/mend"
	"github.com/ogstune/ogstune/internal/tone"
	"github.com/ogstune/ogstune/noise"
)

// Tones are followed through blocks of this many samples, with these margins.
const toneBlock, toneMargin = 1 << 19, 1 << 17

// mainsSearch allows for a recorder's clock, and for a generator, beyond what grids hold to.
// A rectifier hums at twice the mains, and a transformer at three times.
func mainsSearch(frequency float64) tone.Search {
	return tone.Search{Frequency: frequency, Tolerance: 1.5 * mainsTolerance, Leaders: 3}
}

func dehum(ctx context.Context, in *input, job *repairJob) (*input, error) {
	if !job.Dehum {
		return in, nil
	} else if !in.isSeries() {
		return nil, settingsErrorf("hum can be removed only from real data of rank 1, and these are %s; take a matrix as channels", in.describe())
	}
	searches, err := in.humSearches(job)
	if err != nil {
		return nil, err
	}
	done := Repair{Kind: RepairDehum, Text: "no hum found"}
	const reason = ", since the data are too short or their rate hides it"
	if hidden := slices.DeleteFunc(slices.Clone(searches), func(s tone.Search) bool { return s.Fits(in.samples()) }); len(hidden) > 0 {
		if done.Text = "no hum sought" + reason; len(hidden) < len(searches) {
			done.Text = fmt.Sprintf("no hum found, but %.4g Hz was not sought%s", hidden[0].Frequency*in.hertz(), reason)
		}
	}
	out, err := in.withoutTones(ctx, job.workers, &done, func(y []float64) []*tone.Track { return subtractStrongest(y, searches) })
	if len(done.Tones) > 0 {
		done.Text = "hum " + in.describeTones(done.Tones) + " subtracted"
	}
	job.done = append(job.done, done)
	if err == nil && job.noiseOnly != nil {
		err = job.changeNoiseOnly(ctx, func(y []float64) { subtractStrongest(y, searches) })
	}
	return out, err
}

// humSearches lists where the hum may lie.
func (in *input) humSearches(job *repairJob) ([]tone.Search, error) {
	switch {
	case in.rate > 0 && job.Mains > 0:
		return []tone.Search{mainsSearch(job.Mains / in.rate)}, nil
	case in.rate > 0:
		return []tone.Search{mainsSearch(50 / in.rate), mainsSearch(60 / in.rate)}, nil
	case job.Mains > 0 && job.Mains < 0.5:
		return []tone.Search{mainsSearch(job.Mains)}, nil
	case job.Mains > 0:
		job.diagnostics = append(job.diagnostics, diagnose(CodeNoSampleRate, "The data have no sample rate to place %g Hz by, so the hum is sought at any frequency.", job.Mains))
	}
	y := make([]float64, min(screenLimit, in.samples()))
	if err := in.read(y, (in.samples()-len(y))/2); err != nil {
		return nil, err
	}
	level, err := noise.EstimateLevel(y, nil)
	if err != nil || level.Sigma == 0 {
		return nil, err
	}
	floats.Scale(1/level.Sigma, y)
	// A tone that drifts holds still only in shorter frames.
	for frame := longestToneFrame; frame >= longestToneFrame/16; frame /= 4 {
		if h := newToneSearch(y, frame).hum(1, 0); h != nil {
			return []tone.Search{mainsSearch(h.fundamental)}, nil
		}
	}
	return nil, nil
}

// subtractStrongest takes from y the strongest tone that any of the searches finds.
func subtractStrongest(y []float64, searches []tone.Search) []*tone.Track {
	var strongest *tone.Track
	for _, s := range searches {
		if t := s.Follow(y); t.RMS() > strongest.RMS() {
			strongest = t
		}
	}
	if strongest == nil {
		return nil
	}
	strongest.Subtract(y)
	return []*tone.Track{strongest}
}

// withoutTones runs subtract on each block, and records the tracks that it returns.
func (in *input) withoutTones(ctx context.Context, workers int, done *Repair, subtract func(y []float64) []*tone.Track) (*input, error) {
	type finding struct {
		samples int
		lines   map[[2]int]tone.Harmonic // by track and number
	}
	found := make([]finding, in.blockCount(toneBlock))
	out, err := in.rewritten(ctx, workers, toneBlock, toneMargin, func(_ context.Context, w window) error {
		f := finding{w.hi - w.lo, map[[2]int]tone.Harmonic{}}
		for i, t := range subtract(w.values) {
			for _, h := range t.Harmonics() {
				f.lines[[2]int{i, h.Number}] = h
			}
		}
		if len(f.lines) == 0 {
			return nil
		}
		found[w.index] = f
		return in.bridgeAgain(w)
	})
	lines, seen := map[[2]int]Tone{}, map[[2]int]float64{}
	for _, f := range found {
		done.Samples += f.samples
		share := float64(f.samples) / float64(in.samples())
		for key, h := range f.lines {
			seen[key] += share
			mean := lines[key]
			lines[key] = Tone{mean.Frequency + (h.Frequency*in.hertz()-mean.Frequency)*(share/seen[key]), math.Hypot(mean.RMS, h.RMS*math.Sqrt(share))}
		}
	}
	for _, key := range slices.SortedFunc(maps.Keys(lines), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) }) {
		done.Tones = append(done.Tones, lines[key])
	}
	return out, err
}

// bridgeAgain guesses the gaps of a series anew, now that a tone is gone from around them.
func (in *input) bridgeAgain(w window) error {
	if in.unfilled == nil {
		return nil
	}
	was := make([]float64, len(w.values))
	err := in.unfilled.read(was, w.start)
	mend.Bridge(w.values, mend.Missing(was, 1), []int{len(was)}, 1)
	return err
}

// hertz is what cycles a sample are multiplied by for a [Tone].
func (l layout) hertz() float64 {
	if l.rate == 0 {
		return 1
	}
	return l.rate
}

// describeTones names the first, and counts the rest.
func (l layout) describeTones(tones []Tone) string {
	text, rms := fmt.Sprintf("at %.4g Hz", tones[0].Frequency), 0.0
	if l.rate == 0 {
		text = fmt.Sprintf("with a period of %.4g samples", 1/tones[0].Frequency)
	}
	if len(tones) > 1 {
		text += " and " + countOf(len(tones)-1, "other line")
	}
	for _, t := range tones {
		rms = math.Hypot(rms, t.RMS)
	}
	return fmt.Sprintf("%s (rms %g)", text, twoDigits(rms))
}
