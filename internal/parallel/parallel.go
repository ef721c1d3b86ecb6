// Package parallel runs numbered jobs on a fixed number of goroutines.
package parallel

import (
	"context"
	"fmt"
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
// that number can index scratch space. A panic in fn is returned as an error.
func For(ctx context.Context, workers, n int, fn func(ctx context.Context, worker, i int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	var next atomic.Int64
	for worker := range min(Workers(workers), n) {
		group.Go(func() (err error) {
			// A panic on this goroutine is out of reach of the caller's recover.
			defer func() {
				if cause := recover(); cause != nil {
					err = fmt.Errorf("internal error: %v", cause)
				}
			}()
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				if err := ctx.Err(); err != nil {
					return err
				}
				if err := fn(ctx, worker, i); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}
