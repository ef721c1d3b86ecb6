package gray

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// A Codec is an image format.
type Codec struct {
	name   string
	magic  []string
	stacks bool // a file may hold several pages
	read   func(*io.SectionReader) (Image, error)
	write  func(io.Writer, Image) (clipped int, err error)
}

// The image formats.
var (
	PNG  = Codec{"PNG", []string{"\x89PNG"}, false, ReadPNG, WritePNG}
	TIFF = Codec{"TIFF", []string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}, true, ReadTIFF, WriteTIFF}
)

// A header is what an output keeps of the image that it is modelled on.
type header struct{ bits int }

func (c Codec) Recognize(in *codec.Input) codec.Match {
	return codec.Certain.If(codec.HasPrefix(in.Head, c.magic...))
}

func (c Codec) Read(_ context.Context, in *codec.Input) (codec.Contents, error) {
	im, err := c.read(in.File)
	if errors.Is(err, ErrColor) {
		pixels := "gray"
		if im.Bits == 16 {
			pixels = "gray16be"
		}
		err = fmt.Errorf("%w; %s", err, codec.FFmpegAdvice(in.Path, ".png", "-pix_fmt", pixels))
	}
	return codec.Contents{Kind: codec.Image, Values: im.Array, Header: header{im.Bits}}, err
}

func (c Codec) Plan(t codec.Target) (codec.Plan, error) {
	switch rank := len(t.MatrixShape()); {
	case t.Depth.Bits > 16:
		return codec.Plan{}, errors.New("for an image, --depth must be 8 or 16")
	case t.Values.IsComplex():
		return codec.Plan{}, errors.New("an image cannot hold complex values; use .npy or .mat")
	case t.Kind == codec.Audio || rank != 2 && (rank != 3 || !c.stacks):
		return codec.Plan{}, fmt.Errorf("a %s image cannot hold this %s of shape %s; use .npy or .mat", c.name, t.Kind, array.FormatShape(t.Shape))
	}
	_, err := array.Count(t.Shape, false, array.MaxDecompressed)
	return codec.Plan{Step: 1, Whole: func(w io.Writer, a array.Array) ([]string, error) { return c.encode(w, a, t) }}, err
}

func (c Codec) encode(w io.Writer, a array.Array, t codec.Target) (warnings []string, err error) {
	input, isImage := t.Header.(header)
	im := Image{Array: a, Bits: cmp.Or(t.Depth.Bits, input.bits)}
	im.Shape = t.MatrixShape()
	if im.Bits == 0 {
		if im.Bits = 8; slices.Max(a.Real) >= 255.5 {
			im.Bits = 16
		}
	}
	if !isImage && slices.ContainsFunc(a.Real, func(v float64) bool { return v != float64(int64(v)) }) {
		warnings = append(warnings, "the values were rounded to whole grey levels, without scaling; .npy output keeps them")
	}
	clipped, err := c.write(w, im)
	if clipped > 0 {
		warnings = append(warnings, fmt.Sprintf("%s clipped to the range 0 to %d; .npy output keeps every value",
			codec.CountOf(clipped, "pixel was", "pixels were"), 1<<im.Bits-1))
	}
	return warnings, err
}
