package atomicfile

import (
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Same reports whether writing to one path would overwrite the other: they name
// the same regular file, by any link or spelling, or would once it exists.
func Same(a, b string) bool {
	if info, err := os.Stat(a); err == nil && !info.Mode().IsRegular() {
		return false
	}
	return a != "" && b != "" && samePlace(followed(a), followed(b))
}

// FoldedName returns a key that is equal for any two paths that are yet to be made and are the [Same].
func FoldedName(path string) string { return fold(filepath.Base(followed(path))) }

// fold drops what some file systems ignore in a name: case, and how accents are composed.
func fold(name string) string { return strings.ToLower(strings.ToUpper(norm.NFC.String(name))) }

func followed(path string) string {
	if t, err := resolve(path); err == nil {
		return t.path
	}
	return filepath.Clean(path)
}

// samePlace compares files or folders, which need not exist.
func samePlace(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil || errB == nil {
		return errA == nil && errB == nil && os.SameFile(infoA, infoB)
	}
	dir, nameA, nameB := filepath.Dir(a), filepath.Base(a), filepath.Base(b)
	if dir == a || fold(nameA) != fold(nameB) {
		return a == b
	}
	return samePlace(dir, filepath.Dir(b)) && (nameA == nameB || areOneName(dir, nameA, nameB))
}

// lstat is a variable so that a test can stand in for a file system that ignores case.
var lstat = os.Lstat

// areOneName asks the file system, as its rules may differ from folder to folder.
func areOneName(dir, a, b string) bool {
	for _, err := os.Stat(dir); err != nil && dir != filepath.Dir(dir); _, err = os.Stat(dir) {
		dir = filepath.Dir(dir) // a new folder takes its parent's rules
	}
	trial, err := os.MkdirTemp(dir, ".ogstune-")
	if err != nil {
		return false // nor can the files be written
	}
	defer os.RemoveAll(trial)
	if os.Mkdir(filepath.Join(trial, a), 0o700) != nil {
		return false
	}
	_, err = lstat(filepath.Join(trial, b))
	return err == nil
}
