package outside

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/ogstune/ogstune/tune"
)

// The caller here answers one call with its input, and gives up on the next.
func TestACallerIsServedUntilItCancels(t *testing.T) {
	folder := t.TempDir()
	path := func(name string) string { return filepath.Join(folder, name) }
	listing := `{"functions": [{"name": "other"}, {"name": "f", "ranges": [{"name": "size", "values": ["3", "5"]}]}]}`
	if err := os.WriteFile(path("functions.json"), []byte(listing), 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	denoisers, err := Functions(ctx, cancel, folder)
	if err != nil {
		t.Fatal(err)
	}
	nextCall := func() string {
		for ; ctx.Err() == nil; time.Sleep(time.Millisecond) {
			if text, err := os.ReadFile(path("call")); err == nil && os.Remove(path("call")) == nil {
				return string(text)
			}
		}
		return ""
	}
	asked := make(chan string, 1)
	go func() {
		asked <- nextCall()
		os.Rename(path("in.npy"), path("out.npy"))
		os.WriteFile(path("done"), nil, 0o600)
		nextCall()
		os.Remove(path("functions.json"))
	}()
	y := tune.Data{Shape: []int{3}, Real: []float64{1, 2, 4}}
	x, err := denoisers[1].Run(ctx, y, []tune.Value{"5"})
	if indices := <-asked; err != nil || indices != "1 1" || !slices.Equal(x.Real, y.Real) {
		t.Fatalf("the call %q gave %v, %v", indices, x.Real, err)
	}
	if _, err := denoisers[1].Run(ctx, y, []tune.Value{"3"}); !errors.Is(err, context.Canceled) {
		t.Errorf("once the caller has gone, the error is %v", err)
	}
}
