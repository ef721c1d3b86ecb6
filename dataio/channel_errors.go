package dataio

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/role"
	"github.com/ogstune/ogstune/internal/paths"
)

// ErrorsFile returns Errors if it names a file or a folder, and otherwise "".
func (o Options) ErrorsFile() string {
	if o.Errors != "none" && o.Errors != "auto" && (paths.Exists(o.Errors) || IsDataName(o.Errors)) {
		return o.Errors
	}
	return ""
}

// errorColumns returns those that are named, "none", or "" to find them by their headings.
func (o Options) errorColumns() string {
	if o.ErrorsFile() != "" || o.Errors == "auto" {
		return ""
	}
	return o.Errors
}

// declareErrors marks the columns of a matrix that the user names as errors, for a codec that does not pick columns itself.
func declareErrors(c *codec.Contents, o Options) error {
	named := o.errorColumns()
	if named == "" || named == "none" || c.Picked {
		return nil
	} else if len(c.Values.Shape) != 2 || c.Values.IsComplex() {
		return fmt.Errorf("--errors %q: there is no such file, and the data are not a table with such a column", named)
	}
	places, err := codec.PickColumns([]string{named}, c.Values.Shape[1], c.Names, "column")
	if err != nil {
		return fmt.Errorf("--errors %q: there is no such file or column", named)
	}
	if len(c.Columns) != c.Values.Shape[1] {
		c.Columns = make([]role.Column, c.Values.Shape[1])
	}
	for _, place := range places {
		for i := place; i < len(c.Values.Real); i += len(c.Columns) {
			if math.IsInf(c.Values.Real[i], 1) {
				c.Values.Real[i] = math.NaN()
			}
		}
		if c.Columns[place].Declared = role.Errors; o.Columns != nil {
			values := takeColumns(c.Values, []int{place}).Real
			c.Beside = append(c.Beside, role.Column{Declared: role.Errors, Place: place, Values: func() []float64 { return values }})
		}
	}
	if o.Columns != nil {
		c.Columns = nil
	}
	return nil
}

// A tie is a column of errors, and the place among all the channels of its signal: -1 if that is not among them.
type tie struct {
	role.Column
	role.Sense
	name        string
	own, signal int // own is -1 for a column that was not picked
}

// findErrors returns the ties among some columns, and those that their file has beside them.
func (cs *Channels) findErrors(own []role.Column, names []string, o Options) (ties []tie) {
	if cs.layout == InRows || o.Errors == "none" {
		return nil
	}
	columns := slices.Concat(own, cs.File.contents.Beside)
	was := role.InOrder(columns)
	newTie := func(c int, sense role.Sense, signal int) tie {
		t := tie{columns[c], sense, fmt.Sprintf("column %d", columns[c].Place+1), -1, -1}
		if was[c] < len(own) {
			t.own, t.name = was[c], names[was[c]]
		} else if len(t.Headings) > 0 && t.Headings[0] != "" {
			t.name = t.Headings[0]
		}
		if signal >= 0 && was[signal] < len(own) {
			t.signal = was[signal]
		}
		return t
	}
	if o.errorColumns() == "" {
		for _, found := range role.FindErrors(columns) {
			if t := newTie(found.Errors, found.Sense, found.Signal); t.own < 0 || o.Columns == nil { // what is picked is a signal
				ties = append(ties, t)
			}
		}
	}
	for c, column := range columns {
		if column.Declared == role.Errors {
			t := newTie(c, role.StandardError, -1)
			t.Sense = role.SenseOf(t.name, names...)
			ties = append(ties, t)
		}
	}
	return ties
}

