package dataio

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A Layout says where the channels of an array lie.
type Layout int

// The layouts, which are auto, columns, rows, none, colour, first, second, third and last as text.
const (
	AutoLayout Layout = iota // decided by the kind of file, its shape and a [Preference]
	InColumns
	InRows
	OneArray // no channels: the matrix is one 2-D array
	AsColour // red, green, blue and any alpha lie along the last axis, or else the first
	// An axis of an array of any rank, as the file has it.
	FirstAxis
	SecondAxis
	ThirdAxis
	LastAxis
)

// ErrLayout matches, under [errors.Is], the error for a Layout that does not suit the file.
var ErrLayout = errors.New("unsuitable layout")

type layoutError struct{ error }

func (layoutError) Is(target error) bool { return target == ErrLayout }

var layoutNames = []string{"auto", "columns", "rows", "none", "colour", "first", "second", "third", "last"}

func (l Layout) String() string { return layoutNames[l] }

// UnmarshalText reads what String gives, in any case.
func (l *Layout) UnmarshalText(text []byte) error {
	i := slices.Index(layoutNames, strings.Replace(strings.ToLower(string(text)), "color", "colour", 1))
	if i < 0 {
		return fmt.Errorf("unknown place for channels %q: use %s", text, strings.Join(layoutNames, ", "))
	}
	*l = Layout(i)
	return nil
}

// ofMatrix returns l, with an axis named as rows or columns.
func (l Layout) ofMatrix() Layout {
	switch l {
	case FirstAxis:
		return InRows
	case SecondAxis, LastAxis:
		return InColumns
	}
	return l
}

// A Preference says what the filter to come would make of a matrix. It guides [AutoLayout].
type Preference int

// The preferences.
const (
	NoPreference           Preference = iota
	PreferSignals                     // the filter runs along one axis
	PreferArray                       // it runs over two axes of the data
	PreferArrayUnlessAudio            // it has two axes, which for audio are frequency and time
)

// An array with an axis this short, beside one that is this long, holds channels.
const (
	mostChannels = 8
	leastSamples = 64
)

// guessLayout decides how to take a matrix. The note is empty where that is as anyone would expect.
func guessLayout(kind Kind, rows, columns int, want Preference) (l Layout, note string) {
	short := InColumns
	if rows < columns {
		short = InRows
	}
	switch {
	case kind == Audio && want != PreferArray:
		return InColumns, ""
	case (want == PreferArray || want == PreferArrayUnlessAudio) && (kind == Table || kind == Audio):
		return OneArray, fmt.Sprintf("K has two axes, so the %d columns are taken as one 2-D array; --channels columns keeps them apart.", columns)
	case want == PreferArray || want == PreferArrayUnlessAudio:
		return OneArray, ""
	case kind == Table && short == InRows:
		return InColumns, fmt.Sprintf("Each of the %d columns is taken as a channel of only %d samples; --channels rows or --channels none reads them otherwise.", columns, rows)
	case kind == Table:
		return InColumns, ""
	case want == PreferSignals || min(rows, columns) <= mostChannels && max(rows, columns) >= leastSamples:
		return short, fmt.Sprintf("The %s of the %d × %d array are taken as channels; --channels none takes it whole.", short, rows, columns)
	}
	return OneArray, ""
}
