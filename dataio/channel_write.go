package dataio

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/parallel"
)

// blockLength is how many samples are made and written at a time.
const blockLength = 1 << 20

// A Replacement makes the new values of each of [Channels.Signals], as they are written.
type Replacement struct {
	// Whole returns all of signal c.
	Whole func(c int) (Array, error)
	// Block fills dst with its samples from offset on. It is used for real signals
	// that can be written in bounded memory, and is called in order.
	Block func(c int, dst []float64, offset int) error
}

// WriteOptions adjust the writing of channels. The zero value will do.
type WriteOptions struct {
	// Workers, unless it is 1, lets a block be written while the next is made.
	Workers int
	// Progress, if not nil, is told the stage and the fraction that is done.
	Progress func(stage string, done float64)
}

func (o WriteOptions) tell(stage string, done float64) {
	if o.Progress != nil {
		o.Progress(stage, done)
	}
}

// Write writes the file with its signals replaced, all or nothing. The warnings say
// what the format could not hold.
func (cs *Channels) Write(ctx context.Context, out *Output, r Replacement, o WriteOptions) (warnings []string, err error) {
	defer heap.Catch(&err)
	if cs.bands.divides() {
		return cs.writeBands(ctx, out, r, o)
	} else if cs.isStreamed() || len(cs.all) == 1 && len(cs.Shape()) == 1 && !cs.File.IsComplex() && cs.File.Channels() == 1 {
		return cs.writeBlocks(ctx, out, o, r.Block)
	}
	var whole Array
	if whole.Real, err = cs.placeCarried(nil); err != nil {
		return nil, err
	}
	for c := range cs.Signals {
		o.tell("denoising", float64(c)/float64(len(cs.Signals)))
		part, err := r.Whole(c)
		if err != nil {
			return nil, err
		}
		place, n := cs.Place(c)
		whole.Real = placeChannel(whole.Real, part.Real, place, n, cs.layout)
		whole.Complex = placeChannel(whole.Complex, part.Complex, place, n, cs.layout)
	}
	return out.Write(ctx, cs.withCarriedColumns(whole))
}

// placeCarried puts the channels that are no signal into the matrix of them all.
func (cs *Channels) placeCarried(matrix []float64) ([]float64, error) {
	for place := range cs.carried {
		x, err := cs.all[place].realValues()
		if err != nil {
			return nil, err
		}
		matrix = placeChannel(matrix, x, place, len(cs.all), cs.layout)
	}
	return matrix, nil
}

// WriteChanged is like Write, for a change that treats every value alike. It calls change on
// a copy of all the file's values, or for audio on each block of each signal in turn. What is no signal stays as it was.
func (cs *Channels) WriteChanged(ctx context.Context, out *Output, change func(Array), o WriteOptions) (warnings []string, err error) {
	defer heap.Catch(&err)
	if cs.File.Kind == Audio {
		return cs.writeBlocks(ctx, out, o, func(c int, block []float64, offset int) error {
			place, _ := cs.Place(c)
			err := cs.File.Channel(place).ReadAt(block, offset)
			change(Array{Real: block})
			return err
		})
	}
	whole, err := cs.File.Load()
	if err != nil {
		return nil, err
	}
	if cs.columns != nil {
		whole = cs.Signals[0].Array
	}
	changed := array.New(whole.Shape, whole.IsComplex())
	copy(changed.Floats(), whole.Floats())
	if change(changed); cs.bands.divides() {
		return out.Write(ctx, cs.withOwnAlpha(changed))
	} else if changed.Real, err = cs.placeCarried(changed.Real); err != nil {
		return nil, err
	}
	return out.Write(ctx, cs.withCarriedColumns(changed))
}

// placeChannel puts channel c into the matrix of them all, which it allocates
// if nil. Joining them as they come spares holding the output twice.
func placeChannel[T any](matrix, channel []T, c, channels int, l Layout) []T {
	if channels == 1 || channel == nil {
		return channel
	} else if matrix == nil {
		matrix = heap.Make[T](channels * len(channel))
	}
	start, stride := c, channels
	if l == InRows {
		start, stride = c*len(channel), 1
	}
	for i, v := range channel {
		matrix[start+i*stride] = v
	}
	return matrix
}

// writeBlocks writes real channels in bounded memory. It calls fill for each block of each signal in order.
// With more than one worker, a block is written while the next is filled.
func (cs *Channels) writeBlocks(ctx context.Context, out *Output, o WriteOptions, fill func(channel int, block []float64, offset int) error) (warnings []string, err error) {
	channels, n := cs.File.Channels(), cs.File.Channel(0).Len()
	stream, err := out.Stream(ctx)
	if err != nil {
		return nil, err
	}
	defer stream.Abort()
	var buffers [2][]float64
	writePrevious := func() error { return nil }
	for c := range channels {
		for offset := 0; offset < n; offset += blockLength {
			o.tell("writing", (float64(c)+float64(offset)/float64(n))/float64(channels))
			length := min(blockLength, n-offset)
			block := slices.Grow(buffers[0][:0], length)[:length]
			buffers = [2][]float64{buffers[1], block}
			jobs := []func() error{writePrevious, func() error {
				if signal, isSignal := cs.signalAt(c); isSignal {
					return fill(signal, block, offset)
				}
				return cs.File.Channel(c).ReadAt(block, offset)
			}}
			if err := parallel.For(ctx, o.Workers, len(jobs), func(_ context.Context, _, i int) error { return jobs[i]() }); err != nil {
				return nil, err
			}
			writePrevious = func() error { return stream.Append(c, block) }
		}
	}
	if err := writePrevious(); err != nil {
		return nil, err
	}
	return stream.Commit()
}

// RMS returns the root mean square of all the signals together, without their missing samples.
func (cs *Channels) RMS(ctx context.Context) (_ float64, err error) {
	defer heap.Catch(&err)
	norm, count, share := 0.0, float64(array.Product(cs.Shape())*len(cs.Signals)), 1.0
	if cs.File.IsComplex() {
		share = 0.5
	}
	add := func(values []float64) {
		if all := len(values); floats.HasNaN(values) {
			values = slices.DeleteFunc(heap.Clone(values), math.IsNaN)
			count -= share * float64(all-len(values))
		}
		norm = math.Hypot(norm, floats.Norm(values, 2))
	}
	for _, data := range cs.Signals {
		if data.Source == nil {
			add(data.Floats())
			continue
		}
		buffer := make([]float64, blockLength)
		for offset := 0; offset < data.Source.Len(); offset += len(buffer) {
			block := buffer[:min(len(buffer), data.Source.Len()-offset)]
			if err := errors.Join(ctx.Err(), data.Source.ReadAt(block, offset)); err != nil {
				return 0, err
			}
			add(block)
		}
	}
	return norm / math.Sqrt(max(count, 1)), nil
}
