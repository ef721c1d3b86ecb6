// Package tools holds no code: each folder below it is a program for developers.
package tools

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/ogstune/ogstune/"

// rows are the top folders, from the top floor down, as in docs/architecture.md.
var rows = [][]string{
	{"cmd", "tools", "examples"},
	{"report"},
	{"tune"},
	{"lamgen"},
	{"tables"},
	{"noise", "inverse"},
	{"sure", "ogs", "stft", "wavelet", "dataio"},
	{"penalty", "internal"},
}

// rooms are the packages under tune/internal. Each imports only those before it.
var rooms = []string{"diag", "samples", "screen", "period", "uneven", "domain", "lean", "repair", "model", "risk", "search", "decide", "follow", "blur", "pool", "rival", "mix"}

// room returns the place in that order of a path within tune, which itself comes last. It is -1 for an unlisted room.
func room(path string) int {
	rest, inside := strings.CutPrefix(path, "tune/internal/")
	if !inside {
		return len(rooms)
	}
	name, _, _ := strings.Cut(rest, "/")
	return slices.Index(rooms, name)
}

// place returns the top folder of a path within the module, and its row or -1.
func place(path string) (folder string, row int) {
	folder, _, _ = strings.Cut(path, "/")
	return folder, slices.IndexFunc(rows, func(row []string) bool { return slices.Contains(row, folder) })
}

// A package imports only from its own top folder and from the rows below. The
// files of every platform are read; tests may import anything.
func TestImportsPointDown(t *testing.T) {
	imports := 0
	err := fs.WalkDir(os.DirFS(".."), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (path == "api" || entry.Name() == "testdata" || path != "." && entry.Name()[0] == '.'):
			return fs.SkipDir
		case !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go"):
			return nil
		}
		folder, row := place(path)
		if row < 0 || room(path) < 0 {
			t.Errorf("%s is in no row of the layout", path)
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join("..", path), nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			imported, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, "\"`"), module)
			if !ours {
				continue
			}
			imports++
			if otherFolder, otherRow := place(imported); otherFolder != folder && otherRow <= row {
				t.Errorf("%s imports %s, which is not in a row below it", path, imported)
			} else if otherFolder == "tune" && folder == "tune" && room(imported) >= room(path) {
				t.Errorf("%s imports %s, which is not a room before it", path, imported)
			}
		}
		return nil
	})
	if err != nil || imports == 0 {
		t.Fatalf("found %d imports of %s: %v", imports, module, err)
	}
}
