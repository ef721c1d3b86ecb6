package dataio

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/flac"
	"github.com/ogstune/ogstune/dataio/internal/wav"
)

// blockValues is how many values are handled at a time when streaming.
const blockValues = 1 << 15

// audio is a recording on disk, and the channels of it that are in use.
type audio struct {
	*wav.Reader
	picked   []int
	flacTags flac.Tags
}

func (d *Data) openWAV(o Options) error {
	r, err := wav.NewReader(d.source.SectionReader)
	if _, ok := errors.AsType[*wav.UnsupportedError](err); ok {
		return fmt.Errorf("%w; %s", err, ffmpegAdvice(d.Path, ".wav"))
	} else if err != nil {
		return err
	}
	return d.setAudio(r, o)
}

// openFLAC decodes the whole file into a spool, which then allows random access.
func (d *Data) openFLAC(file *io.SectionReader, o Options) error {
	pcm := new(spool)
	d.closers = append(d.closers, pcm)
	format, tags, err := flac.Decode(pcm, file, maxSpoolBytes)
	if errors.Is(err, flac.ErrTooDeep) {
		return fmt.Errorf("%w; %s", err, ffmpegAdvice(d.Path, ".wav", "-c:a", "pcm_s32le"))
	} else if err != nil {
		return err
	}
	if err := d.setAudio(wav.NewRawReader(pcm.reader(), format), o); err != nil {
		return err
	}
	d.audio.flacTags = tags
	return nil
}

func (d *Data) setAudio(r *wav.Reader, o Options) error {
	picked, err := pickByNumber(o.Columns, r.Channels, "channel")
	if err != nil {
		return err
	}
	if picked == nil {
		for c := range r.Channels {
			picked = append(picked, c)
		}
	}
	for _, c := range picked {
		d.Names = append(d.Names, fmt.Sprintf("channel %d", c+1))
	}
	d.Kind, d.audio, d.Rate, d.Notes = Audio, &audio{Reader: r, picked: picked}, float64(r.Rate), append(d.Notes, r.Notes...)
	d.Shape = []int{r.Frames}
	if len(picked) > 1 {
		d.Shape = append(d.Shape, len(picked))
	}
	return nil
}

// isWhole reports whether every channel is in use, in the file's order.
func (a *audio) isWhole() bool { return len(a.picked) == a.Channels && slices.IsSorted(a.picked) }

// readPicked fills dst with all the frames of the channels in use.
func (a *audio) readPicked(dst []float64) error {
	if a.isWhole() {
		return a.ReadFrames(dst, 0)
	}
	channel := make([]float64, a.Frames)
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

// audioFormat returns how the output's samples are stored: as the input's were, if it is audio.
func (o *Output) audioFormat() (wav.Format, error) {
	d := o.like
	f := wav.Format{Encoding: wav.Float, Width: 4, Bits: 32, Channels: 1}
	shape := Array{Shape: d.Shape}.Squeeze().Shape
	if d.Kind == Table {
		shape = d.Shape
	}
	switch {
	case d.audio != nil:
		f = d.audio.Format
	case d.IsComplex():
		return f, errors.New("audio cannot hold complex values; use .npy, .mat or .csv")
	case len(shape) > 2 || len(shape) == 2 && shape[1] > shape[0] && d.Kind != Table:
		return f, errors.New("audio needs a row for each sample and a column for each channel; use .npy or .mat for this array")
	case d.Rate == 0:
		return f, errors.New("audio needs a sample rate, and the input has none; give it with --rate")
	case len(shape) == 2:
		f.Channels, f.Extensible = shape[1], shape[1] > 2
	}
	if bits := d.depth.bits; bits > 0 {
		f.Encoding, f.Bits, f.Width = d.depth.encoding, bits, bits/8
	}
	if d.Rate < 0.5 || d.Rate > math.MaxInt32 {
		return f, fmt.Errorf("audio cannot have a rate of %g Hz; give another with --rate", d.Rate)
	}
	f.Rate = int(math.Round(d.Rate))
	if o.format == FLAC {
		return f, flac.Check(f)
	}
	return f, f.Check()
}

// An audioEncoder writes WAV or FLAC, and passes on the input's channels that were not picked.
type audioEncoder struct {
	writer interface {
		Write([]float64) error
		Close() error
	}
	quantizer *wav.Quantizer
	warnings  []string
	input     *audio // nil unless there are channels to pass on
	offset    int
	frames    []float64
}

func (o *Output) newAudioEncoder(w io.Writer) (encoder, error) {
	f, err := o.audioFormat()
	if err != nil {
		return nil, err
	}
	d, e := o.like, new(audioEncoder)
	frames := o.size() / f.Channels
	var metadata []wav.Chunk
	var tags flac.Tags
	if d.audio != nil {
		frames, metadata, tags = d.audio.Frames, d.audio.Metadata, d.audio.flacTags
		if !d.audio.isWhole() {
			e.input = d.audio
		}
	}
	if math.Abs(float64(f.Rate)-d.Rate) > 1e-6*d.Rate {
		e.warnings = append(e.warnings, fmt.Sprintf("the rate of %g Hz is written as %d Hz", d.Rate, f.Rate))
	}
	if o.format == FLAC {
		if f.Bits > flac.MaxBits {
			e.warnings = append(e.warnings, fmt.Sprintf("the samples were rounded to %d bits for FLAC; .wav output keeps more", flac.MaxBits))
		}
		writer, err := flac.NewWriter(w, f, frames, tags)
		if err != nil {
			return nil, err
		}
		e.writer, e.quantizer = writer, &writer.Quantizer
		return e, nil
	}
	writer, err := wav.NewWriter(w, f, frames, metadata)
	if err != nil {
		return nil, err
	}
	e.writer, e.quantizer = writer, &writer.Quantizer
	return e, nil
}

func (e *audioEncoder) write(values []float64) error {
	in := e.input
	if in == nil {
		return e.writer.Write(values)
	}
	for block := range slices.Chunk(values, max(blockValues/in.Channels, 1)*len(in.picked)) {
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

func (e *audioEncoder) close() ([]string, error) {
	if q := e.quantizer; q.Clipped > 0 {
		e.warnings = append(e.warnings, fmt.Sprintf("%s clipped at full scale (the peak was %.4g); .npy output keeps every value",
			countOf(q.Clipped, "sample was", "samples were"), q.Peak))
	}
	return e.warnings, e.writer.Close()
}

func countOf(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
