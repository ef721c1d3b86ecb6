package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tune"
)

// loadLimit is the most samples that are copied for convenience. Longer audio stays on disk.
const loadLimit = 1 << 21

// An input is an open file, divided into the signals or arrays that are each denoised alone.
type input struct {
	file     *dataio.Data
	layout   layout // never autoLayout
	channels []tune.Data
	names    []string // [""] for a lone channel
	notes    []string
	// If some channels are only carried through, all holds every one, and places says where the others are in it.
	all    []tune.Data
	places []int
}

func (in *input) name() string { return report.DisplayName(in.file.Path) }

// label names a channel for a message.
func (in *input) label(c int) string {
	if in.names[c] == "" {
		return in.name()
	}
	return in.name() + ", " + in.names[c]
}

// shape is that of one channel, without axes of length 1.
func (in *input) shape() ogs.Shape { return squeezedShape(in.channels[0]) }

func squeezedShape(d tune.Data) ogs.Shape {
	if d.Shape == nil {
		return ogs.Shape{d.Len()}
	}
	return dataio.Array{Shape: d.Shape}.Squeeze().Shape
}

// openInput opens a file and divides it. The caller closes its file.
func openInput(ctx context.Context, path string, options dataio.Options, l layout, want intent) (*input, error) {
	file, err := dataio.Open(ctx, path, options)
	if err != nil {
		return nil, err
	}
	collectEarlyFor(ogs.Shape(file.Shape).Size())
	in, err := divide(file, l, want)
	if err != nil {
		file.Close()
	}
	return in, err
}

func divide(file *dataio.Data, l layout, want intent) (*input, error) {
	in := &input{file: file, layout: l, names: []string{""}}
	switch shape := (dataio.Array{Shape: file.Shape}).Squeeze().Shape; {
	case len(shape) > 2 && (l == inRows || l == inColumns):
		return nil, usagef("%s: --channels %s needs a matrix, and the array's shape is %v", in.name(), l, ogs.Shape(shape))
	case file.Kind == dataio.Audio && l == inRows:
		return nil, usagef("%s: the channels of audio are its columns, so --channels rows does not suit it", in.name())
	case file.Channels() > 1 && l != oneArray && len(shape) == 1:
		in.layout = inColumns // one sample in each channel
	case len(shape) != 2:
		in.layout = oneArray
	case l == autoLayout:
		var note string
		if in.layout, note = guessLayout(file.Kind, shape[0], shape[1], want); note != "" {
			in.notes = []string{note}
		}
	}
	if in.isStreamed() {
		for c := range file.Channels() {
			in.channels = append(in.channels, tune.Data{Source: file.Channel(c), SampleRate: file.Rate})
		}
	} else if err := in.load(); err != nil {
		return nil, err
	}
	in.nameChannels()
	return in, nil
}

// isStreamed reports whether the file is audio whose channels stay on disk.
func (in *input) isStreamed() bool {
	return in.file.Kind == dataio.Audio && ogs.Shape(in.file.Shape).Size() > loadLimit &&
		(in.layout == inColumns || in.file.Channels() == 1)
}

func (in *input) load() error {
	whole, err := in.file.Load()
	if err != nil {
		return err
	}
	parts := []dataio.Array{whole}
	if matrix := in.asMatrix(whole); in.layout != oneArray {
		if whole.Size() > loadLimit && !whole.IsComplex() {
			in.viewChannels(matrix)
			return nil
		}
		parts = matrix.Split(in.channelAxis())
	}
	for _, part := range parts {
		in.channels = append(in.channels, tune.Data{Shape: part.Shape, Real: part.Real, Complex: part.Complex, SampleRate: in.file.Rate})
	}
	return nil
}

// viewChannels reads the channels of a real matrix in place, where a copy would cost too much.
func (in *input) viewChannels(matrix dataio.Array) {
	rows, columns := matrix.Shape[0], matrix.Shape[1]
	for c := range matrix.Shape[in.channelAxis()] {
		data := tune.Data{Source: column{matrix.Real[c:], rows, columns}, SampleRate: in.file.Rate}
		if in.layout == inRows {
			data.Source, data.Real = nil, matrix.Real[c*columns:][:columns]
		}
		in.channels = append(in.channels, data)
	}
}

// A column is every stride-th value.
type column struct {
	values         []float64
	length, stride int
}

func (c column) Len() int { return c.length }

func (c column) ReadAt(dst []float64, offset int) error {
	for i := range dst {
		dst[i] = c.values[(offset+i)*c.stride]
	}
	return nil
}

func (in *input) asMatrix(a dataio.Array) dataio.Array {
	if len(a.Shape) > 2 {
		return a.Squeeze()
	}
	return a
}

func (in *input) channelAxis() int {
	if in.layout == inRows {
		return 0
	}
	return 1
}

func (in *input) nameChannels() {
	switch {
	case len(in.channels) == 1:
	case in.layout == inColumns && len(in.file.Names) == len(in.channels):
		in.names = in.file.Names
	default:
		in.names = make([]string, len(in.channels))
		for c := range in.names {
			in.names[c] = fmt.Sprintf("%s %d", []string{"row", "column"}[in.channelAxis()], c+1)
		}
	}
}

// newFileReport starts the report of an input.
func newFileReport[T any](in *input) report.File[T] {
	return report.File[T]{Path: in.file.Path, Shape: in.shape(), IsComplex: in.file.IsComplex(), Rate: in.file.Rate, Notes: in.notes}
}

// cut returns a stretch of d along its first axis.
func cut(d tune.Data, s *stretch) (tune.Data, error) {
	shape := squeezedShape(d)
	from, to, err := s.within(shape[0], d.SampleRate)
	if err != nil {
		return tune.Data{}, err
	}
	row := d.Len() / shape[0]
	d.Shape = slices.Concat(ogs.Shape{to - from}, shape[1:])
	switch {
	case d.Source != nil:
		d.Source = section{d.Source, from, to - from}
	case d.Complex != nil:
		d.Complex = d.Complex[from*row : to*row]
	default:
		d.Real = d.Real[from*row : to*row]
	}
	return d, nil
}

// A section is a stretch of a source.
type section struct {
	whole         tune.Source
	start, length int
}

func (s section) Len() int { return s.length }

func (s section) ReadAt(dst []float64, offset int) error { return s.whole.ReadAt(dst, s.start+offset) }
