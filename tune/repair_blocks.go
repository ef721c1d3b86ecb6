package tune

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"slices"
	"unsafe"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/parallel"
)

// A window is one block of an input, with its margins. All indices count values.
type window struct {
	index  int       // of the block
	values []float64 // the block and its margins
	start  int       // of values, in the input
	lo, hi int       // the block is values[lo:hi]
}

// blockCount returns how many windows cover the input. Arrays and complex data are one.
// The last block also takes what is left over, so none is short.
func (in *input) blockCount(block int) int {
	if !in.isSeries() {
		return 1
	}
	return max(1, in.samples()/block)
}

// eachWindow visits the blocks, several at once. They are the same at any number of workers.
func (in *input) eachWindow(ctx context.Context, workers, block, margin int, visit func(context.Context, window) error) error {
	total, count := in.samples()*in.parts, in.blockCount(block)
	workers = min(parallel.Workers(workers), max(2, blockBudget/(block+2*margin)))
	return parallel.For(ctx, workers, count, func(ctx context.Context, _, i int) error {
		lo, hi := i*block, (i+1)*block
		if i == count-1 {
			hi = total
		}
		start := max(0, lo-margin)
		w := window{i, make([]float64, min(total, hi+margin)-start), start, lo - start, hi - start}
		if err := in.read(w.values, start); err != nil {
			return err
		}
		return visit(ctx, w)
	})
}

// rewritten returns a copy of the input in which mend has changed the values of each window.
// Changes to the margins are dropped. The copy of a long Source lies in a temporary file.
func (in *input) rewritten(ctx context.Context, workers, block, margin int, mend func(context.Context, window) error) (*input, error) {
	out := *in
	var file *spool
	if in.source == nil || in.samples() <= longChannel {
		out.values, out.source = heap.Make[float64](in.samples()*in.parts), nil
	} else {
		var err error
		if file, err = newSpool(in.samples()); err != nil {
			return nil, err
		}
		out.source = file
	}
	return &out, in.eachWindow(ctx, workers, block, margin, func(ctx context.Context, w window) error {
		if err := mend(ctx, w); err != nil {
			return err
		} else if file != nil {
			return file.writeAt(w.values[w.lo:w.hi], w.start+w.lo)
		}
		copy(out.values[w.start+w.lo:], w.values[w.lo:w.hi])
		return nil
	})
}

// asData returns the values that the input now holds.
func (in *input) asData() Data {
	if in.source != nil {
		return Data{Shape: slices.Clone(in.given), Source: in.source, SampleRate: in.rate}
	}
	return in.data(in.values)
}

// A spool is a Source in a temporary file, which goes when nothing refers to it.
type spool struct {
	file   *os.File
	length int
}

func newSpool(length int) (*spool, error) {
	file, err := os.CreateTemp("", "ogstune-repaired-*")
	if err != nil {
		return nil, fmt.Errorf("long data are repaired in a temporary file: %w", err)
	}
	s := &spool{file, length}
	named := os.Remove(file.Name()) != nil // Windows keeps the name of an open file
	runtime.AddCleanup(s, func(file *os.File) {
		if file.Close(); named {
			os.Remove(file.Name())
		}
	}, file)
	return s, nil
}

func (s *spool) Len() int { return s.length }

func (s *spool) ReadAt(dst []float64, offset int) error {
	defer runtime.KeepAlive(s)
	_, err := s.file.ReadAt(bytesOf(dst), 8*int64(offset))
	return err
}

func (s *spool) writeAt(values []float64, offset int) error {
	defer runtime.KeepAlive(s)
	if _, err := s.file.WriteAt(bytesOf(values), 8*int64(offset)); err != nil {
		return fmt.Errorf("long data are repaired in a temporary file: %w", err)
	}
	return nil
}

func bytesOf(values []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 8*len(values))
}
