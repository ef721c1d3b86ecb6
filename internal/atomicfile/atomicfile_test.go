package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantOnly checks that path has this content, and that its folder has so many entries.
func wantOnly(t *testing.T, path, content string, entries int) {
	t.Helper()
	got, err := os.ReadFile(path)
	must(t, err)
	if all, _ := os.ReadDir(filepath.Dir(path)); string(got) != content || len(all) != entries {
		t.Errorf("the file holds %.20q, want %q; its folder holds %v", got, content, all)
	}
}

func TestAllOrNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	must(t, WriteFile(path, []byte("first")))
	failure := errors.New("failed halfway")
	err := Write(path, func(w io.Writer) error {
		w.Write(make([]byte, 1<<20))
		return failure
	})
	if !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	must(t, Check(path))
	wantOnly(t, path, "first", 1)
	must(t, WriteFile(path, []byte("second")))
	wantOnly(t, path, "second", 1)
}

func TestFailedCommitLeavesNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	f, err := Create(path)
	must(t, err)
	must(t, os.MkdirAll(filepath.Join(path, "in the way"), 0o777))
	if err := f.Commit(); err == nil || !strings.HasPrefix(err.Error(), "cannot write "+path+":") {
		t.Errorf("got %v", err)
	}
	if all, _ := os.ReadDir(filepath.Dir(path)); len(all) != 1 {
		t.Errorf("the folder holds %v", all)
	}
}

func TestCheck(t *testing.T) {
	dir := t.TempDir()
	for path, want := range map[string]string{dir: "it is a folder", filepath.Join(dir, "absent", "out"): "does not exist", "": "empty"} {
		if err := Check(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", path, err, want)
		}
	}
}

func TestSame(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	must(t, WriteFile("a", nil))
	must(t, WriteFile("b", nil))
	if !Same("a", filepath.Join(dir, "a")) || !Same("./new", filepath.Join(dir, "new")) {
		t.Error("two spellings of one path differ")
	}
	if Same("a", "b") || Same("a", "new") || Same("new", "other") || Same("new", "../new") {
		t.Error("different paths are the same")
	}
}

func TestANewFileIsSyncedBeforeItHasItsName(t *testing.T) {
	path, failure := filepath.Join(t.TempDir(), "out"), errors.New("the disk failed")
	t.Cleanup(func() { syncFile = (*os.File).Sync })
	syncFile = func(*os.File) error { return failure }
	err := WriteFile(path, []byte("new"))
	if left, _ := os.ReadDir(filepath.Dir(path)); !errors.Is(err, failure) || len(left) > 0 {
		t.Errorf("got %v, and the folder holds %v", err, left)
	}
}
