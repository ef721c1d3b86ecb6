package atomicfile

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func TestNamesThatAFileSystemTakesForOne(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Cleanup(func() { lstat = os.Lstat })
	for _, ignoresCase := range []bool{false, true} {
		lstat = func(path string) (fs.FileInfo, error) {
			entries, _ := os.ReadDir(filepath.Dir(path))
			for _, entry := range entries {
				if name := filepath.Base(path); entry.Name() == name || ignoresCase && fold(entry.Name()) == fold(name) {
					return entry.Info()
				}
			}
			return nil, fs.ErrNotExist
		}
		for pair, want := range map[[2]string]bool{
			{"A.png", "./a.png"}: ignoresCase, {"new/A.csv", "NEW/a.csv"}: ignoresCase, {"\u00e9.csv", "e\u0301.csv"}: ignoresCase,
			{"new/a.csv", "new//a.csv"}: true, {"a.csv", "b.csv"}: false, {"a.csv", "new/a.csv"}: false,
		} {
			if got := Same(pair[0], pair[1]); got != want || got && FoldedName(pair[0]) != FoldedName(pair[1]) {
				t.Errorf("%q, ignoring case %v: got %v", pair, ignoresCase, got)
			}
		}
	}
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}
