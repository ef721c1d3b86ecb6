package tables

import (
	"bytes"
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"strings"
)

//go:generate go run ../tools/embedset -o embedded

//go:embed embedded/*.json
var embedded embed.FS

// embeddedFrame is the frame length of the embedded STFT tables.
const embeddedFrame = 512

// Embedded returns the built-in table for spec, if there is one. It decodes only
// that table, so it takes a fraction of a millisecond.
func Embedded(spec Spec) (*Table, bool) {
	if spec.Validate() != nil {
		return nil, false
	}
	stored := spec.Canonical()
	if stored.Noise.Frame != 0 {
		stored.Noise.Frame = embeddedFrame
	}
	noiseName, _, _ := strings.Cut(stored.Noise.String(), ":")
	data, err := embedded.ReadFile(fmt.Sprintf("embedded/%s-%v.json", noiseName, stored.Penalty))
	if err != nil {
		return nil, false
	}
	// A table's text starts with the fields of its spec.
	header, err := json.Marshal(stored)
	if err != nil {
		return nil, false
	}
	start := bytes.Index(data, header[:len(header)-1])
	var t Table
	if start < 0 || json.NewDecoder(bytes.NewReader(data[start:])).Decode(&t) != nil {
		return nil, false
	}
	found, ok := t.AtFrame(spec.Noise.Frame)
	if ok {
		found.Spec = spec.WithDefaults()
	}
	return found, ok
}

// AllEmbedded returns every built-in table.
func AllEmbedded() (*File, error) {
	names, err := fs.Glob(embedded, "embedded/*.json")
	if err != nil {
		return nil, err
	}
	all := &File{}
	for _, name := range names {
		data, err := embedded.ReadFile(name)
		if err != nil {
			return nil, err
		}
		file, err := Read(bytes.NewReader(data))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		all.Tables = append(all.Tables, file.Tables...)
	}
	return all, nil
}
