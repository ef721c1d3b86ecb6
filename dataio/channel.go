package dataio

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/internal/heap"
)

// loadLimit is the most samples that are copied for convenience. Longer audio stays on disk.
const loadLimit = 1 << 21

// Channels is an open file, divided into the signals or arrays that are each filtered alone.
type Channels struct {
	File *Data
	// Signals are the measurements. Axes, codes, triggers and the like are not among
	// them, and are carried through to the output.
	Signals []Signal
	// Notes say how the file was divided, where that might surprise.
	Notes []string

	layout  Layout // never AutoLayout
	want    Preference
	all     []Signal // the measurements, and what is carried through
	bands   banding  // of an array that is divided into images or volumes
	places  []int    // where Signals are in all; nil if they are all of it
	columns []int    // those of the one matrix that are its signal; nil if all are

	isOpponent bool // Signals are not the colours, but brightness and their differences
}

// A Signal is one channel, or a whole array. Its values are in Array, or, if they
// are too many to copy, are read from Source.
type Signal struct {
	Name string // empty if the file has just one
	Array
	Source interface {
		Len() int
		ReadAt(dst []float64, offset int) error
	}
	// Errors, if not nil, are the standard errors of its samples. One that is infinite or NaN marks a missing sample.
	Errors []float64
	// Times, if not nil, place the samples of a series whose steps are uneven.
	Times []float64
}

// OpenChannels opens a file and divides it. The caller closes its File. The colours of an image
// come as brightness and two differences; [Divide] gives them as the file has them.
func OpenChannels(ctx context.Context, path string, o Options, l Layout, want Preference) (*Channels, error) {
	file, err := Open(ctx, path, o)
	if err != nil {
		return nil, err
	}
	cs, err := Divide(file, o, l, want)
	if err != nil {
		file.Close()
		return nil, err
	}
	cs.turnToOpponent()
	return cs, nil
}

// Divide divides a file, which was opened with these options, into its own channels.
func Divide(file *Data, o Options, l Layout, want Preference) (cs *Channels, err error) {
	defer func() {
		if _, unnamed := err.(heap.Shortage); unnamed {
			err = file.wrap(err)
		}
	}()
	defer heap.Catch(&err)
	if cs, err = divide(file, l, want); err != nil {
		return nil, err
	} else if err := cs.keepOnlySignals(o); err != nil {
		return cs, err
	}
	cs.attachTimes()
	return cs, cs.attachErrorsFile(o)
}

// DivideAlike divides a file that goes with this one, such as its clean twin, in the same
// way. That file's own values cannot tell what to set aside: a clean signal may look like labels.
func (cs *Channels) DivideAlike(file *Data) (_ *Channels, err error) {
	defer heap.Catch(&err)
	if cs.bands.divides() {
		other, err := cs.divideLikeBands(file)
		if err == nil && cs.isOpponent {
			other.turnToOpponent()
		}
		return other, err
	}
	other, err := divide(file, cs.layout, cs.want)
	if err == nil && cs.places != nil && len(other.all) == len(cs.all) {
		other.keepOnly(cs.places)
	} else if err == nil && cs.columns != nil && !file.IsComplex() && len(other.all[0].Shape) == 2 && other.all[0].Shape[1] == cs.all[0].Shape[1] {
		other.keepColumns(cs.columns)
	}
	return other, err
}

// Name is the file's path as people are told it.
func (cs *Channels) Name() string { return displayName(cs.File.Path) }

// Place returns where Signals[c] lies among the file's n channels, counting those carried through.
func (cs *Channels) Place(c int) (place, n int) {
	if cs.places == nil {
		return c, len(cs.all)
	}
	return cs.places[c], len(cs.all)
}

// Shape is that of one signal, without axes of length 1.
func (cs *Channels) Shape() []int {
	s := cs.Signals[0]
	if s.Source != nil {
		return []int{s.Source.Len()}
	}
	return s.Squeeze().Shape
}

