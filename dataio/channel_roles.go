package dataio

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/role"
	"github.com/ogstune/ogstune/internal/heap"
)

// keepOnlySignals sets aside the channels, or the columns of a matrix that is taken
// whole, that package role finds to be no signal. They are carried through to the output.
func (cs *Channels) keepOnlySignals(o Options) (err error) {
	if o.Columns != nil && cs.File.contents.Beside == nil || cs.File.IsComplex() || cs.File.Kind == Image || cs.bands.divides() {
		return nil
	}
	table := role.Table{
		HasTimebase: cs.File.contents.HasTimebase || cs.File.Kind == Audio,
		NoAxes:      strings.EqualFold(o.TimeColumn, "none") || cs.File.Kind == Audio,
		IsPicture:   cs.layout == OneArray,
	}
	var names []string
	if table.IsPicture = table.IsPicture && len(cs.Shape()) > 1; table.IsPicture {
		table.Columns, names = cs.columnsOfPicture()
	} else {
		table.Columns, names = cs.columnsOfChannels(&err)
	}
	if len(names) == 1 && len(cs.File.Names) == 1 {
		names = cs.File.Names
	}
	ties := cs.findErrors(table.Columns, names, o)
	if len(ties) > 0 && table.IsPicture { // a signal with errors of its own is no part of a picture
		apart, err := divide(cs.File, InColumns, cs.want)
		if err != nil {
			return err
		}
		*cs = *apart
		return cs.keepOnlySignals(o)
	}
	defer func() {
		if err == nil {
			err = cs.attachErrors(ties, names, o)
		}
	}()
	if len(table.Columns) < 2 || o.Columns != nil {
		return nil
	}
	for _, t := range ties {
		if t.own >= 0 {
			table.Columns[t.own].Declared = role.Errors
		}
	}
	var signals []int
	var others []string
	for c, verdict := range role.Judge(table) {
		// In a picture, a column of gaps holds the others in place, and can be filled.
		if verdict.Role == role.Signal || table.IsPicture && !slices.ContainsFunc(table.Columns[c].Values(), isRecorded) {
			signals = append(signals, c)
			continue
		} else if verdict.Role != role.Errors {
			others = append(others, fmt.Sprintf("%q as %v", names[c], verdict.Role))
		}
		if cs.layout != InRows {
			cs.File.KeepText(c)
		}
	}
	if err != nil || len(signals) == len(table.Columns) {
		return err
	} else if len(others) > 0 {
		cs.noteCarried(others)
	}
	if table.IsPicture {
		cs.keepColumns(signals)
	} else {
		cs.keepOnly(signals)
	}
	return nil
}

func isRecorded(v float64) bool { return !math.IsNaN(v) }

func (cs *Channels) noteCarried(others []string) {
	if len(others) > mostChannels {
		others = append(others[:mostChannels], fmt.Sprintf("and %d more", len(others)-mostChannels))
	}
	advice := "to denoise them, name the columns with --column"
	if cs.layout == InRows {
		advice = "--channels none takes the array whole"
	}
	cs.File.Notes = append(cs.File.Notes, fmt.Sprintf("carried through, not denoised: %s; %s", strings.Join(others, ", "), advice))
}

// described returns what the format tells of n columns.
func (cs *Channels) described(n int) []role.Column {
	columns := heap.Make[role.Column](n)
	if told := cs.File.contents.Columns; len(told) == n && cs.layout != InRows {
		copy(columns, told)
	}
	return columns
}

// columnsOfChannels reads a channel only when its values are asked for, and then stores any error in failure.
func (cs *Channels) columnsOfChannels(failure *error) (columns []role.Column, names []string) {
	columns = cs.described(len(cs.all))
	for c, channel := range cs.all {
		read := channel.realValues
		if cs.File.Kind == Audio {
			read, columns[c].Step = cs.File.Channel(c).valuesOfCodes, 1.0/(1<<15)
		}
		names = append(names, channel.Name)
		columns[c].Values = func() []float64 {
			x, err := read()
			if err != nil {
				*failure = err
			}
			return x
		}
	}
	return columns, names
}

// valuesOfCodes returns a channel of audio if it takes only a few values, as a track of
// triggers does. For sound it returns nil, after one block; so it does for silence.
func (c *Channel) valuesOfCodes() ([]float64, error) {
	levels, previous := map[float64]bool{}, math.NaN()
	buffer := make([]float64, min(codec.BlockValues, c.Len()))
	for offset := 0; offset < c.Len(); offset += len(buffer) {
		block := buffer[:min(len(buffer), c.Len()-offset)]
		if err := c.ReadAt(block, offset); err != nil {
			return nil, err
		}
		for _, v := range block {
			if v == previous {
				continue
			} else if levels[v], previous = true, v; len(levels) > role.MostCodes {
				return nil, nil
			}
		}
	}
	if len(levels) < 2 {
		return nil, nil
	}
	return Signal{Source: c}.realValues()
}

// columnsOfPicture returns nil unless the format names or declares them.
func (cs *Channels) columnsOfPicture() (columns []role.Column, names []string) {
	whole := cs.all[0].Array
	if len(whole.Shape) != 2 || len(cs.File.contents.Columns) != whole.Shape[1] {
		return nil, nil
	}
	columns = cs.described(whole.Shape[1])
	for c := range columns {
		name := fmt.Sprintf("column %d", c+1)
		if len(cs.File.Names) == len(columns) {
			name = cs.File.Names[c]
		}
		names = append(names, name)
		columns[c].Values = func() []float64 { return takeColumns(whole, []int{c}).Real }
	}
	return columns, names
}

// keepOnly narrows the signals to those at the given places.
func (cs *Channels) keepOnly(places []int) {
	cs.Signals = nil
	for _, place := range places {
		cs.Signals = append(cs.Signals, cs.all[place])
	}
	if cs.places = places; len(places) == 1 {
		cs.Signals[0].Name = ""
	}
}

// keepColumns narrows the one signal, which is a matrix, to the given columns.
func (cs *Channels) keepColumns(columns []int) {
	cs.columns, cs.Signals = columns, []Signal{{Array: takeColumns(cs.all[0].Array, columns)}}
}

func takeColumns(matrix Array, columns []int) Array {
	part := array.New([]int{matrix.Shape[0], len(columns)}, false)
	for row := range matrix.Shape[0] {
		for k, c := range columns {
			part.Real[row*len(columns)+k] = matrix.Real[row*matrix.Shape[1]+c]
		}
	}
	return part
}

// withCarriedColumns undoes keepColumns.
func (cs *Channels) withCarriedColumns(part Array) Array {
	if cs.columns == nil {
		return part
	}
	whole := array.New(cs.all[0].Shape, false)
	copy(whole.Real, cs.all[0].Real)
	for row := range whole.Shape[0] {
		for k, c := range cs.columns {
			whole.Real[row*whole.Shape[1]+c] = part.Real[row*len(cs.columns)+k]
		}
	}
	return whole
}

// carried yields the places among all the channels of those that are no signal.
func (cs *Channels) carried(yield func(place int) bool) {
	for place := range cs.all {
		if _, isSignal := cs.signalAt(place); !isSignal && !yield(place) {
			return
		}
	}
}

// signalAt undoes Place.
func (cs *Channels) signalAt(place int) (c int, isSignal bool) {
	if cs.places == nil {
		return place, true
	}
	return slices.BinarySearch(cs.places, place)
}

func (s Signal) realValues() ([]float64, error) {
	if s.Source == nil {
		return s.Real, nil
	}
	x := heap.Make[float64](s.Source.Len())
	return x, s.Source.ReadAt(x, 0)
}
