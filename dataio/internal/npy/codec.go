package npy

import (
	"context"
	"io"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// Codec is the .npy format.
type Codec struct{}

func (Codec) Recognize(in *codec.Input) codec.Match {
	return codec.Certain.If(codec.HasPrefix(in.Head, magic))
}

func (Codec) Read(ctx context.Context, in *codec.Input) (codec.Contents, error) {
	a, err := Read(ctx, in.File)
	return codec.Contents{Values: a}, err
}

func (Codec) Plan(t codec.Target) (codec.Plan, error) {
	return codec.Plan{KeepsGaps: true, Blocks: func(w io.Writer) (codec.Encoder, error) {
		write := func(values []float64) error { return array.WriteFloats(w, values) }
		return codec.EncoderFunc(write), WriteHeader(w, t.Shape, t.Values.IsComplex())
	}}, nil
}

// ArchiveCodec is the .npz format.
type ArchiveCodec struct{}

// Recognize takes any zip file that no other format claims.
func (ArchiveCodec) Recognize(in *codec.Input) codec.Match {
	return codec.Plausible.If(codec.HasPrefix(in.Head, "PK\x03\x04", "PK\x05\x06"))
}

func (ArchiveCodec) Read(_ context.Context, in *codec.Input) (codec.Contents, error) {
	archive, err := OpenArchive(in.File)
	if err != nil {
		return codec.Contents{}, err
	}
	return codec.ReadContainer(archive, in.Var)
}

func (ArchiveCodec) Plan(t codec.Target) (codec.Plan, error) {
	_, err := array.Count(t.Shape, t.Values.IsComplex(), array.MaxValues)
	return codec.PlanContainer(t, WriteArchive), err
}
