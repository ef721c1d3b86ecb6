package tune

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/tone"
)

// A tone in a sample of the noise is noise. A filter cannot part it from a signal that lies
// over it, so it is subtracted from both, and the noise is measured on what the sample has left.

const mostNoiseTones = 8

func checkNoiseTones(tones []Tone) error {
	errs := []error{checkCount("tones of the noise", len(tones), mostNoiseTones)}
	for _, t := range tones {
		errs = append(errs, checkLevel("the rms of a tone", t.RMS))
		if !(t.Frequency > 0 && t.Frequency < 0.5) {
			errs = append(errs, fmt.Errorf("a tone of the noise must lie between 0 and 0.5 cycles a sample, not at %g", t.Frequency))
		}
	}
	return errors.Join(errs...)
}

// noiseToneSearch has frames that part tones some 25 Hz apart, as those of the mains do.
func (l layout) noiseToneSearch(frequency float64) tone.Search {
	return tone.Search{Frequency: frequency, Tolerance: 1.5 * mainsTolerance, Leaders: 1, Hop: l.rate / 30}
}

func subtractNoiseTones(ctx context.Context, in *input, job *repairJob) (*input, error) {
	if job.noiseOnly != nil {
		job.noiseTones = nil
	}
	if !in.isSeries() || job.white {
		job.noiseTones = nil
		return in, nil
	}
	if job.noiseOnly != nil {
		if err := job.changeNoiseOnly(ctx, func(y []float64) { job.noiseTones = in.takeTones(y) }); err != nil {
			return nil, err
		}
	}
	if job.noiseTones == nil {
		return in, nil
	}
	done := Repair{Kind: RepairNoiseTones}
	out, err := in.withoutTones(ctx, job.workers, &done, func(y []float64) []*tone.Track {
		// A line much stronger than the sample's is the signal's own.
		const louder = 3
		tracks := make([]*tone.Track, len(job.noiseTones))
		for i, known := range job.noiseTones {
			if t := in.noiseToneSearch(known.Frequency).Follow(y); t != nil && t.RMS() < louder*known.RMS {
				t.Subtract(y)
				tracks[i] = t
			}
		}
		return tracks
	})
	if len(done.Tones) > 0 {
		done.Text = "the noise sample's tone " + in.describeTones(done.Tones) + " subtracted"
		job.done = append(job.done, done)
	}
	return out, err
}

// takeTones subtracts the tones of a sample of noise, each with its harmonics, and lists them.
func (l layout) takeTones(y []float64) (taken []Tone) {
	unit := floats.Norm(y, math.Inf(1))
	s := newToneSearch(floats.ScaleTo(make([]float64, len(y)), 1/cmp.Or(unit, 1), y), toneFrame(l.rate))
	var frequencies []float64
	if l.rate > 120 { // which a short sample's spectrogram is too coarse to show
		frequencies = []float64{50 / l.rate, 60 / l.rate}
	}
	for _, t := range s.tones() {
		frequencies = append(frequencies, t.frequency)
	}
	for _, frequency := range frequencies {
		if t := l.noiseToneSearch(frequency).Follow(y); t != nil && len(taken) < mostNoiseTones && t.Frequency() < 0.5 {
			t.Subtract(y)
			taken = append(taken, Tone{t.Frequency(), t.RMS()})
		}
	}
	return taken
}

// changeNoiseOnly replaces the sample of the noise by a changed copy, if it is a series that
// change alters. Of a very long sample it keeps the start.
func (job *repairJob) changeNoiseOnly(ctx context.Context, change func(y []float64)) error {
	in, err := newInput(*job.noiseOnly, job.workers)
	if err == nil {
		in, err = bridgeGaps(ctx, in, &repairJob{workers: job.workers})
	}
	if err != nil {
		return fmt.Errorf("the noise-only sample: %w", err)
	} else if !in.isSeries() {
		return nil
	}
	was := make([]float64, min(in.samples(), 2*toneBlock))
	if err := in.read(was, 0); err != nil {
		return err
	}
	y := slices.Clone(was)
	if change(y); slices.Equal(y, was) {
		return nil
	}
	job.noiseOnly = &Data{Real: y, SampleRate: in.rate}
	return in.reopenGaps(y, 0)
}
