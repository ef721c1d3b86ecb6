package repair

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
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/screen"
)

// Tones are followed through blocks of this many samples, with these margins.
const toneBlock, toneMargin = 1 << 19, 1 << 17

// mainsSearch allows for a recorder's clock, and for a generator, beyond what grids hold to.
// A rectifier hums at twice the mains, and a transformer at three times.
func mainsSearch(frequency float64) tone.Search {
	return tone.Search{Frequency: frequency, Tolerance: 1.5 * screen.MainsTolerance, Leaders: 3}
}

func dehum(ctx context.Context, in *samples.Input, job *Job) (*samples.Input, error) {
	if !job.Dehum {
		return in, nil
	} else if !in.IsSeries() {
		return nil, diag.SettingsErrorf("hum can be removed only from real data of rank 1, and these are %s; take a matrix as channels", in.Describe())
	}
	searches, err := humSearches(in, job)
	if err != nil {
		return nil, err
	}
	done := Repair{Kind: RepairDehum, Text: "no hum found"}
	const reason = ", since the data are too short or their rate hides it"
	if hidden := slices.DeleteFunc(slices.Clone(searches), func(s tone.Search) bool { return s.Fits(in.Samples()) }); len(hidden) > 0 {
		if done.Text = "no hum sought" + reason; len(hidden) < len(searches) {
			done.Text = fmt.Sprintf("no hum found, but %.4g Hz was not sought%s", hidden[0].Frequency*in.Hertz(), reason)
		}
	}
	out, err := withoutTones(ctx, in, job.Workers, &done, func(y []float64) []*tone.Track { return subtractStrongest(y, searches) })
	if len(done.Tones) > 0 {
		done.Text = "hum " + describeTones(in.Layout, done.Tones) + " subtracted"
	}
	job.done = append(job.done, done)
	if err == nil && job.NoiseOnly != nil {
		err = job.changeNoiseOnly(ctx, func(y []float64) { subtractStrongest(y, searches) })
	}
	return out, err
}

// humSearches lists where the hum may lie.
func humSearches(in *samples.Input, job *Job) ([]tone.Search, error) {
	switch {
	case in.Rate > 0 && job.Mains > 0:
		return []tone.Search{mainsSearch(job.Mains / in.Rate)}, nil
	case in.Rate > 0:
		return []tone.Search{mainsSearch(50 / in.Rate), mainsSearch(60 / in.Rate)}, nil
	case job.Mains > 0 && job.Mains < 0.5:
		return []tone.Search{mainsSearch(job.Mains)}, nil
	case job.Mains > 0:
		job.diagnostics = append(job.diagnostics, diag.Newf(diag.CodeNoSampleRate, "The data have no sample rate to place %g Hz by, so the hum is sought at any frequency.", job.Mains))
	}
	y := make([]float64, min(samples.ScreenLimit, in.Samples()))
	if err := in.Read(y, (in.Samples()-len(y))/2); err != nil {
		return nil, err
	}
	level, err := noise.EstimateLevel(y, nil)
	if err != nil || level.Sigma == 0 {
		return nil, err
	}
	floats.Scale(1/level.Sigma, y)
	// A tone that drifts holds still only in shorter frames.
	for frame := screen.LongestToneFrame; frame >= screen.LongestToneFrame/16; frame /= 4 {
		if h := screen.NewToneSearch(y, frame).Hum(1, 0); h != nil {
			return []tone.Search{mainsSearch(h.Fundamental)}, nil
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
func withoutTones(ctx context.Context, in *samples.Input, workers int, done *Repair, subtract func(y []float64) []*tone.Track) (*samples.Input, error) {
	type finding struct {
		samples int
		lines   map[[2]int]tone.Harmonic // by track and number
	}
	found := make([]finding, in.BlockCount(toneBlock))
	out, err := in.Rewritten(ctx, workers, toneBlock, toneMargin, func(_ context.Context, w samples.Window) error {
		f := finding{w.Hi - w.Lo, map[[2]int]tone.Harmonic{}}
		for i, t := range subtract(w.Values) {
			for _, h := range t.Harmonics() {
				f.lines[[2]int{i, h.Number}] = h
			}
		}
		if len(f.lines) == 0 {
			return nil
		}
		found[w.Index] = f
		return bridgeAgain(in, w)
	})
	lines, seen := map[[2]int]Tone{}, map[[2]int]float64{}
	for _, f := range found {
		done.Samples += f.samples
		share := float64(f.samples) / float64(in.Samples())
		for key, h := range f.lines {
			seen[key] += share
			mean := lines[key]
			lines[key] = Tone{mean.Frequency + (h.Frequency*in.Hertz()-mean.Frequency)*(share/seen[key]), math.Hypot(mean.RMS, h.RMS*math.Sqrt(share))}
		}
	}
	for _, key := range slices.SortedFunc(maps.Keys(lines), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) }) {
		done.Tones = append(done.Tones, lines[key])
	}
	return out, err
}

// bridgeAgain guesses the gaps of a series anew, now that a tone is gone from around them.
func bridgeAgain(in *samples.Input, w samples.Window) error {
	if in.Unfilled == nil {
		return nil
	}
	was := make([]float64, len(w.Values))
	err := in.Unfilled.Read(was, w.Start)
	mend.Bridge(w.Values, mend.Missing(was, 1), []int{len(was)}, 1)
	return err
}

// describeTones names the first, and counts the rest.
func describeTones(l samples.Layout, tones []Tone) string {
	text, rms := fmt.Sprintf("at %.4g Hz", tones[0].Frequency), 0.0
	if l.Rate == 0 {
		text = fmt.Sprintf("with a period of %.4g samples", 1/tones[0].Frequency)
	}
	if len(tones) > 1 {
		text += " and " + diag.CountOf(len(tones)-1, "other line")
	}
	for _, t := range tones {
		rms = math.Hypot(rms, t.RMS)
	}
	return fmt.Sprintf("%s (rms %g)", text, diag.TwoDigits(rms))
}
