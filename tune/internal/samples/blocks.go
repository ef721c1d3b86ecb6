package samples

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

// A Window is one block of an input, with its margins. All indices count values.
type Window struct {
	Index  int       // of the block
	Values []float64 // the block and its margins
	Start  int       // of values, in the input
	Lo, Hi int       // the block is values[lo:hi]
}

// BlockCount returns how many windows cover the input. Arrays and complex data are one.
// The last block also takes what is left over, so none is short.
func (in *Input) BlockCount(block int) int {
	if !in.IsSeries() {
		return 1
	}
	return max(1, in.Samples()/block)
}

// eachWindow visits the blocks, several at once. They are the same at any number of workers.
func (in *Input) eachWindow(ctx context.Context, workers, block, margin int, visit func(context.Context, Window) error) error {
	total, count := in.Samples()*in.Parts, in.BlockCount(block)
	workers = min(parallel.Workers(workers), max(2, BlockBudget/(block+2*margin)))
	return parallel.For(ctx, workers, count, func(ctx context.Context, _, i int) error {
		lo, hi := i*block, (i+1)*block
		if i == count-1 {
			hi = total
		}
		start := max(0, lo-margin)
		w := Window{i, heap.Make[float64](min(total, hi+margin) - start), start, lo - start, hi - start}
		if err := in.Read(w.Values, start); err != nil {
			return err
		}
		return visit(ctx, w)
	})
}

// Rewritten returns a copy of the input in which mend has changed the values of each window.
// Changes to the margins are dropped. The copy of a long Source lies in a temporary file.
func (in *Input) Rewritten(ctx context.Context, workers, block, margin int, mend func(context.Context, Window) error) (*Input, error) {
	out := *in
	var file *spool
	if in.Source == nil || in.Samples() <= LongChannel {
		out.Values, out.Source = heap.Make[float64](in.Samples()*in.Parts), nil
	} else {
		var err error
		if file, err = newSpool(in.Samples()); err != nil {
			return nil, err
		}
		out.Source = file
	}
	return &out, in.eachWindow(ctx, workers, block, margin, func(ctx context.Context, w Window) error {
		if err := mend(ctx, w); err != nil {
			return err
		} else if file != nil {
			return file.writeAt(w.Values[w.Lo:w.Hi], w.Start+w.Lo)
		}
		copy(out.Values[w.Start+w.Lo:], w.Values[w.Lo:w.Hi])
		return nil
	})
}

// AsData returns the values that the input now holds.
func (in *Input) AsData() Data {
	if in.Source != nil {
		return in.withCompanions(Data{Shape: slices.Clone(in.Given), Source: in.Source, SampleRate: in.Rate})
	}
	return in.withCompanions(in.Data(in.Values))
}

// A spool is a Source in a temporary file, which goes when nothing refers to it.
type spool struct {
	file   *os.File
	length int
}

func newSpool(length int) (*spool, error) {
	file, err := os.CreateTemp("", "ogstune-repaired-*")
	if err != nil {
		return nil, fmt.Errorf("long data are held in a temporary file: %w", err)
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
		return fmt.Errorf("long data are held in a temporary file: %w", err)
	}
	return nil
}

func bytesOf(values []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 8*len(values))
}

// LayoutOf returns that of a window's values.
func (l Layout) LayoutOf(w Window) Layout {
	if l.IsSeries() {
		return l.Reshaped([]int{len(w.Values)})
	}
	return l
}

// LongChannel is the most samples that are worth denoising twice, or take no time to write.
const LongChannel = 1 << 21

const (
	BlockSize = 1 << 17
	// BlockBudget bounds the samples that all the workers' blocks hold at once.
	BlockBudget = 1 << 21
)

// Middle returns enough of a series to show its period.
func (in *Input) Middle() (y []float64, offset int, err error) {
	y = make([]float64, min(in.Samples(), ScreenLimit))
	offset = (in.Samples() - len(y)) / 2
	return y, offset, in.Read(y, offset)
}

// Spooled returns a Source, in a temporary file, of the n values that fill gives block by block.
func Spooled(n int, fill func(dst []float64, offset int) error) (Source, error) {
	file, err := newSpool(n)
	block := make([]float64, min(n, 8*BlockSize))
	for offset := 0; offset < n && err == nil; offset += len(block) {
		block = block[:min(len(block), n-offset)]
		if err = fill(block, offset); err == nil {
			err = file.writeAt(block, offset)
		}
	}
	return file, err
}
