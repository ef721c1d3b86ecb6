package parallel

import (
	"context"
	"errors"
	"strings"
	"testing"
)

func TestForRunsEachJobOnce(t *testing.T) {
	for _, workers := range []int{0, 1, 8, 200} {
		runs := make([]int, 100)
		err := For(t.Context(), workers, len(runs), func(_ context.Context, _, i int) error {
			runs[i]++
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		for i, n := range runs {
			if n != 1 {
				t.Errorf("%d workers: job %d ran %d times", workers, i, n)
			}
		}
	}
}

func TestForReturnsPanicAsError(t *testing.T) {
	err := For(t.Context(), 2, 4, func(context.Context, int, int) error { panic("boom") })
	if err == nil || !strings.Contains(err.Error(), "boom") {
		t.Errorf("got %v, want the panic's text", err)
	}
}

func TestForStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	runs := 0
	err := For(ctx, 1, 10, func(context.Context, int, int) error {
		runs++
		cancel()
		return nil
	})
	if !errors.Is(err, context.Canceled) || runs != 1 {
		t.Errorf("got %v after %d jobs, want cancellation after 1", err, runs)
	}
}
