package dataio

import (
	"errors"
	"fmt"
	"io"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/missing"
	"github.com/ogstune/ogstune/internal/heap"
)

// An Array is a row-major array in memory:
//
//	Shape   []int
//	Real    []float64
//	Complex []complex128 // exactly one of Real and Complex is not nil
//
// Size counts its values, and IsComplex tells where they are. Floats gives them
// without copying, a complex one as two. Squeeze drops the axes of length 1.
// Split(axis) gives an array for each index along an axis. CheckFinite names the
// place of the first NaN or infinity.
type Array = array.Array

// Join undoes Array.Split. A single part comes back as it is.
func Join(parts []Array, axis int) Array { return array.Join(parts, axis) }

// A Kind says what the axes of the data mean. It prints as a word, such as "audio".
type Kind = codec.Kind

// The kinds of data.
const (
	NDArray = codec.NDArray // axes as in the file
	Audio   = codec.Audio   // samples × channels, where full scale is ±1
	Table   = codec.Table   // rows × columns
	Image   = codec.Image   // rows × columns, after any frames; colours are the last axis, or in planar TIFF precede the rows
)

// Data is an open file. Close it only after any Output modelled on it is written.
type Data struct {
	Path   string
	Format Format
	Kind   Kind
	Shape  []int    // audio and tables: [N] for one channel, else [N, channels]
	Rate   float64  // in Hz; 0 if unknown
	Names  []string // of the channels of audio or a table
	Var    string   // the variable that was read, if the file has names
	Notes  []string // what was assumed, for the user to see

	contents  codec.Contents
	fills     missing.Fills
	hasNaN    bool  // apart from those
	verbatim  []int // see KeepText
	depth     codec.Depth
	overwrite bool

	source  *source
	closers []io.Closer
}

// FromArray returns a model for writing an array that came from no file.
// Set its Rate to write it as audio.
func FromArray(a Array) *Data {
	return &Data{Format: NPY, Shape: a.Shape, contents: codec.Contents{Values: a, HasGaps: array.FirstNonFinite(a.Floats()) >= 0}}
}

// Close releases the file and any temporary copy of it.
func (d *Data) Close() error {
	var err error
	for _, c := range d.closers {
		err = errors.Join(err, c.Close())
	}
	d.closers = nil
	return err
}

// IsComplex reports whether the values are complex.
func (d *Data) IsComplex() bool { return d.contents.Values.IsComplex() }

// Len returns the length of the first axis.
func (d *Data) Len() int {
	if len(d.Shape) == 0 {
		return 1
	}
	return d.Shape[0]
}

// Channels returns the number of channels of audio or a table, and 1 for other kinds.
func (d *Data) Channels() int {
	if (d.Kind == Audio || d.Kind == Table) && len(d.Shape) == 2 {
		return d.Shape[1]
	}
	return 1
}

// KeepText makes text that is written from this table keep channel c as it is
// spelt, whatever values it is given. Other formats are not affected.
// Call it before NewOutput.
func (d *Data) KeepText(c int) { d.verbatim = append(d.verbatim, c) }

// Load returns all the values. Audio is read anew at each call; other kinds are
// in memory already, and each call returns the same slice.
func (d *Data) Load() (_ Array, err error) {
	defer heap.Catch(&err)
	a := d.contents.Values
	if d.contents.Samples != nil {
		if _, err := array.Count(d.Shape, false, array.MaxValues); err != nil {
			return Array{}, d.wrap(err)
		} else if err := heap.CheckRoom(8 * int64(array.Product(d.Shape))); err != nil {
			return Array{}, d.wrap(err)
		}
		a = array.New(d.Shape, false)
		if err := d.contents.Samples.ReadAll(a.Real); err != nil {
			return Array{}, d.wrap(err)
		}
	}
	if len(a.Shape) == 0 {
		a.Shape = []int{1}
	}
	return a, nil
}

// wrap starts an error with the file's name.
func (d *Data) wrap(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", displayName(d.Path), err)
}

func displayName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// A Channel reads one channel of real data. It is safe for concurrent use.
type Channel struct {
	data  *Data
	index int
}

// Channel returns channel c, counted from 0. It does not load audio into memory.
func (d *Data) Channel(c int) *Channel { return &Channel{d, c} }

// Len returns the number of samples.
func (c *Channel) Len() int { return array.Product(c.data.Shape) / c.data.Channels() }

// ReadAt fills dst with the samples from offset on, all of which must exist.
func (c *Channel) ReadAt(dst []float64, offset int) error {
	d, channels := c.data, c.data.Channels()
	switch {
	case c.index < 0 || c.index >= channels || offset < 0 || len(dst) > c.Len()-offset:
		return d.wrap(fmt.Errorf("channel %d has no samples %d to %d", c.index+1, offset+1, offset+len(dst)))
	case d.contents.Samples != nil:
		return d.wrap(d.contents.Samples.ReadAt(dst, c.index, offset))
	case d.IsComplex():
		return d.wrap(errors.New("the values are complex, and real ones are needed"))
	}
	for i := range dst {
		dst[i] = d.contents.Values.Real[(offset+i)*channels+c.index]
	}
	return nil
}
