// Package render writes tables, JSON, prose and progress for the command line.
// Names that come from users pass through it and stay text: they cannot move a
// terminal's cursor, or become Markdown, spreadsheet formulas or shell syntax.
package render

import (
	"encoding/json"
	"io"
)

// Format is a way to print results.
type Format int

// The formats, in the order of package report's, which convert to them.
const (
	Text Format = iota
	Markdown
	CSV
	JSON
)

// WriteJSON writes value as indented JSON, or nothing if it cannot be encoded.
func WriteJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
