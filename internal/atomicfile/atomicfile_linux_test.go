package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestPermissionsAreKept(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	must(t, WriteFile(path, nil))
	for _, perm := range []fs.FileMode{0o600, 0o777} {
		must(t, os.Chmod(path, perm))
		must(t, WriteFile(path, nil))
		if info, _ := os.Stat(path); info.Mode() != perm {
			t.Errorf("%v became %v", perm, info.Mode())
		}
	}
}

func TestWriteProtectionHolds(t *testing.T) {
	if os.Getuid() == 0 {
		t.Skip("skipped: root may write anything")
	}
	path := filepath.Join(t.TempDir(), "out")
	must(t, os.WriteFile(path, []byte("kept"), 0o444))
	if err := WriteFile(path, nil); !errors.Is(err, fs.ErrPermission) {
		t.Errorf("got %v", err)
	}
	wantOnly(t, path, "kept", 1)
}

func TestLinksStayLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.Mkdir("sub", 0o777))
	must(t, os.Symlink("../real", "sub/link"))
	for _, content := range []string{"made", "replaced"} {
		if !Same("sub/link", "real") {
			t.Error("a link differs from its target")
		}
		must(t, WriteFile("sub/link", []byte(content)))
		wantOnly(t, "real", content, 2)
	}
	must(t, os.Symlink("loop", "loop"))
	if WriteFile("loop", nil) == nil {
		t.Error("a loop of links was written")
	}
}

func TestPipesAndDescriptorsAreWrittenDirectly(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, syscall.Mkfifo("pipe", 0o666))
	must(t, Check("pipe")) // must not wait for a reader
	done := make(chan error)
	go func() { done <- WriteFile("pipe", []byte("through")) }()
	wantOnly(t, "pipe", "through", 1)
	must(t, <-done)

	// As /dev/stdout is, under a shell's ">> log".
	log, err := os.Create("log")
	must(t, err)
	defer log.Close()
	log.WriteString("earlier, ")
	must(t, os.Symlink(fmt.Sprintf("/proc/self/fd/%d", log.Fd()), "stdout"))
	must(t, WriteFile("stdout", []byte("later")))
	wantOnly(t, "log", "earlier, later", 3)
}

// A limit on file size fails a write halfway, as a full disk does.
func TestFullDisk(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	must(t, WriteFile(path, []byte("earlier")))
	var limit syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: limit.Max}))
	err := WriteFile(path, make([]byte, 2<<20))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
	if !errors.Is(err, syscall.EFBIG) {
		t.Errorf("got %v", err)
	}
	wantOnly(t, path, "earlier", 1)
}
