package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/notation"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tune"
)

// A frame is an STFT frame length.
type frame notation.Extent

// The limits on a frame are those of the library that takes it. A table only
// describes its frame, which may therefore be longer than the transform allows.
var (
	parseFrame      = frameParser(func(n int) error { return (&tune.Settings{Frames: []int{n}}).Validate() })
	parseTableFrame = frameParser(func(n int) error { return noise.STFT(n).Validate() })
)

func frameParser(validate func(samples int) error) func(string) (frame, error) {
	return func(text string) (frame, error) {
		e, err := notation.ParseExtent(text)
		if err == nil && e == (notation.Extent{}) {
			err = errors.New("a frame must be an even number of samples, not 0")
		} else if err == nil && !e.InSeconds {
			n, _ := e.Samples(0) // only a time can fail
			err = validate(n)
		}
		return frame(e), err
	}
}

// samples returns the frame's length. A time is rounded to a length that the FFT does quickly.
func (f frame) samples(rate float64) (int, error) {
	// Scripts rely on a time that is a little too long being cut to the longest frame.
	const mostCut = 4
	shortest := stft.SmoothLength(0)
	n, err := notation.Extent(f).Samples(rate)
	switch {
	case err != nil || !f.InSeconds:
		return n, err
	case n < shortest || n > mostCut*stft.MaxFrame:
		return 0, fmt.Errorf("%g ms at %g Hz is %s, and a frame needs from %d to %d", 1000*f.Value, rate, render.Count(n, "sample"), shortest, stft.MaxFrame)
	}
	return stft.SmoothLength(n), nil
}

// frameOrShape is the frame of a series, or else that of an array.
type frameOrShape struct {
	frame
	shape ogs.Shape
}

// parseFrameOrShape reads 512, 32ms or 32x32.
func parseFrameOrShape(text string) (f frameOrShape, err error) {
	sides := strings.Split(strings.NewReplacer("X", "x", "×", "x").Replace(text), "x")
	if len(sides) == 1 {
		f.frame, err = parseFrame(text)
		return f, err
	}
	if f.shape, err = notation.ListOf(notation.WholeNumber(1, stft.MaxBlock))(strings.Join(sides, ",")); err != nil {
		return f, err
	}
	return f, (&tune.Settings{FrameShapes: []ogs.Shape{f.shape}}).Validate()
}

// parsePeriod reads 187.4, 12.3ms, 81Hz or auto.
func parsePeriod(text string) (notation.Extent, error) {
	if strings.EqualFold(text, "auto") {
		return notation.Extent{Value: tune.AutoPeriod}, nil
	}
	return notation.ParsePeriod(text)
}

// periodAt returns a period in samples, at a sample rate that is 0 if unknown.
func periodAt(period notation.Extent, rate float64) (float64, error) {
	if !period.InSeconds {
		return period.Value, nil
	} else if _, err := period.Samples(rate); err != nil {
		return 0, usagef("--period: %w", err)
	}
	return period.Value * rate, nil
}

// fitToRate sets what may be given as a time, at a sample rate, which is 0 if unknown.
func (b *batch) fitToRate(s *tune.Settings, rate float64) (err error) {
	if s.Period, err = periodAt(b.period, rate); err != nil {
		return err
	}
	s.Frames = nil
	for _, frame := range b.frames {
		if frame.shape != nil {
			continue
		}
		n, err := frame.samples(rate)
		if err != nil {
			return usagef("--frame: %w", err)
		}
		if frame.InSeconds && frame.Value*rate > stft.MaxFrame && !b.notedLongFrame {
			b.note(fmt.Sprintf("--frame: %g s is cut to the longest frame, of %d samples", frame.Value, n))
			b.notedLongFrame = true
		}
		if !slices.Contains(s.Frames, n) {
			s.Frames = append(s.Frames, n)
		}
	}
	return nil
}
