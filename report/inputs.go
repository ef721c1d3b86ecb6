package report

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/tune"
)

// inputs is what was found, a T, for each channel of each file.
type inputs[T any] tune.BatchResult[T]

func inputsOf[T any](found *tune.BatchResult[T]) *inputs[T] { return (*inputs[T])(found) }

// check rejects inputs that break the rules of their fields.
func (in *inputs[T]) check() error {
	if len(in.Files) == 0 || !in.IsDataSet && (len(in.Files) > 1 || in.Files[0].Err != nil) {
		return errors.New("a report needs one file that did not fail, or a data set of one or more")
	}
	for _, f := range in.Files {
		var none T
		if f.Err == nil && len(f.Channels) == 0 || slices.ContainsFunc(f.Channels, func(c tune.ChannelResult[T]) bool { return any(c.Value) == any(none) }) {
			return fmt.Errorf("%s has no result to report", displayName(f.Path))
		}
	}
	return nil
}

// displayName returns a path as people are told it, where "-" is standard input.
func displayName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// describeFile says how much data the file holds.
func describeFile[T any](f *tune.FileResult[T]) string {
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

func title[T any](f *tune.FileResult[T]) string { return displayName(f.Path) + ": " + describeFile(f) }

// titleLine is the title for a terminal, with the path cut to fit.
func titleLine[T any](f *tune.FileResult[T]) string {
	const leastRoom = 12
	rest := ": " + describeFile(f)
	return render.Shorten(displayName(f.Path), max(leastRoom, render.Width-render.Columns(rest))) + rest
}

// A row is a channel, or a file that failed.
type row[T any] struct {
	tune.ChannelResult[T]
	file *tune.FileResult[T]
	// label tells the row from the others. It is empty if there are none.
	label string
}

func (in *inputs[T]) rows() []row[T] {
	var rows []row[T]
	folder := in.commonFolder()
	for i := range in.Files {
		f := &in.Files[i]
		name := ""
		if in.IsDataSet {
			name = displayName(strings.TrimPrefix(f.Path, folder))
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
func (in *inputs[T]) commonFolder() string {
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

// labelHeader names the column of row labels.
func (in *inputs[T]) labelHeader() string {
	if in.IsDataSet {
		return "file"
	}
	return "channel"
}

// notes returns the files' notes, each once.
func (in *inputs[T]) notes() []string {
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
