package report

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// Inputs holds what was found, a T, for each channel of each file.
type Inputs[T any] struct {
	// Files holds exactly one file, which did not fail, unless IsDataSet.
	Files     []File[T]
	IsDataSet bool
	// Diagnostics are about the files as a whole.
	Diagnostics []tune.Diagnostic
}

// A File is one input.
type File[T any] struct {
	Path string
	// Err says why the file failed. The fields below are then unset.
	Err error
	// Shape is that of one channel.
	Shape     ogs.Shape
	IsComplex bool
	Rate      float64 // in Hz; 0 if unknown
	Channels  []Channel[T]
	// Notes say how the file was divided into channels.
	Notes []string
	// Diagnostics are those that belong to no one channel.
	Diagnostics []tune.Diagnostic
}

// A Channel is one signal or array of a file.
type Channel[T any] struct {
	Name        string // empty if the file has just one
	Value       T
	Diagnostics []tune.Diagnostic

	data *tune.Data // set by New
}

// check rejects inputs that break the rules of their fields.
func (in *Inputs[T]) check() error {
	if len(in.Files) == 0 || !in.IsDataSet && (len(in.Files) > 1 || in.Files[0].Err != nil) {
		return errors.New("a report needs one file that did not fail, or a data set of one or more")
	}
	for _, f := range in.Files {
		var none T
		if f.Err == nil && len(f.Channels) == 0 || slices.ContainsFunc(f.Channels, func(c Channel[T]) bool { return any(c.Value) == any(none) }) {
			return fmt.Errorf("%s has no result to report", DisplayName(f.Path))
		}
	}
	return nil
}

// DisplayName returns a path as people are told it, where "-" is standard input.
func DisplayName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// describe says how much data the file holds.
func (f *File[T]) describe() string {
	kind := "sample"
	if f.IsComplex {
		kind = "complex sample"
	}
	text := render.Count(f.Shape.Size(), kind)
	if len(f.Shape) > 1 {
		text = strings.ReplaceAll(f.Shape.String(), "x", " × ") + " " + kind + "s"
	} else if f.Rate > 0 {
		text += fmt.Sprintf(", %s s at %.7g Hz", render.Digits(float64(f.Shape.Size())/f.Rate, 3), f.Rate)
	}
	if len(f.Channels) > 1 {
		text = render.Count(len(f.Channels), "channel") + " of " + text
	}
	return text
}

func (f *File[T]) title() string { return DisplayName(f.Path) + ": " + f.describe() }

// titleLine is the title for a terminal, with the path cut to fit.
func (f *File[T]) titleLine() string {
	const leastRoom = 12
	rest := ": " + f.describe()
	return render.Shorten(DisplayName(f.Path), max(leastRoom, render.Width-render.Columns(rest))) + rest
}

// A row is a channel, or a file that failed.
type row[T any] struct {
	Channel[T]
	file *File[T]
	// label tells the row from the others. It is empty if there are none.
	label string
}

func (in *Inputs[T]) rows() []row[T] {
	var rows []row[T]
	folder := in.commonFolder()
	for i := range in.Files {
		f := &in.Files[i]
		name := ""
		if in.IsDataSet {
			name = DisplayName(strings.TrimPrefix(f.Path, folder))
		}
		if f.Err != nil {
			rows = append(rows, row[T]{file: f, label: name})
		}
		for _, c := range f.Channels {
			rows = append(rows, row[T]{c, f, joinNonEmpty(", ", name, c.Name)})
		}
	}
	return rows
}

// commonFolder returns the longest folder that all the paths start with.
func (in *Inputs[T]) commonFolder() string {
	folder := ""
	for i, f := range in.Files {
		if i == 0 {
			folder = f.Path
		}
		for folder != "" && !(os.IsPathSeparator(folder[len(folder)-1]) && strings.HasPrefix(f.Path, folder)) {
			folder = folder[:len(folder)-1]
		}
	}
	return folder
}

// Failures counts the files that failed.
func (in *Inputs[T]) Failures() int {
	n := 0
	for _, f := range in.Files {
		if f.Err != nil {
			n++
		}
	}
	return n
}

// labelHeader names the column of row labels.
func (in *Inputs[T]) labelHeader() string {
	if in.IsDataSet {
		return "file"
	}
	return "channel"
}

// notes returns the files' notes, each once.
func (in *Inputs[T]) notes() []string {
	var notes []string
	for _, f := range in.Files {
		for _, note := range f.Notes {
			if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
	}
	return notes
}

func joinNonEmpty(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(parts), func(s string) bool { return s == "" }), separator)
}
