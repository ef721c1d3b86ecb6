package mat

import (
	"context"
	"errors"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// Codec is the MAT-file format, from version 5 on.
type Codec struct{}

func (Codec) Recognize(in *codec.Input) codec.Match {
	const title = "MATLAB 5.0 MAT-file"
	if len(in.Head) < headerBytes {
		return codec.Plausible.If(strings.HasPrefix(title, string(in.Head[:min(len(in.Head), len(title))])))
	}
	return codec.Plausible.If(codec.HasPrefix(in.Head[headerBytes-4:], "\x00\x01IM", "\x01\x00MI", "\x00\x02IM", "\x02\x00MI"))
}

func (Codec) Read(_ context.Context, in *codec.Input) (codec.Contents, error) {
	if len(in.Head) < headerBytes {
		return codec.Contents{}, array.ErrCutOff
	}
	file, err := Open(in.File)
	if err != nil {
		return codec.Contents{}, err
	}
	return codec.ReadContainer(file, in.Var)
}

func (Codec) Plan(t codec.Target) (codec.Plan, error) {
	if _, err := array.Count(t.Shape, t.Values.IsComplex(), MaxWrittenValues); err != nil {
		return codec.Plan{}, errors.New("a variable in a MAT-file must take less than 2 GiB; use .npy")
	}
	return codec.PlanContainer(t, Write), nil
}
