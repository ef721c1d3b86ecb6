package parallel

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"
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

func faultyJob(context.Context, int, int) error { panic("boom") }

func TestAPanicKeepsItsStack(t *testing.T) {
	err := For(t.Context(), 2, 4, faultyJob)
	var traced interface{ Stack() []byte }
	if !errors.As(err, &traced) || !strings.Contains(string(traced.Stack()), "faultyJob") || strings.Contains(err.Error(), "\n") {
		t.Errorf("got %q, want one line with a stack behind it", err)
	}
}

func TestAPassedDeadlineIsNotACancellation(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	err := For(ctx, 1, 1, func(ctx context.Context, _, _ int) error {
		<-ctx.Done()
		return context.Canceled
	})
	if !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestDoRaisesAPanicOnItsCaller(t *testing.T) {
	defer func() {
		if err := Recovered(recover()); err.Error() != "internal error: broken" {
			t.Errorf("got %q", err)
		}
	}()
	Do(2, func() {}, func() { panic("broken") })
}
