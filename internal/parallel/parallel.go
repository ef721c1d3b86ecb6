// Package parallel runs numbered jobs on a fixed number of goroutines.
package parallel

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Workers returns requested, or the number of usable cores if it is not positive.
func Workers(requested int) int {
	if requested > 0 {
		return requested
	}
	return runtime.GOMAXPROCS(0)
}

// For calls fn for each i in [0, n) on at most Workers(workers) goroutines, and
// stops at the first error. Calls with the same worker number never overlap, so
// that number can index scratch space. A panic in fn is returned as a [*Panic].
func For(ctx context.Context, workers, n int, fn func(ctx context.Context, worker, i int) error) error {
	group, jobs := errgroup.WithContext(ctx)
	var next atomic.Int64
	for worker := range min(Workers(workers), n) {
		group.Go(func() (err error) {
			// A panic on this goroutine is out of reach of the caller's recover.
			defer func() {
				if cause := recover(); cause != nil {
					err = Recovered(cause)
				}
			}()
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				if err := jobs.Err(); err != nil {
					return err
				}
				if err := fn(jobs, worker, i); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return Reason(ctx, group.Wait())
}

// Do is [For] for a few brief jobs that cannot fail. A panic in one is raised again
// on the caller's goroutine.
func Do(workers int, jobs ...func()) {
	err := For(context.Background(), workers, len(jobs), func(_ context.Context, _, i int) error {
		jobs[i]()
		return nil
	})
	if err != nil {
		panic(err)
	}
}

// Reason returns err, or ctx's own error if that is what err stands for. Work that
// watches only a Done channel, as the solver does, reports a passed deadline as context.Canceled.
func Reason(ctx context.Context, err error) error {
	if errors.Is(err, context.Canceled) && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return ctx.Err()
	}
	return err
}
