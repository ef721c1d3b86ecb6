package tune

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/internal/paths"
)

// A recordKind ends the name of a record.
type recordKind string

const (
	resultRecord  recordKind = ".result"
	poolingRecord recordKind = ".pooling"
	plannedRecord recordKind = ".plan"
)

func (j Journal) recordPath(input string, kind recordKind) string {
	return filepath.Join(j.Dir, digest([]byte(input))[:32]+string(kind))
}

// A fileStamp holds the digests of what one file's result came from.
type fileStamp struct {
	Run   string `json:"run"`
	Input string `json:"input"`
	Twin  string `json:"twin,omitempty"`
}

// A fileRecord with neither Result nor Error says that the input is about to be replaced by its output.
type fileRecord[T any] struct {
	fileStamp
	Output string         `json:"output,omitempty"` // the digest of its name and its bytes
	Result *FileResult[T] `json:"result,omitempty"`
	Error  string         `json:"error,omitempty"`
}

// A journalEntry is the place of one file in a journal. If it is nil, its methods record nothing.
type journalEntry struct {
	*openJournal
	stamp         fileStamp
	input, output string // paths
	outputDigest  func() string
}

// entry reads the file and its twin, to stamp them as they are before any work.
func (j *openJournal) entry(ctx context.Context, index int) *journalEntry {
	if j == nil {
		return nil
	}
	b := j.batch
	e := &journalEntry{openJournal: j, input: b.Paths[index], output: b.output(index)}
	e.stamp = fileStamp{Run: j.runDigest, Input: fileDigest(ctx, e.input)}
	if paths.IsFolder(b.Truth) {
		twin, _ := b.twinOf(e.input) // without one the file fails
		e.stamp.Twin = fileDigest(ctx, twin)
	}
	e.outputDigest = func() string {
		digests := ""
		for _, path := range []string{e.output, b.residual(index)} {
			if path != "" {
				digests += digest([]byte(filepath.Base(path) + "\n" + fileDigest(context.WithoutCancel(ctx), path)))
			}
		}
		return digests
	}
	return e
}

func (e *journalEntry) replacesInput() bool {
	return e.batch.Options.Overwrite && atomicfile.Same(e.input, e.output)
}

var (
	errNoRecord      = errors.New("it has no record")
	errMaybeReplaced = errors.New("an earlier run may have replaced it by its output")
)

// recall returns what was recorded of a file, or why that does not count.
func recall[T any](e *journalEntry) (file FileResult[T], err error) {
	if e == nil {
		return file, errNoRecord
	}
	var r fileRecord[T]
	path := e.recordPath(e.input, resultRecord)
	switch err := readRecord(path, &r); {
	case errors.Is(err, fs.ErrNotExist):
		return file, errNoRecord
	case err != nil:
		return file, fmt.Errorf("its record cannot be read: %w", err)
	case r.Input != e.stamp.Input && e.replacesInput() && r.Error == "" && (r.Result == nil || r.Run != e.stamp.Run && r.Output == e.outputDigest()):
		return file, fmt.Errorf("%s: %w; to denoise it even so, remove %s", e.input, errMaybeReplaced, path)
	case r.Result == nil && r.Error == "":
		return file, errNoRecord
	case r.Run != e.stamp.Run:
		return file, errors.New("it was done with other settings")
	case r.Twin != e.stamp.Twin:
		return file, errors.New("its clean twin has changed")
	case r.Input != e.stamp.Input && (r.Result == nil || !e.replacesInput()):
		return file, errors.New("it has changed")
	case r.Result == nil:
		return FileResult[T]{Path: e.input, Err: errors.New(r.Error)}, nil
	case r.Output != e.outputDigest():
		return file, errors.New("its output is missing or has changed")
	}
	r.Result.Path = e.input // JSON cannot hold every name
	return *r.Result, nil
}

// begin guards an input that is to be replaced against being denoised twice.
func (e *journalEntry) begin() error {
	if e == nil || !e.replacesInput() {
		return nil
	}
	return writeRecord(e.recordPath(e.input, resultRecord), &fileRecord[struct{}]{fileStamp: e.stamp}, true)
}

// remember records a file that is finished. A failure is recorded only for a merge to report.
func remember[T any](e *journalEntry, file FileResult[T]) error {
	if e == nil {
		return nil
	}
	r := fileRecord[T]{fileStamp: e.stamp}
	switch {
	case file.Err != nil && e.isShard():
		r.Error = file.Err.Error()
	case file.Err != nil:
		os.Remove(e.recordPath(e.input, resultRecord)) // whatever it held is out of date
		return nil
	case e.stamp.Input == "" || e.output != "" && !paths.IsRegular(e.output):
		return nil // nothing can tell whether a stream has changed
	default:
		r.Result, r.Output = &file, e.outputDigest()
	}
	return e.unlessUnwritable(writeRecord(e.recordPath(e.input, resultRecord), &r, e.replacesInput()))
}

// unlessUnwritable lets a run go on past a result that JSON cannot hold, unless a merge will need it.
func (e *journalEntry) unlessUnwritable(err error) error {
	if _, notFinite := errors.AsType[*json.UnsupportedValueError](err); !notFinite {
		return err
	} else if e.isShard() && !e.Merge {
		return fmt.Errorf("%s: its result cannot be recorded: %w", e.input, err)
	}
	return nil
}
