package flac

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/wav"
)

// Codec is the FLAC format.
type Codec struct{}

func (Codec) Recognize(in *codec.Input) codec.Match { return codec.Certain.If(Start(in.File) >= 0) }

// Read decodes the whole file into a spool, which then allows random access.
func (Codec) Read(_ context.Context, in *codec.Input) (codec.Contents, error) {
	pcm := in.NewSpool()
	format, tags, err := Decode(pcm, in.File, codec.MaxSpoolBytes)
	if errors.Is(err, ErrTooDeep) {
		err = fmt.Errorf("%w; %s", err, codec.FFmpegAdvice(in.Path, ".wav", "-c:a", "pcm_s32le"))
	}
	if err != nil {
		return codec.Contents{}, err
	}
	contents, err := wav.Contents(wav.NewRawReader(pcm.Reader(), format), in.Columns)
	contents.Header = tags
	return contents, err
}

func (Codec) Plan(t codec.Target) (codec.Plan, error) {
	if t.Depth.Bits > MaxBits {
		return codec.Plan{}, errors.New("for FLAC, --depth must be 8, 16 or 24")
	}
	o, err := wav.NewOutput(t)
	if err != nil {
		return codec.Plan{}, err
	}
	if o.Bits > MaxBits {
		o.Warnings = append(o.Warnings, fmt.Sprintf("the samples were rounded to %d bits for FLAC; .wav output keeps more", MaxBits))
	}
	tags, isFLAC := t.Header.(Tags)
	if !isFLAC {
		tags = layoutTags(o.Format)
	} else if tags.lost > 0 {
		o.Warnings = append(o.Warnings, fmt.Sprintf("%s left out, as only %d MiB of metadata are kept",
			codec.CountOf(tags.lost, "picture or block of tags is", "pictures or blocks of tags are"), maxTagBytes>>20))
	}
	return codec.Plan{Step: math.Ldexp(1, 1-Depth(o.Format)), Blocks: func(w io.Writer) (codec.Encoder, error) {
		writer, err := NewWriter(w, o.Format, o.Frames, tags)
		if err != nil {
			return nil, err
		}
		return o.Encoder(writer, &writer.Quantizer), nil
	}}, Check(o.Format)
}
