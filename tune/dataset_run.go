package tune

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync/atomic"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// A job is what a [Batch] does to each of its files.
type job[T any] struct {
	// name and saved tell the job from others in a journal.
	name  string
	saved *Saved
	// work does one channel, under settings that it may change.
	work func(ctx context.Context, f *openFile, c int, s *Settings) (T, *Output, []Diagnostic, error)
	// join gives the channels of a mix their values, once its components have been worked on. If it is nil,
	// each channel is worked on, and remeasure then told the noise that the mix found in it, and its rms.
	join      func(context.Context, *jointFile, *FileResult[T]) error
	remeasure func(T, noise.Level, float64)
	// check, if not nil, looks at each file as a whole.
	check func(*dataio.Channels) []Diagnostic
}

// run does the job on each file, or takes its result from the journal. In a data
// set it goes on after a file fails; its own error means that there is nothing to show.
func (j job[T]) run(ctx context.Context, b *Batch) (_ *BatchResult[T], err error) {
	if len(b.Paths) == 0 || len(b.Outputs) > 0 && len(b.Outputs) != len(b.Paths) {
		return nil, diag.SettingsErrorf("a batch needs paths, and no outputs or one for each; it has %d and %d", len(b.Paths), len(b.Outputs))
	} else if len(b.Residuals) > 0 && len(b.Residuals) != len(b.Paths) {
		return nil, diag.SettingsErrorf("a batch needs no residuals or one for each path; it has %d for %d", len(b.Residuals), len(b.Paths))
	} else if _, err := b.sharedFile(ctx, "--noise-from", b.NoiseFrom, b.Options); err != nil {
		return nil, err
	} else if b.journal, err = b.openJournal(ctx, j.name, j.saved); err != nil {
		return nil, err
	} else if b.Journal.Merge {
		return mergeShards[T](ctx, b)
	}
	files := b.filesOf(b.Journal.Shard)
	release, err := b.journal.claim(ctx, files)
	defer release()
	if err != nil {
		return nil, err
	}
	found := &BatchResult[T]{IsDataSet: b.isDataSet(), Files: make([]FileResult[T], len(files))}
	var resumed atomic.Int64
	err = b.eachFile(ctx, files, func(ctx context.Context, t *task) error {
		entry := b.journal.entry(ctx, t.index)
		file, err := recall[T](entry)
		switch {
		case err == nil && file.Err == nil:
			resumed.Add(1)
			found.Files[t.place] = file
			return nil
		case errors.Is(err, errMaybeReplaced):
			entry = nil // its record stays, to guard the file next time too
		default:
			if err = entry.begin(); err != nil {
				return err
			}
			file, err = j.runOn(ctx, t)
		}
		if err != nil && (!found.IsDataSet || ctx.Err() != nil) {
			return err
		} else if err != nil {
			file = FileResult[T]{Path: b.Paths[t.index], Err: err}
			if err := t.announce(ctx, b.Failed != nil, func() { b.Failed(file.Err) }); err != nil {
				return err
			}
		}
		found.Files[t.place] = file
		return remember(entry, file)
	})
	if found.Resumed = int(resumed.Load()); err == nil {
		err = b.journal.finishShard()
	}
	if err != nil {
		return nil, err
	}
	return found, nil
}

func (j job[T]) runOn(ctx context.Context, t *task) (file FileResult[T], err error) {
	b, progress := t.batch, t.progress
	defer func() {
		if _, unnamed := err.(heap.Shortage); unnamed {
			err = fmt.Errorf("%s: %w", b.Paths[t.index], err)
		}
	}()
	defer heap.Catch(&err)
	if b.isDataSet() {
		progress = func(stage string, done float64) { t.progress(filepath.Base(b.Paths[t.index])+": "+stage, done) }
	}
	progress("reading", 0)
	f, err := t.open(ctx, b.Opened)
	if err != nil {
		return file, err
	}
	out, err := b.targetsOf(ctx, f, j.saved)
	if err != nil {
		return file, err
	}
	if err := b.prepareChannels(ctx, f); err != nil {
		return file, err
	}
	// Writing takes a share of the progress only if the data are long.
	choosing, writing := progress, progressFunc(func(stage string, _ float64) { progress(stage, 1) })
	if out != nil && f.data(0).Len() > samples.LongChannel {
		choosing, writing = progress.part(0, 2), progress.part(1, 2)
	}
	file = FileResult[T]{Path: f.File.Path, Shape: f.Shape(), IsComplex: f.File.IsComplex(), Rate: f.File.Rate, Layout: f.found, Notes: f.Notes}
	outputs, err := j.runChannels(ctx, t, &file, choosing)
	if err != nil {
		return file, err
	}
	if out != nil {
		t.startWriting()
		file.Diagnostics, err = f.write(ctx, out, outputs, dataio.WriteOptions{Workers: t.workers, Progress: writing})
	}
	if j.check != nil {
		file.Diagnostics = slices.Concat(file.Diagnostics, j.check(f.Channels))
	}
	return file, err
}
