package tune

import (
	"context"
	"os"
	"runtime"
	"sync"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/ogs"
)

// Short files are worked on side by side, since one of them cannot keep many cores
// busy. A file of this size has the workers to itself, which bounds the memory.
const longFileSamples, longFileBytes = 1 << 18, 4 << 20

// A task is the work on one file, beside that on others.
type task struct {
	batch    *Batch
	index    int // in Paths
	place    int // among the files of this pass
	workers  int
	progress progressFunc

	// Tasks take turns to start, so that what they announce comes in the files' order.
	turn     <-chan struct{}
	passTurn func()
	cores    *sync.RWMutex
	held     sync.Locker
	file     *openFile
}

// eachFile calls do for each of the files, several at a time, and stops at its first error.
func (b *Batch) eachFile(ctx context.Context, files []int, do func(context.Context, *task) error) error {
	workers := parallel.Workers(b.settings.Workers)
	atOnce := workers
	if workers == runtime.GOMAXPROCS(0) {
		// Spare tasks fill the time in which others wait for the disk. They take no more cores, as there are none.
		atOnce *= 2
	}
	turns := make([]chan struct{}, len(files)+1)
	for i := range turns {
		turns[i] = make(chan struct{})
	}
	close(turns[0])
	var cores sync.RWMutex
	var total float64
	return parallel.For(ctx, atOnce, len(files), func(ctx context.Context, _, place int) error {
		t := &task{
			batch: b, index: files[place], place: place, workers: max(1, workers/len(files)),
			turn: turns[place], passTurn: sync.OnceFunc(func() { close(turns[place+1]) }), cores: &cores,
		}
		own, last := 0.0, ""
		t.progress = func(stage string, done float64) {
			b.mu.Lock()
			defer b.mu.Unlock()
			total, own, last = total-own+done, done, stage
			b.settings.Progress(stage, min(1, total/float64(len(files))))
		}
		defer t.close()
		if err := do(ctx, t); err != nil {
			return err
		}
		if len(files) > 1 {
			t.progress(last, 1)
		}
		return t.awaitTurn(ctx)
	})
}

func (t *task) awaitTurn(ctx context.Context) error {
	select {
	case <-t.turn:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// open reads the task's file, which lasts as long as the task, and waits until there are cores for it.
func (t *task) open(ctx context.Context, opened func(*dataio.Channels)) (_ *openFile, err error) {
	b := t.batch
	if info, err := os.Stat(b.Paths[t.index]); err != nil || !info.Mode().IsRegular() || info.Size() >= longFileBytes {
		if err := t.takeCores(ctx, true); err != nil {
			return nil, err
		}
	}
	if t.file, err = b.open(ctx, t.index); err != nil {
		return nil, err
	}
	if t.held == nil {
		if err := t.takeCores(ctx, ogs.Shape(t.file.File.Shape).Size() >= longFileSamples); err != nil {
			return nil, err
		}
	}
	defer t.passTurn()
	if opened != nil {
		b.mu.Lock()
		defer b.mu.Unlock()
		opened(t.file.Channels)
	}
	return t.file, nil
}

func (t *task) takeCores(ctx context.Context, all bool) error {
	if err := t.awaitTurn(ctx); err != nil {
		return err
	}
	if t.held = t.cores.RLocker(); all {
		t.held, t.workers = t.cores, t.batch.settings.Workers
	}
	t.held.Lock()
	return nil
}

// fail tells [Batch.Failed] of err.
func (t *task) fail(ctx context.Context, err error) {
	if b := t.batch; b.Failed != nil && t.awaitTurn(ctx) == nil {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.Failed(err)
	}
}

func (t *task) close() {
	t.file.close()
	if t.held != nil {
		t.held.Unlock()
	}
	t.passTurn()
}

// A progressFunc is told the current stage, and the fraction of some task that is done.
type progressFunc func(stage string, done float64)

// part returns the progressFunc of a task that is the i-th of n equal parts of this one.
func (p progressFunc) part(i, n int) progressFunc {
	return func(stage string, done float64) { p(stage, (float64(i)+done)/float64(n)) }
}
