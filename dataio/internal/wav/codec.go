package wav

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// Codec is the WAV format.
type Codec struct{}

func (Codec) Recognize(in *codec.Input) codec.Match { return codec.Certain.If(isWAV(in.Head)) }

func (Codec) Read(_ context.Context, in *codec.Input) (codec.Contents, error) {
	r, err := NewReader(in.File)
	if _, ok := errors.AsType[*UnsupportedError](err); ok {
		err = fmt.Errorf("%w; %s", err, codec.FFmpegAdvice(in.Path, ".wav"))
	}
	if err != nil {
		return codec.Contents{}, err
	}
	return Contents(r, in.Columns)
}

func (Codec) Plan(t codec.Target) (codec.Plan, error) {
	o, err := NewOutput(t)
	if err != nil {
		return codec.Plan{}, err
	}
	var metadata []Chunk
	if o.input != nil {
		metadata, o.Warnings = o.input.Metadata, append(o.Warnings, o.input.lost...)
	}
	o.Format = o.standard()
	return codec.Plan{Step: o.step(), KeepsGaps: o.Encoding == Float, Blocks: func(w io.Writer) (codec.Encoder, error) {
		writer, err := NewWriter(w, o.Format, o.Frames, metadata)
		if err != nil {
			return nil, err
		}
		return o.Encoder(writer, &writer.Quantizer), nil
	}}, o.Check()
}

// step returns the finest spacing of the stored values.
func (f Format) step() float64 {
	switch f.Encoding {
	case Float:
		return 0
	case MuLaw:
		return 0x1p-12
	case ALaw:
		return 0x1p-11
	}
	return math.Ldexp(1, 1-f.Bits)
}