func divide(file *Data, l Layout, want Preference) (*Channels, error) {
	if len(file.Shape) == 2 {
		l = l.ofMatrix()
	}
	bands, err := bandingOf(file, l)
	if err != nil {
		return nil, err
	} else if bands.divides() {
		return divideBands(file, bands, want)
	}
	cs := &Channels{File: file, layout: l, want: want}
	switch shape := (Array{Shape: file.Shape}).Squeeze().Shape; {
	case len(shape) > 2 && (l == InRows || l == InColumns):
		return nil, file.wrap(layoutError{fmt.Errorf("--channels %s needs a matrix, and the array's shape is %v; first, second, third or last names an axis", l, joinAxes(shape))})
	case file.Kind == Audio && l == InRows:
		return nil, file.wrap(layoutError{errors.New("the channels of audio are its columns, so --channels rows does not suit it")})
	case file.Channels() > 1 && l != OneArray && len(shape) == 1:
		cs.layout = InColumns // one sample in each channel
	case len(shape) != 2:
		cs.layout = OneArray
	case l == AutoLayout && file.contents.SignalsInRows && file.Kind == NDArray && (want == NoPreference || want == PreferSignals):
		cs.layout = InRows
	case l == AutoLayout && file.contents.SignalsInColumns && want == PreferSignals:
		cs.layout = InColumns
	case l == AutoLayout:
		var note string
		if cs.layout, note = guessLayout(file.Kind, shape[0], shape[1], want); note != "" {
			cs.Notes = []string{note}
		}
	}
	if err := cs.load(); err != nil {
		return nil, err
	}
	if n := len(cs.all); n > 1 {
		for c := range n {
			cs.all[c].Name = fmt.Sprintf("%s %d", []string{"row", "column"}[cs.channelAxis()], c+1)
			if cs.layout == InColumns && len(file.Names) == n {
				cs.all[c].Name = file.Names[c]
			}
		}
	}
	cs.Signals = cs.all
	return cs, nil
}

func joinAxes(shape []int) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", "x")
}

// isStreamed reports whether the file is audio whose channels stay on disk.
func (cs *Channels) isStreamed() bool {
	return cs.File.Kind == Audio && array.Product(cs.File.Shape) > loadLimit && (cs.layout == InColumns || cs.File.Channels() == 1)
}

func (cs *Channels) load() error {
	if cs.isStreamed() {
		for c := range cs.File.Channels() {
			cs.all = append(cs.all, Signal{Source: cs.File.Channel(c)})
		}
		return nil
	}
	whole, err := cs.File.Load()
	if err != nil || cs.layout == OneArray {
		cs.all = []Signal{{Array: whole}}
		return err
	}
	if len(whole.Shape) > 2 {
		whole = whole.Squeeze()
	}
	if whole.Size() <= loadLimit || whole.IsComplex() {
		for _, part := range whole.Split(cs.channelAxis()) {
			cs.all = append(cs.all, Signal{Array: part})
		}
		return nil
	}
	// A copy would cost too much, so the channels are read in place.
	rows, columns := whole.Shape[0], whole.Shape[1]
	for c := range whole.Shape[cs.channelAxis()] {
		if cs.layout == InRows {
			cs.all = append(cs.all, Signal{Array: Array{Shape: []int{columns}, Real: whole.Real[c*columns:][:columns]}})
		} else {
			cs.all = append(cs.all, Signal{Source: stridedColumn{whole.Real[c:], rows, columns}})
		}
	}
	return nil
}

func (cs *Channels) channelAxis() int {
	if cs.layout == InRows {
		return 0
	}
	return 1
}

// A stridedColumn is every stride-th value.
type stridedColumn struct {
	values         []float64
	length, stride int
}

func (c stridedColumn) Len() int { return c.length }

func (c stridedColumn) ReadAt(dst []float64, offset int) error {
	for i := range dst {
		dst[i] = c.values[(offset+i)*c.stride]
	}
	return nil
}
