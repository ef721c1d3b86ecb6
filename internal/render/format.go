// Package render writes tables, JSON, prose and progress for the command line.
// Names that come from users pass through it and stay text: they cannot move a
// terminal's cursor, or become Markdown, spreadsheet formulas or shell syntax.
package render

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Format is a way to print results.
type Format int

// The formats.
const (
	Text Format = iota
	Markdown
	CSV
	JSON
)

var formatNames = []string{"text", "markdown", "csv", "json"}

func (f Format) String() string { return formatNames[f] }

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

// WriteJSON writes value as indented JSON, or nothing if it cannot be encoded.
func WriteJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
