// Package codec is the interface between dataio and the file formats, with the
// helpers that formats share. A format implements Codec in a package of its own,
// and has a row in the table in dataio/format.go.
package codec

import (
	"context"
	"io"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/role"
)

// A Codec reads and writes one file format.
type Codec interface {
	// Recognize says how sure it is that the input is in its format.
	Recognize(in *Input) Match
	// Read parses an input that it has recognised. Errors need not name the file.
	Read(ctx context.Context, in *Input) (Contents, error)
	// Plan says how the target will be written, or why it cannot be. It is
	// called before the work is done, and writes nothing.
	Plan(t Target) (Plan, error)
}

// A ReadOnly codec cannot write its own format. Its Plan writes another, for an output with no extension.
type ReadOnly interface {
	// WrittenAs returns the extension of that other format.
	WrittenAs() string
	// CanRead reports whether any program that Read needs is installed.
	CanRead() bool
}

// A Match is how well a file fits a format. The best match reads the file.
type Match int

// The matches, from worst to best.
const (
	NoMatch   Match = iota
	Fallback        // nothing speaks against it
	Plausible       // by the fields of a header, or by magic bytes that other formats share
	Certain         // by magic bytes of its own
)

// If returns m if the condition holds, and NoMatch if not.
func (m Match) If(condition bool) Match {
	if condition {
		return m
	}
	return NoMatch
}

// An Input is a file to be read. It stays open until its result has been written.
type Input struct {
	Path string // "-" for standard input; for advice and as a hint, never to be opened
	File *io.SectionReader
	Head []byte // the first 1024 bytes, or all if there are fewer; never empty
	Var  string // the variable that the user asked for
	TableOptions
	// NewSpool returns room for decoded samples, which is released with the file.
	NewSpool func() *Spool
}

// TableOptions settle what a table leaves open. An empty string is the same as "auto".
type TableOptions struct {
	Columns     []string // names, or numbers from 1; an entry may be a list with commas
	Delimiter   string   // comma, semicolon, tab, space or one character
	Decimal     string   // point or comma
	Encoding    string   // a name such as windows-1252
	Header      string   // yes or no
	Footer      string   // yes or no
	TimeColumn  string   // none, a name or a number
	Errors      string   // the columns of errors, or none
	HoldsErrors bool     // the whole file does, so it may hold infinities
	SkipRows    int      // lines to pass over
}

// A Kind says what the axes of the data mean.
type Kind int

// The kinds of data, which package dataio describes.
const (
	NDArray Kind = iota
	Audio
	Table
	Image
)

func (k Kind) String() string { return [...]string{"array", "audio", "table", "image"}[k] }

// Contents are what a file holds. The fields down to Notes become those of dataio.Data.
type Contents struct {
	Kind  Kind
	Shape []int // if nil, that of Values
	Rate  float64
	Names []string
	Var   string
	Notes []string

	Values  array.Array
	Samples Samples // in place of Values, for data that stay on disk

	// Columns are what the format tells of each column of a matrix, but for its values. They may be nil.
	Columns []role.Column
	// Beside are the columns that are left out of Values. Only those that may hold errors have values.
	Beside []role.Column
	// Times place the rows, if their steps are uneven.
	Times []float64
	// HasTimebase says that the time is implied, or that the codec has left its columns out of Values.
	HasTimebase bool

	// NoData are the numbers that the file declares to stand for a missing value. dataio makes them NaN.
	NoData []float64

	// Picked says that the codec has applied Input.Columns and refused
	// infinities. If not, dataio does both, and knows the columns by Names.
	Picked bool
	// HasGaps says that Values hold NaN, which marks a missing sample. dataio sets it.
	HasGaps bool
	// SignalsInRows says that by the format's custom each row of the matrix is a channel.
	SignalsInRows bool
	// SignalsInColumns says that time runs down the matrix, so a filter of one axis does too.
	SignalsInColumns bool
	Bands            Bands // of an image
	// Stacks divide an image's frames, if its description makes more of them than one volume.
	Stacks []Stack

	// Replace, if not nil, writes the file again with new values and all else
	// kept. It is given every column, whichever were picked.
	Replace WriteFunc
	// Header is what else a Plan needs of this file, in a type of the codec's own.
	Header any
}

// Samples give random access to real channels. They are safe for concurrent use. Those
// that cannot be NaN, as integers cannot, say so with a method IsFinite() bool.
type Samples interface {
	// ReadAll fills dst with samples × channels.
	ReadAll(dst []float64) error
	ReadAt(dst []float64, channel, offset int) error
}

// A Target is a result to be written, with the contents of the file that it is
// modelled on. That file may be of any format; if of another, Replace is nil.
type Target struct {
	Contents
	Path, InputPath string
	Depth           Depth
	Verbatim        []int // channels that are not denoised, and keep their spelling
}

// A Depth is how the user asked for samples to be stored. The zero value keeps the input's way.
type Depth struct {
	Bits  int
	Float bool
}

// MatrixShape drops axes of length 1, but only from a shape that has more than two.
func (t Target) MatrixShape() []int {
	if len(t.Shape) > 2 {
		return array.Array{Shape: t.Shape}.Squeeze().Shape
	}
	return t.Shape
}

// A Plan is a way to write a Target. It has either Whole or Blocks.
type Plan struct {
	Whole  WriteFunc                          // from an array in memory
	Blocks func(w io.Writer) (Encoder, error) // as the values come

	Step      float64 // between the values that can be stored; 0 for floating point
	KeepsGaps bool    // NaN can be written, if the input has gaps
}

// A WriteFunc writes a whole file. The warnings say what it could not hold.
type WriteFunc func(w io.Writer, a array.Array) (warnings []string, err error)

// An Encoder writes a file from its values in row-major order, given in whole rows.
type Encoder interface {
	Write(values []float64) error
	Close() (warnings []string, err error)
}

// An EncoderFunc serves the formats that are just one block after another.
type EncoderFunc func(values []float64) error

func (e EncoderFunc) Write(values []float64) error { return e(values) }
func (e EncoderFunc) Close() ([]string, error)     { return nil, nil }

// BlockValues is how many values are handled at a time when streaming.
const BlockValues = 1 << 15
