package tune_test

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// A lateContext passes its deadline once it has been consulted a number of times,
// so that a test can reach every stage without a clock.
type lateContext struct {
	context.Context
	left atomic.Int64
	done chan struct{}
	once sync.Once
}

func lateAfter(uses int) *lateContext {
	c := &lateContext{Context: context.Background(), done: make(chan struct{})}
	c.left.Store(int64(uses))
	return c
}

func (c *lateContext) Done() <-chan struct{} {
	if c.left.Add(-1) < 0 {
		c.once.Do(func() { close(c.done) })
	}
	return c.done
}

func (c *lateContext) Err() error {
	select {
	case <-c.done:
		return context.DeadlineExceeded
	default:
		return nil
	}
}

func TestAPassedDeadlineIsReportedAsSuch(t *testing.T) {
	y, sigma := inWhiteNoise(synth.Bursts(400, 1), 10)
	for _, k := range []ogs.Shape{{3}, {2, 2}} {
		data := tune.Data{Real: y}
		if len(k) == 2 {
			data.Shape = ogs.Shape{20, 20}
		}
		for uses := 0; ; uses++ {
			ctx := lateAfter(uses)
			r, err := tune.Tune(ctx, data, &tune.Settings{Sigma: sigma, K: []ogs.Shape{k}, Probes: 1, Blend: true, Workers: 1})
			if err == nil {
				_, err = r.Output().Data(ctx)
			}
			if err != nil && !errors.Is(err, context.DeadlineExceeded) {
				t.Fatalf("K = %v, after %d uses of the context: %v", k, uses, err)
			} else if ctx.Err() == nil {
				break
			}
		}
	}
}
