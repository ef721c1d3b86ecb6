package wav

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/internal/heap"
)

// A Recording is audio on disk, and the channels of it that are in use.
type Recording struct {
	*Reader
	picked []int
}

// Contents describes the channels of r that the user picked. Their Samples are a *Recording.
func Contents(r *Reader, columns []string) (codec.Contents, error) {
	picked, err := codec.PickColumns(columns, r.Channels, nil, "channel")
	if err != nil {
		return codec.Contents{}, err
	}
	if picked == nil {
		for c := range r.Channels {
			picked = append(picked, c)
		}
	}
	d := codec.Contents{Kind: codec.Audio, Shape: []int{r.Frames}, Rate: float64(r.Rate), Notes: r.Notes, Samples: &Recording{r, picked}, Picked: true}
	for _, c := range picked {
		d.Names = append(d.Names, fmt.Sprintf("channel %d", c+1))
	}
	if len(picked) > 1 {
		d.Shape = append(d.Shape, len(picked))
	}
	return d, nil
}

// ReadAt fills dst from one of the channels in use.
func (a *Recording) ReadAt(dst []float64, channel, offset int) error {
	return a.ReadChannel(dst, a.picked[channel], offset)
}

// Picked returns the channels in use.
func (a *Recording) Picked() []int { return a.picked }

// IsFinite reports whether the samples are stored in a way that has no NaN.
func (a *Recording) IsFinite() bool { return a.Encoding != Float }

// isWhole reports whether every channel is in use, in the file's order.
func (a *Recording) isWhole() bool { return len(a.picked) == a.Channels && slices.IsSorted(a.picked) }

// ReadAll fills dst with all the frames of the channels in use.
func (a *Recording) ReadAll(dst []float64) error {
	if a.isWhole() {
		return a.ReadFrames(dst, 0)
	}
	channel := heap.Make[float64](a.Frames)
	for j, c := range a.picked {
		if err := a.ReadChannel(channel, c, 0); err != nil {
			return err
		}
		for i, v := range channel {
			dst[i*len(a.picked)+j] = v
		}
	}
	return nil
}

// An Output is audio to be written, in WAV or another format.
type Output struct {
	Format
	Frames   int
	Warnings []string
	input    *Recording // nil if the input is not audio
}

// NewOutput stores samples as the input did, if it is audio, and as float32 if not.
func NewOutput(t codec.Target) (o Output, err error) {
	o.Format = Format{Encoding: Float, Width: 4, Bits: 32, Channels: 1}
	o.input, _ = t.Samples.(*Recording)
	shape := array.Array{Shape: t.Shape}.Squeeze().Shape
	if t.Kind == codec.Table {
		shape = t.Shape
	}
	switch {
	case o.input != nil:
		o.Format, o.Frames = o.input.Format, o.input.Frames
		if bits := o.input.OriginalBits; bits > 0 {
			o.Encoding, o.Bits, o.Width, o.Extensible = PCM, bits, bits/8, o.Channels > 2
		}
	case t.Values.IsComplex():
		return o, errors.New("audio cannot hold complex values; use .npy, .mat or .csv")
	case len(shape) > 2 || len(shape) == 2 && shape[1] > shape[0] && t.Kind != codec.Table:
		return o, errors.New("audio needs a row for each sample and a column for each channel; use .npy or .mat for this array")
	case t.Rate == 0:
		return o, errors.New("audio needs a sample rate, and the input has none; give it with --rate")
	case len(shape) == 2:
		o.Channels, o.Extensible = shape[1], shape[1] > 2
	}
	if o.input == nil {
		o.Frames = array.Product(t.Shape) / o.Channels
	}
	if bits := t.Depth.Bits; bits > 0 {
		if o.Encoding, o.Bits, o.Width = PCM, bits, bits/8; t.Depth.Float {
			o.Encoding = Float
		}
	}
	if t.Rate < 0.5 || t.Rate > math.MaxInt32 {
		return o, fmt.Errorf("audio cannot have a rate of %g Hz; give another with --rate", t.Rate)
	}
	if o.Rate = int(math.Round(t.Rate)); math.Abs(float64(o.Rate)-t.Rate) > 1e-6*t.Rate {
		o.Warnings = []string{fmt.Sprintf("the rate of %g Hz is written as %d Hz", t.Rate, o.Rate)}
	}
	return o, nil
}

// A FrameWriter writes a file from the samples of all its channels, interleaved.
type FrameWriter interface {
	Write([]float64) error
	Close() error
}

// Encoder writes to w, adding the input's channels that were not picked, and warns of what q clips.
func (o Output) Encoder(w FrameWriter, q *Quantizer) codec.Encoder {
	return &encoder{writer: w, quantizer: q, warnings: slices.Clone(o.Warnings), input: o.input}
}

type encoder struct {
	writer    FrameWriter
	quantizer *Quantizer
	warnings  []string
	input     *Recording
	offset    int
	frames    []float64
}

func (e *encoder) Write(values []float64) error {
	in := e.input
	if in == nil || in.isWhole() {
		return e.writer.Write(values)
	}
	for block := range slices.Chunk(values, max(codec.BlockValues/in.Channels, 1)*len(in.picked)) {
		n := len(block) / len(in.picked)
		e.frames = slices.Grow(e.frames[:0], n*in.Channels)[:n*in.Channels]
		if err := in.ReadFrames(e.frames, e.offset); err != nil {
			return err
		}
		for i, v := range block {
			e.frames[i/len(in.picked)*in.Channels+in.picked[i%len(in.picked)]] = v
		}
		e.offset += n
		if err := e.writer.Write(e.frames); err != nil {
			return err
		}
	}
	return nil
}

func (e *encoder) Close() ([]string, error) {
	return append(e.warnings, e.quantizer.warnings()...), e.writer.Close()
}

func (q *Quantizer) warnings() []string {
	if q.Clipped == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s clipped at full scale (the peak was %.4g); .npy output keeps every value",
		codec.CountOf(q.Clipped, "sample was", "samples were"), q.Peak)}
}
