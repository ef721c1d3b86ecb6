package dataio

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/gray"
	"github.com/ogstune/ogstune/dataio/internal/mat"
	"github.com/ogstune/ogstune/dataio/internal/npy"
	"github.com/ogstune/ogstune/dataio/internal/text"
)

// An encoder writes a file from its values in row-major order, given in whole rows.
type encoder interface {
	write(values []float64) error
	close() (warnings []string, err error)
}

func (o *Output) newEncoder(w io.Writer) (encoder, error) {
	switch d := o.like; {
	case o.format == WAV || o.format == FLAC:
		return o.newAudioEncoder(w)
	case o.format == NPY:
		return blockEncoder(func(values []float64) error { return array.WriteFloats(w, values) }), npy.WriteHeader(w, d.Shape, d.IsComplex())
	case o.format == Text && d.Kind == Audio:
		return blockEncoder(func(values []float64) error { return o.writeText(w, Array{Real: values}) }), nil
	}
	return &wholeEncoder{output: o, w: w}, nil
}

// A blockEncoder serves the formats that are just one block after another.
type blockEncoder func(values []float64) error

func (e blockEncoder) write(values []float64) error { return e(values) }
func (e blockEncoder) close() ([]string, error)     { return nil, nil }

// A wholeEncoder serves the formats that are written from an array in memory.
type wholeEncoder struct {
	output *Output
	w      io.Writer
	array  Array
}

func (e *wholeEncoder) write(values []float64) error {
	if e.array.Real == nil {
		e.array = Array{Shape: e.output.like.Shape, Real: make([]float64, 0, e.output.size())}
	}
	e.array.Real = append(e.array.Real, values...)
	return nil
}

func (e *wholeEncoder) close() ([]string, error) {
	o, d := e.output, e.output.like
	switch {
	case o.format == Text:
		return nil, o.writeText(e.w, e.array)
	case o.format == PNG || o.format == TIFF:
		return o.writeImage(e.w, e.array)
	case o.format == d.Format && d.replace != nil:
		return nil, d.replace(e.w, e.array)
	}
	names, arrays := d.namedArrays(e.array)
	if o.format == MAT {
		return nil, mat.Write(e.w, names, arrays)
	}
	return nil, npy.WriteArchive(e.w, names, arrays)
}

func (o *Output) writeText(w io.Writer, a Array) error {
	d, ext := o.like, extension(o.path)
	delimiter := map[string]byte{".csv": ',', ".tsv": '\t', ".tab": '\t'}[ext]
	if d.table != nil {
		if ext == extension(d.Path) {
			delimiter = 0
		}
		return d.table.Rewrite(w, a, text.Style{Delimiter: delimiter, UTF8: o.path == "-"})
	}
	columns := 1
	if shape := matrixShape(d.Shape); len(shape) == 2 {
		columns = shape[1]
	}
	return text.Write(w, a, columns, cmp.Or(delimiter, ' '))
}

// matrixShape drops axes of length 1, but only from a shape that has more than two.
func matrixShape(shape []int) []int {
	if len(shape) > 2 {
		return Array{Shape: shape}.Squeeze().Shape
	}
	return shape
}

func (o *Output) writeImage(w io.Writer, a Array) (warnings []string, err error) {
	im := gray.Image{Array: a, Bits: cmp.Or(o.like.depth.bits, o.like.imageBits)}
	im.Shape = matrixShape(a.Shape)
	if im.Bits == 0 {
		if im.Bits = 8; slices.Max(a.Real) >= 255.5 {
			im.Bits = 16
		}
	}
	if o.like.imageBits == 0 && slices.ContainsFunc(a.Real, func(v float64) bool { return v != float64(int64(v)) }) {
		warnings = append(warnings, "the values were rounded to whole grey levels, without scaling; .npy output keeps them")
	}
	write := gray.WritePNG
	if o.format == TIFF {
		write = gray.WriteTIFF
	}
	clipped, err := write(w, im)
	if clipped > 0 {
		warnings = append(warnings, fmt.Sprintf("%s clipped to the range 0 to %d; .npy output keeps every value",
			countOf(clipped, "pixel was", "pixels were"), 1<<im.Bits-1))
	}
	return warnings, err
}
