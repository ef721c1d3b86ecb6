package datafile

import (
	"io"

	"github.com/ogstune/ogstune/internal/datafile/array"
	"github.com/ogstune/ogstune/internal/datafile/npy"
	"github.com/ogstune/ogstune/internal/datafile/text"
)

// An encoder writes a file from its values in row-major order, given in whole rows.
type encoder interface {
	write(values []float64) error
	close() (warnings []string, err error)
}

func (o *Output) newEncoder(w io.Writer) (encoder, error) {
	d := o.like
	switch {
	case o.format == WAV || o.format == FLAC:
		return o.newAudioEncoder(w)
	case o.format == NPY:
		return npyEncoder{w}, npy.WriteHeader(w, d.Shape, d.IsComplex())
	}
	return &wholeEncoder{output: o, w: w}, nil
}

type npyEncoder struct{ w io.Writer }

func (e npyEncoder) write(values []float64) error { return array.WriteFloats(e.w, values) }
func (e npyEncoder) close() ([]string, error)     { return nil, nil }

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
	return nil, text.Write(e.w, e.array)
}
