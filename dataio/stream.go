package dataio

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/internal/heap"
)

// openFilesAreLocked says that an open file cannot be replaced. Tests set it.
var openFilesAreLocked = runtime.GOOS == "windows"

// A Stream writes real data block by block. It must end with Commit or Abort,
// and is not safe for concurrent use.
type Stream struct {
	ctx     context.Context
	output  *Output
	file    *atomicfile.File // nil for standard output
	buffer  *bufio.Writer
	encoder codec.Encoder
	written []int // samples so far, by channel
	// planes holds several channels one after another, until Commit interleaves them.
	planes codec.Spool
}

// Stream starts the output.
func (o *Output) Stream(ctx context.Context) (_ *Stream, err error) {
	s := &Stream{ctx: ctx, output: o, written: make([]int, o.like.Channels())}
	w := o.stdout
	if o.path != "-" {
		if s.file, err = atomicfile.Create(o.path); err != nil {
			return nil, err
		}
		w = s.file
	}
	s.buffer = bufio.NewWriterSize(contextWriter{ctx, w}, 64<<10)
	if o.plan.Whole != nil {
		s.encoder = &wholeEncoder{output: o, w: s.buffer}
	} else if s.encoder, err = o.plan.Blocks(s.buffer); err != nil {
		s.Abort()
		return nil, err
	}
	return s, nil
}

func (s *Stream) channelLen() int { return s.output.size() / len(s.written) }

// Append adds samples to the end of a channel. Channels may come in any order.
func (s *Stream) Append(channel int, samples []float64) (err error) {
	defer heap.Catch(&err)
	if s.output.like.IsComplex() {
		return s.output.wrap(errors.New("complex values cannot be streamed"))
	} else if channel < 0 || channel >= len(s.written) || len(samples) > s.channelLen()-s.written[channel] {
		return s.output.wrap(fmt.Errorf("channel %d got more samples than the input has", channel+1))
	}
	start := s.written[channel]
	samples = s.output.fills.Restore(samples, start*len(s.written)+channel, len(s.written))
	if i := s.output.firstUnwritable(samples); i >= 0 {
		return s.output.wrap(fmt.Errorf("sample %d of channel %d of the result is %v", start+i+1, channel+1, samples[i]))
	}
	s.written[channel] += len(samples)
	if len(s.written) == 1 {
		return s.encoder.Write(samples)
	}
	return array.WriteFloats(io.NewOffsetWriter(&s.planes, s.planeOffset(channel, start)), samples)
}

func (s *Stream) planeOffset(channel, sample int) int64 {
	return 8 * (int64(channel)*int64(s.channelLen()) + int64(sample))
}

// Commit puts the file in place, once every channel is whole.
func (s *Stream) Commit() (warnings []string, err error) {
	defer heap.Catch(&err)
	defer s.Abort()
	for c, n := range s.written {
		if n != s.channelLen() {
			return nil, s.output.wrap(fmt.Errorf("channel %d got %d samples of %d", c+1, n, s.channelLen()))
		}
	}
	if len(s.written) > 1 {
		if err := s.interleave(); err != nil {
			return nil, err
		}
	}
	return s.finish()
}

func (s *Stream) interleave() error {
	channels, planes := len(s.written), s.planes.Reader()
	plane := make([]float64, max(codec.BlockValues/channels, 1))
	rows := make([]float64, len(plane)*channels)
	for start := 0; start < s.channelLen(); start += len(plane) {
		plane = plane[:min(len(plane), s.channelLen()-start)]
		for c := range channels {
			if err := array.Float64.Read(io.NewSectionReader(planes, s.planeOffset(c, start), 8*int64(len(plane))), plane); err != nil {
				return err
			}
			for i, v := range plane {
				rows[i*channels+c] = v
			}
		}
		if err := s.encoder.Write(rows[:len(plane)*channels]); err != nil {
			return err
		}
	}
	return nil
}

func (s *Stream) finish() ([]string, error) {
	warnings, err := s.encoder.Close()
	if err == nil {
		err = s.buffer.Flush()
	}
	if err == nil {
		err = s.ctx.Err()
	}
	if err == nil && s.file != nil && openFilesAreLocked && s.output.isInput() {
		err = s.output.like.letGoOfFile()
	}
	if err == nil && s.file != nil {
		err = s.file.Commit()
	}
	if err != nil {
		return nil, err
	}
	return warnings, nil
}

// Abort discards the output. It does nothing after Commit, so it can be deferred.
func (s *Stream) Abort() {
	s.planes.Close()
	if s.file != nil {
		s.file.Abort()
	}
}

// A wholeEncoder serves the formats that are written from an array in memory.
type wholeEncoder struct {
	output *Output
	w      io.Writer
	array  Array
}

func (e *wholeEncoder) Write(values []float64) error {
	if e.array.Real == nil {
		e.array = Array{Shape: e.output.like.Shape, Real: heap.Make[float64](e.output.size())[:0]}
	}
	e.array.Real = append(e.array.Real, values...)
	return nil
}

func (e *wholeEncoder) Close() ([]string, error) { return e.output.plan.Whole(e.w, e.array) }
