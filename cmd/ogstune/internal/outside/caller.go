package outside

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/ogstune/ogstune/internal/paths"
	"github.com/ogstune/ogstune/tune"
)

// A caller is a process that has started the command, and lends it functions through a folder.
// Files are all that MATLAB can watch, so both sides look for them in turn:
//
//	functions.json  the caller's process, and its functions with their ranges
//	in.npy, call    we write the data, and then the indices of a function and its values, from 0
//	out.npy, done   the caller removes call, writes the output, and then makes done, which we remove
//
// The text in done, if any, says why there is no output. A caller that meets an exception removes functions.json.
type caller struct {
	folder string
	pid    int
	turn   chan struct{}
	cancel context.CancelFunc
}

// Functions returns the denoisers that a caller has listed in its folder. Until ctx ends, it
// watches the caller, and calls cancel once that has gone or has given up.
func Functions(ctx context.Context, cancel context.CancelFunc, folder string) ([]tune.Denoiser, error) {
	c := &caller{folder: folder, turn: make(chan struct{}, 1), cancel: cancel}
	var listed struct {
		PID       int
		Functions []struct {
			Name   string
			Ranges []tune.Range
		}
	}
	text, err := os.ReadFile(c.path("functions.json"))
	if err == nil {
		err = json.Unmarshal(text, &listed)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the caller's functions: %w", err)
	}
	c.pid = listed.PID
	go func() {
		for ctx.Err() == nil {
			c.cancelIfGone()
			time.Sleep(100 * time.Millisecond)
		}
	}()
	var denoisers []tune.Denoiser
	for i, f := range listed.Functions {
		run := func(ctx context.Context, y tune.Data, values []tune.Value) (tune.Data, error) {
			indices := fmt.Sprint(i)
			for k, r := range f.Ranges {
				indices += fmt.Sprint(" ", slices.Index(r.Values, values[k]))
			}
			return c.call(ctx, y, indices)
		}
		denoisers = append(denoisers, tune.Denoiser{Name: f.Name, Ranges: f.Ranges, Run: run, MayFail: true})
	}
	return denoisers, nil
}

func (c *caller) path(name string) string { return filepath.Join(c.folder, name) }

func (c *caller) cancelIfGone() {
	if !paths.Exists(c.path("functions.json")) || c.pid > 0 && !isRunning(c.pid) {
		c.cancel()
	}
}

func (c *caller) call(ctx context.Context, y tune.Data, indices string) (tune.Data, error) {
	select {
	case c.turn <- struct{}{}:
		defer func() { <-c.turn }()
	case <-ctx.Done():
		return tune.Data{}, ctx.Err()
	}
	defer os.Remove(c.path("out.npy"))
	defer os.Remove(c.path("in.npy"))
	x, err := exchange(ctx, y, c.path("in.npy"), c.path("out.npy"), func() error {
		if err := os.WriteFile(c.path("call.new"), []byte(indices), 0o600); err != nil {
			return err
		} else if err := os.Rename(c.path("call.new"), c.path("call")); err != nil {
			return err
		}
		return c.await(ctx)
	})
	if err != nil {
		c.cancelIfGone()
		return x, withoutFolder{err, c.folder}
	}
	return x, nil
}

// await looks less often as the wait grows, so that it adds a few percent to it at most.
func (c *caller) await(ctx context.Context) error {
	for start := time.Now(); ctx.Err() == nil; time.Sleep(min(100*time.Microsecond+time.Since(start)/32, 50*time.Millisecond)) {
		if complaint, err := os.ReadFile(c.path("done")); err == nil {
			if err := os.Remove(c.path("done")); err != nil || len(complaint) == 0 {
				return err
			}
			return errors.New(string(complaint))
		}
	}
	return ctx.Err()
}
