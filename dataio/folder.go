package dataio

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/ogstune/ogstune/internal/paths"
)

// ListFolder returns the data files directly in a folder, by name, and the names of its other files.
func ListFolder(folder string) (files, others []string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, nil, err
	}
	for _, entry := range entries {
		switch path := filepath.Join(folder, entry.Name()); {
		case strings.HasPrefix(entry.Name(), "."):
		case IsDataName(path) && !paths.IsFolder(path):
			files = append(files, path)
		default:
			others = append(others, entry.Name())
		}
	}
	return files, others, nil
}

// OutputName returns the name in an output folder for an input. Where the
// extension names no format the name gets none, which keeps the input's format.
func OutputName(path string) string {
	name := filepath.Base(path)
	if path == "-" {
		return "stdin"
	} else if CheckOutputName(name) != nil {
		return strings.ReplaceAll(name, ".", "_")
	}
	return name
}
