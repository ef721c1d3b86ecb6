//go:build unix

package main

import (
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// inEmptyTemp requires the test to leave no temporary file.
func inEmptyTemp(t *testing.T) {
	inScratchFolder(t)
	folder := filepath.Join(t.TempDir(), "it's $a b")
	check(t, os.Mkdir(folder, 0o777))
	t.Setenv("TMPDIR", folder)
	t.Cleanup(func() {
		if left, _ := os.ReadDir(folder); len(left) > 0 {
			t.Errorf("%v was left", left)
		}
	})
	writeArray(t, "y.npy", noisyBursts(600, 0.3, 1))
}

func TestFailingProgramsAreNamedAndTheOtherWorkersFinish(t *testing.T) {
	inEmptyTemp(t)
	writeArray(t, "short.npy", noisyBursts(500, 0.3, 1))
	got := runCommand(t, "compare", "y.npy", "--only", "median", "--probes", "1", "--workers", "3", "--timeout", "2s", "--format", "json", "-o", "x.npy",
		"--with", "copy=cp {in} {out}", "--with", `angry=sh -c "echo no licence >&2; exit 3" {in} {out}`, "--with", "absent=./absent {in} {out}",
		"--with", `idle=sh -c "echo tired >&2" {in} {out}`, "--with", `short=sh -c 'cp short.npy "$1"' {in} {out}`,
		"--with", `hangs=sh -c "sleep 60" {in} {out} {1:9:30}`)
	var doc struct {
		Denoisers []struct{ Name string }
		Failed    []struct{ Name, Error string }
	}
	check(t, json.Unmarshal([]byte(got.stdout), &doc))
	if got.status != exitFailure || len(doc.Denoisers) != 3 || len(doc.Failed) != 5 || len(readArray(t, "x.npy").Real) != 600 {
		t.Fatalf("status %d, with %+v", got.status, doc)
	}
	for i, want := range []string{"status 3; it said: no licence", "no such file", "wrote no out.npy; it said: tired", "shape 500", "stopped after 2s"} {
		if f := doc.Failed[i]; !strings.Contains(f.Error, want) || !strings.Contains(got.stderr, f.Error) {
			t.Errorf("%s: %q lacks %q, or is not on stderr", f.Name, f.Error, want)
		}
	}
}

// A program's own child holds a pipe open, so the pipe's end shows that it is gone.
func TestCancellingEndsAProgramAndItsChildren(t *testing.T) {
	inEmptyTemp(t)
	check(t, syscall.Mkfifo("alive", 0o600))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	ended := make(chan error, 1)
	go func() {
		pipe, err := os.Open("alive")
		if cancel(); err == nil {
			_, err = io.ReadAll(pipe)
			pipe.Close()
		}
		ended <- err
	}()
	args := []string{"compare", "y.npy", "--only", "none", "--workers", "1", "-o", "x.npy", "--with", `slow=sh -c "sleep 100 >alive & wait" {in} {out}`}
	if status := run(ctx, args, nil, io.Discard, io.Discard); status != exitInterrupted {
		t.Errorf("the status is %d", status)
	}
	select {
	case err := <-ended:
		check(t, err)
	case <-time.After(30 * time.Second):
		t.Error("the child is still running")
	}
	if _, err := os.Stat("x.npy"); err == nil {
		t.Error("an output was written")
	}
}
