package dataio

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/codec"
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

// ExpandFolders replaces each folder among names by its data files. It tells note,
// unless that is nil, of the files that it leaves out.
func ExpandFolders(names []string, note func(string)) (all []string, err error) {
	for _, name := range names {
		if !paths.IsFolder(name) {
			all = append(all, name)
			continue
		}
		files, others, err := ListFolder(name)
		switch {
		case err != nil:
			return nil, err
		case len(files) == 0:
			return nil, fmt.Errorf("%s: the folder holds no file with the extension of a data format (folders within it are not searched)", name)
		case note == nil:
		case len(others) == 1:
			note(fmt.Sprintf("%s: %s is not a data file, and is left out", name, others[0]))
		case len(others) == 2:
			note(fmt.Sprintf("%s: %s and 1 other are not data files, and are left out", name, others[0]))
		case len(others) > 2:
			note(fmt.Sprintf("%s: %s and %d others are not data files, and are left out", name, others[0], len(others)-1))
		}
		all = append(all, files...)
	}
	return all, nil
}

// OutputName returns the name in an output folder for an input. Where the
// extension names no format the name gets none, which keeps the input's format.
// A format that is only read gives way to one that is written, as in a.wav for a.mp3.
func OutputName(path string) string {
	name := filepath.Base(path)
	format, _ := formatOfName(name, "")
	if path == "-" {
		return "stdin"
	} else if readOnly, ok := format.codec.(codec.ReadOnly); ok {
		stem := strings.TrimSuffix(name, filepath.Ext(name))
		if paths.Exists(filepath.Join(filepath.Dir(path), stem+readOnly.WrittenAs())) { // which has that name for its own output
			stem += "_" + filepath.Ext(name)[1:]
		}
		return stem + readOnly.WrittenAs()
	} else if CheckOutputName(name) != nil {
		return strings.ReplaceAll(name, ".", "_")
	}
	return name
}
