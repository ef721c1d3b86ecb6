package repair

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/tone"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/screen"
)

// A tone in a sample of the noise is noise. A filter cannot part it from a signal that lies
// over it, so it is subtracted from both, and the noise is measured on what the sample has left.

const mostNoiseTones = 8

func CheckNoiseTones(tones []Tone) error {
	errs := []error{diag.CheckCount("tones of the noise", len(tones), mostNoiseTones)}
	for _, t := range tones {
		errs = append(errs, diag.CheckLevel("the rms of a tone", t.RMS))
		if !(t.Frequency > 0 && t.Frequency < 0.5) {
			errs = append(errs, fmt.Errorf("a tone of the noise must lie between 0 and 0.5 cycles a sample, not at %g", t.Frequency))
		}
	}
	return errors.Join(errs...)
}

// noiseToneSearch has frames that part tones some 25 Hz apart, as those of the mains do.
func noiseToneSearch(l samples.Layout, frequency float64) tone.Search {
	return tone.Search{Frequency: frequency, Tolerance: 1.5 * screen.MainsTolerance, Leaders: 1, Hop: l.Rate / 30}
}

func subtractNoiseTones(ctx context.Context, in *samples.Input, job *Job) (*samples.Input, error) {
	if job.NoiseOnly != nil {
		job.NoiseTones = nil
	}
	if !in.IsSeries() || job.White {
		job.NoiseTones = nil
		return in, nil
	}
	if job.NoiseOnly != nil {
		if err := job.changeNoiseOnly(ctx, func(y []float64) { job.NoiseTones = takeTones(in.Layout, y) }); err != nil {
			return nil, err
		}
	}
	if job.NoiseTones == nil {
		return in, nil
	}
	done := Repair{Kind: RepairNoiseTones}
	out, err := withoutTones(ctx, in, job.Workers, &done, func(y []float64) []*tone.Track {
		// A line much stronger than the sample's is the signal's own.
		const louder = 3
		tracks := make([]*tone.Track, len(job.NoiseTones))
		for i, known := range job.NoiseTones {
			if t := noiseToneSearch(in.Layout, known.Frequency).Follow(y); t != nil && t.RMS() < louder*known.RMS {
				t.Subtract(y)
				tracks[i] = t
			}
		}
		return tracks
	})
	if len(done.Tones) > 0 {
		done.Text = "the noise sample's tone " + describeTones(in.Layout, done.Tones) + " subtracted"
		job.done = append(job.done, done)
	}
	return out, err
}

// takeTones subtracts the tones of a sample of noise, each with its harmonics, and lists them.
func takeTones(l samples.Layout, y []float64) (taken []Tone) {
	unit := floats.Norm(y, math.Inf(1))
	s := screen.NewToneSearch(floats.ScaleTo(make([]float64, len(y)), 1/cmp.Or(unit, 1), y), screen.ToneFrame(l.Rate))
	var frequencies []float64
	if l.Rate > 120 { // which a short sample's spectrogram is too coarse to show
		frequencies = []float64{50 / l.Rate, 60 / l.Rate}
	}
	for _, t := range s.Tones() {
		frequencies = append(frequencies, t.Frequency)
	}
	for _, frequency := range frequencies {
		if t := noiseToneSearch(l, frequency).Follow(y); t != nil && len(taken) < mostNoiseTones && t.Frequency() < 0.5 {
			t.Subtract(y)
			taken = append(taken, Tone{t.Frequency(), t.RMS()})
		}
	}
	return taken
}

// changeNoiseOnly replaces the sample of the noise by a changed copy, if it is a series that
// change alters. Of a very long sample it keeps the start.
func (job *Job) changeNoiseOnly(ctx context.Context, change func(y []float64)) error {
	in, err := samples.NewInput(*job.NoiseOnly, job.Workers)
	if err == nil {
		in, err = bridgeGaps(ctx, in, &Job{Workers: job.Workers})
	}
	if err != nil {
		return fmt.Errorf("the noise-only sample: %w", err)
	} else if !in.IsSeries() {
		return nil
	}
	was := make([]float64, min(in.Samples(), 2*toneBlock))
	if err := in.Read(was, 0); err != nil {
		return err
	}
	y := slices.Clone(was)
	if change(y); slices.Equal(y, was) {
		return nil
	}
	job.NoiseOnly = &samples.Data{Real: y, SampleRate: in.Rate}
	return in.ReopenGaps(y, 0)
}
