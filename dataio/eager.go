package dataio

import (
	"bytes"
	"context"
	"io"
	"sync"
)

// An eagerReader reads a pipe ahead of its caller, who so gets all that has arrived in
// one piece: large ones from a fast writer, and no wait for more from a slow one.
// Its reads end with a context, which those of a pipe do not.
type eagerReader struct {
	mutex   sync.Mutex
	changed sync.Cond
	held    bytes.Buffer
	err     error
	stop    func()
}

const eagerBytes = 1 << 18

func newEagerReader(ctx context.Context, r io.Reader) *eagerReader {
	e := new(eagerReader)
	e.changed.L = &e.mutex
	ctx, e.stop = context.WithCancel(ctx)
	release := context.AfterFunc(ctx, func() { e.add(nil, ctx.Err()) })
	go func() {
		defer release()
		for piece := make([]byte, 64<<10); ; {
			if n, err := r.Read(piece); !e.add(piece[:n], err) {
				return
			}
		}
	}()
	return e
}

// add waits until there is room for more, and reports whether more is wanted.
func (e *eagerReader) add(piece []byte, err error) bool {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.err == nil {
		e.held.Write(piece)
		e.err = err
	}
	for e.changed.Broadcast(); e.err == nil && e.held.Len() >= eagerBytes; {
		e.changed.Wait()
	}
	return e.err == nil
}

func (e *eagerReader) Read(p []byte) (int, error) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	for e.held.Len() == 0 && e.err == nil {
		e.changed.Wait()
	}
	if e.held.Len() == 0 {
		return 0, e.err
	}
	e.changed.Broadcast()
	return e.held.Read(p)
}
