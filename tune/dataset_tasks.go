package tune

import (
	"context"
	"os"
	"runtime"
	"sync"

	"golang.org/x/sync/semaphore"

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

	// Tasks take turns to get room, and to announce themselves, so that messages come in the files' order.
	starting, announcing turn

	room           *semaphore.Weighted // for the files that are being computed on
	roomSize, held int64
	file           *openFile
}

// A turn lets tasks do something one after another.
type turn struct {
	come <-chan struct{}
	pass func()
}

func newTurns(n int) []turn {
	turns, come := make([]turn, n), make(chan struct{})
	close(come)
	for i := range turns {
		next := make(chan struct{})
		turns[i], come = turn{come, sync.OnceFunc(func() { close(next) })}, next
	}
	return turns
}

func (t turn) await(ctx context.Context) error {
	select {
	case <-t.come:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// eachFile calls do for each of the files, several at a time, and stops at its first error.
func (b *Batch) eachFile(ctx context.Context, files []int, do func(context.Context, *task) error) error {
	workers := parallel.Workers(b.settings.Workers)
	computing, writing := workers, 0
	if workers == runtime.GOMAXPROCS(0) {
		// A short file may take longer to reach the disk than to denoise. Spare tasks fill
		// that time, and take no more cores, as there are none.
		computing, writing = workers+1, 16+workers
	}
	room, starting, announcing := semaphore.NewWeighted(int64(computing)), newTurns(len(files)), newTurns(len(files))
	var total float64
	return parallel.For(ctx, computing+writing, len(files), func(ctx context.Context, _, place int) error {
		t := &task{
			batch: b, index: files[place], place: place, workers: max(1, workers/len(files)),
			starting: starting[place], announcing: announcing[place], room: room, roomSize: int64(computing),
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
		} else if len(files) > 1 {
			t.progress(last, 1)
		}
		return t.announcing.await(ctx)
	})
}

// open waits for room, and reads the task's file, which lasts as long as the task.
func (t *task) open(ctx context.Context, opened func(*dataio.Channels)) (_ *openFile, err error) {
	b := t.batch
	info, err := os.Stat(b.Paths[t.index])
	isLong := err != nil || !info.Mode().IsRegular() || info.Size() >= longFileBytes
	if err := t.starting.await(ctx); err != nil {
		return nil, err
	} else if err := t.takeRoom(ctx, isLong); err != nil {
		return nil, err
	}
	t.starting.pass()
	if t.file, err = b.open(ctx, t.index); err != nil {
		return nil, err
	}
	if err := t.announce(ctx, opened != nil, func() { opened(t.file.Channels) }); err != nil {
		return nil, err
	}
	if !isLong && ogs.Shape(t.file.File.Shape).Size() >= longFileSamples {
		err = t.takeRoom(ctx, true)
	}
	return t.file, err
}

func (t *task) takeRoom(ctx context.Context, all bool) error {
	t.leaveRoom()
	share := int64(1)
	if all {
		share, t.workers = t.roomSize, t.batch.settings.Workers
	}
	err := t.room.Acquire(ctx, share)
	if err == nil {
		t.held = share
	}
	return err
}

func (t *task) leaveRoom() {
	t.room.Release(t.held)
	t.held = 0
}

// startWriting lets the next file start, unless this one is long.
func (t *task) startWriting() {
	if t.held < t.roomSize {
		t.leaveRoom()
	}
}

// announce takes the task's turn, in which it calls say if that is wanted.
func (t *task) announce(ctx context.Context, wanted bool, say func()) error {
	if err := t.announcing.await(ctx); err != nil {
		return err
	}
	defer t.announcing.pass()
	if wanted {
		t.batch.mu.Lock()
		defer t.batch.mu.Unlock()
		say()
	}
	return nil
}

func (t *task) close() {
	t.file.close()
	t.leaveRoom()
	t.starting.pass()
	t.announcing.pass()
}

// A progressFunc is told the current stage, and the fraction of some task that is done.
type progressFunc func(stage string, done float64)

// part returns the progressFunc of a task that is the i-th of n equal parts of this one.
func (p progressFunc) part(i, n int) progressFunc {
	return func(stage string, done float64) { p(stage, (float64(i)+done)/float64(n)) }
}
