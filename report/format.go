package report

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// Format is a way to print a report.
type Format int

// The formats.
const (
	// Text is for a terminal. It leaves the warnings to the caller: see [Tuning.AllDiagnostics].
	Text Format = iota
	Markdown
	CSV
	JSON
)

var formatNames = []string{Text: "text", Markdown: "markdown", CSV: "csv", JSON: "json"}

// String returns the format's name, in lower case.
func (f Format) String() string {
	if f < 0 || int(f) >= len(formatNames) {
		return fmt.Sprintf("Format(%d)", int(f))
	}
	return formatNames[f]
}

// UnmarshalText reads a format's name; md is short for markdown.
func (f *Format) UnmarshalText(text []byte) error {
	name := strings.ToLower(string(text))
	if name == "md" {
		name = "markdown"
	}
	i := slices.Index(formatNames, name)
	if i < 0 {
		return fmt.Errorf("unknown format %q: use %s", text, strings.Join(formatNames, ", "))
	}
	*f = Format(i)
	return nil
}

// PlotFormat is a kind of picture file.
type PlotFormat int

// The formats of a plot, which is 6.5 inches wide.
const (
	SVG PlotFormat = iota
	PNG            // at 300 dots an inch
)

// PlotFormatOf returns the format that a file name's extension asks for.
func PlotFormatOf(path string) (PlotFormat, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".svg":
		return SVG, nil
	case ".png":
		return PNG, nil
	}
	return 0, fmt.Errorf("cannot write a plot to %q: the name must end in .svg or .png", path)
}