// attachErrors gives the signals their errors. Columns that the user named go to them in order, or one to them all.
func (cs *Channels) attachErrors(ties []tie, names []string, o Options) error {
	named := o.errorColumns() != "" && len(ties) > 0
	if named && len(ties) != 1 && len(ties) != len(cs.Signals) {
		return cs.File.wrap(fmt.Errorf("--errors names %d columns, for %s", len(ties), codec.CountOf(len(cs.Signals), "signal", "signals")))
	}
	var said []string
	for c := range cs.Signals {
		place, _ := cs.Place(c)
		i := slices.IndexFunc(ties, func(t tie) bool { return t.signal == place })
		if named {
			i = c % len(ties)
		} else if i < 0 || o.ErrorsFile() != "" {
			continue
		}
		t := ties[i]
		errors := t.Errors(t.Values())
		if t.own == place || len(errors) != cs.Shape()[0] {
			return cs.File.wrap(fmt.Errorf("--errors: %q must be a column of numbers beside the signal", t.name))
		} else if row := slices.IndexFunc(errors, isNegative); row >= 0 {
			return cs.File.wrap(fmt.Errorf("row %d of %q is %g, and %v cannot be negative; write NaN if the sample is missing, or use --errors none if the column is data",
				row+1, t.name, errors[row], t.Sense))
		}
		cs.Signals[c].Errors = errors
		said = append(said, fmt.Sprintf("%q as the %v of %q", t.name, t.Sense, names[place]))
	}
	if len(said) > mostChannels {
		said = append(said[:mostChannels], fmt.Sprintf("and %d more", len(said)-mostChannels))
	}
	if len(said) > 0 {
		note := "carried through, and taken as error bars: " + strings.Join(said, ", ")
		if !named {
			note += "; if that is data, use --errors none"
		}
		cs.File.Notes = append(cs.File.Notes, note)
	}
	return nil
}

func isNegative(v float64) bool { return v < 0 }

// attachTimes gives each series the times of the file's rows, if those are uneven.
func (cs *Channels) attachTimes() {
	if times := cs.File.contents.Times; times != nil && cs.layout != InRows && slices.Equal(cs.Shape(), []int{len(times)}) {
		for c := range cs.Signals {
			cs.Signals[c].Times = times
		}
	}
}

// attachErrorsFile reads standard errors in the shape of the data, or of one of their signals.
func (cs *Channels) attachErrorsFile(o Options) error {
	path := o.ErrorsFile()
	if path == "" {
		return nil
	} else if paths.IsFolder(path) {
		twins, _, err := ListFolder(path)
		if err == nil {
			path, err = paths.MatchTruth(cs.File.Path, twins)
		}
		if err != nil {
			return fmt.Errorf("--errors: %s has no one file that is named like %s", o.Errors, cs.Name())
		}
	}
	file, err := Open(context.Background(), path, Options{Delimiter: o.Delimiter, Decimal: o.Decimal, Encoding: o.Encoding, Errors: "none", holdsErrors: true})
	if err != nil {
		return fmt.Errorf("--errors: %w", err)
	}
	defer file.Close()
	whole, err := file.Load()
	if err != nil {
		return fmt.Errorf("--errors: %w", err)
	} else if whole.IsComplex() {
		return fmt.Errorf("--errors: %s is complex, and errors are real", file.Path)
	} else if i := slices.IndexFunc(whole.Real, isNegative); i >= 0 {
		return fmt.Errorf("--errors: row %d of %s holds %g, and errors cannot be negative", i/(whole.Size()/whole.Shape[0])+1, file.Path, whole.Real[i])
	}
	parts := cs.splitAlike(whole)
	if parts == nil {
		return fmt.Errorf("--errors: %s has the shape %s, but %s has %s", file.Path, joinAxes(whole.Shape), cs.Name(), joinAxes(cs.File.Shape))
	}
	for c := range cs.Signals {
		if place, n := cs.Place(c); len(parts) == n {
			cs.Signals[c].Errors = parts[place].Real
		} else {
			cs.Signals[c].Errors = parts[c%len(parts)].Real
		}
	}
	return nil
}

// splitAlike returns a part for each channel of the file, for each signal, or one for them all; nil if a has no such shape.
func (cs *Channels) splitAlike(a Array) (parts []Array) {
	if cs.bands.divides() && slices.Equal(a.Shape, cs.File.Shape) {
		for _, band := range cs.bands.split(a) {
			parts = append(parts, band.Array)
		}
		return parts
	}
	if a = a.Squeeze(); slices.Equal(a.Shape, cs.Shape()) {
		return []Array{a}
	}
	axis := cs.channelAxis()
	if axis >= len(a.Shape) || a.Shape[axis] != len(cs.all) && a.Shape[axis] != len(cs.Signals) {
		return nil
	} else if parts = a.Split(axis); slices.Equal(parts[0].Squeeze().Shape, cs.Shape()) {
		return parts
	}
	return nil
}
