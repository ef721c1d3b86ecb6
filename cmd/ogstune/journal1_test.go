package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// Release 91faeaa wrote testdata/journal1. Never write it again. The journal "shards" is that of
// journal1Tuning in two shards, whose merge printed schema2/pooled.json. The journal "in_place" is
// that of journal1InPlace, which left the files in "replaced".
const (
	journal1Tuning  = "tune takes --wavelet haar --levels 2 --k 3,5 --lambdas 0.1sigma:1.6sigma:5 --probes 1"
	journal1InPlace = "denoise takes -o takes --force --lambda 0.1 --k 5 --journal in_place"
)

// besideJournal1 moves the test to a copy of the journals, with a copy of the given folder as "takes".
func besideJournal1(t *testing.T, takes string) {
	if runtime.GOOS == "windows" {
		t.Skip("a journal knows files by their paths, and these have forward slashes")
	}
	work := t.TempDir()
	check(t, os.CopyFS(work, os.DirFS("testdata/journal1")))
	check(t, os.CopyFS(filepath.Join(work, "takes"), os.DirFS(takes)))
	t.Chdir(work)
}

func TestJournal1ShardsAreKnownForThoseOfAnotherBuild(t *testing.T) {
	besideJournal1(t, schema2+"takes")
	got := runCommand(t, strings.Fields(journal1Tuning+" --journal shards --merge")...)
	for _, want := range []string{"shard 1/2 differs from this run", "shard 2/2 differs from this run", "the build of the program"} {
		if got.status != 1 || !strings.Contains(got.stderr, want) {
			t.Errorf("exit status %d, and no %q in: %s", got.status, want, got.stderr)
		}
	}
}

func TestJournal1IsDoneAgainByAnotherBuild(t *testing.T) {
	besideJournal1(t, schema2+"takes")
	got := mustRun(t, strings.Fields(journal1Tuning+" --journal shards")...)
	if want := mustRun(t, strings.Fields(journal1Tuning)...); got != want {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestJournal1KeepsFilesFromBeingDenoisedTwice(t *testing.T) {
	besideJournal1(t, "testdata/journal1/replaced")
	got := runCommand(t, strings.Fields(journal1InPlace)...)
	if got.status != 1 || !strings.Contains(got.stderr, "an earlier run may have replaced it") {
		t.Errorf("exit status %d: %s", got.status, got.stderr)
	}
	for _, name := range []string{"a.csv", "b.csv"} {
		if !bytes.Equal(readFile(t, "takes/"+name), readFile(t, "replaced/"+name)) {
			t.Errorf("%s was denoised again", name)
		}
	}
}

// A record counts only for the build that wrote it, so these are given this build's stamp.
func TestJournal1ResultsOpenWhole(t *testing.T) {
	released := readFile(t, schema2+"pooled.json")
	besideJournal1(t, schema2+"takes")
	mustRun(t, strings.Fields(journal1Tuning+" --journal fresh")...)
	records, err := filepath.Glob("shards/*.result")
	check(t, err)
	for _, path := range records {
		body, oldRun := readJournalRecord(t, path)
		_, newRun := readJournalRecord(t, filepath.Join("fresh", filepath.Base(path)))
		body = bytes.Replace(body, []byte(oldRun), []byte(newRun), 1)
		const layout = `{"format":"ogstune-journal","version":1,"sha256":"%x"}` + "\n%s"
		check(t, os.WriteFile(path, fmt.Appendf(nil, layout, sha256.Sum256(body), body), 0o666))
	}

	got := mustRun(t, strings.Fields(journal1Tuning+" --journal shards --format json")...)
	if !strings.Contains(got.stderr, "which had 2 of 2 files") {
		t.Fatalf("the records were not used: %s", got.stderr)
	}
	// Only the files' own results come from the records. A release may pool them better.
	var now, then struct{ Files json.RawMessage }
	check(t, json.Unmarshal([]byte(got.stdout), &now))
	check(t, json.Unmarshal(released, &then))
	checkHoldsAll(t, now.Files, then.Files)
}

func readJournalRecord(t *testing.T, path string) (body []byte, run string) {
	_, body, _ = bytes.Cut(readFile(t, path), []byte("\n"))
	var stamp struct{ Run string }
	check(t, json.Unmarshal(body, &stamp))
	return body, stamp.Run
}
