package main

import (
	"context"
	"slices"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/tune"
)

// blockLength is how many samples are made and written at a time.
const blockLength = 1 << 20

// writeDenoised writes the outputs of an input's channels, all or nothing.
func (a *app) writeDenoised(ctx context.Context, out *dataio.Output, in *input, outputs []*tune.Output, progress progressFunc) (warnings []string, err error) {
	if in.isStreamed() || len(outputs) == 1 && len(in.shape()) == 1 && !in.file.IsComplex() && in.file.Channels() == 1 && in.all == nil {
		return a.writeBlocks(ctx, out, len(outputs), in.channels[0].Len(), progress, func(c int, block []float64, offset int) error {
			return outputs[c].Read(ctx, block, offset)
		})
	}
	var whole dataio.Array
	for c, channel := range in.all {
		x, err := realValues(channel)
		if err != nil {
			return nil, err
		}
		whole.Real = placeChannel(whole.Real, x, c, len(in.all), in.layout)
	}
	for c, output := range outputs {
		progress("denoising", float64(c)/float64(len(outputs)))
		data, err := output.Data(ctx)
		if err != nil {
			return nil, err
		}
		place, channels := c, len(outputs)
		if in.all != nil {
			place, channels = in.places[c], len(in.all)
		}
		whole.Real = placeChannel(whole.Real, data.Real, place, channels, in.layout)
		whole.Complex = placeChannel(whole.Complex, data.Complex, place, channels, in.layout)
	}
	return out.Write(ctx, whole)
}

// placeChannel puts channel c into the matrix of them all, which it allocates
// if nil. Joining them as they come spares holding the output twice.
func placeChannel[T any](matrix, channel []T, c, channels int, l layout) []T {
	if channels == 1 || channel == nil {
		return channel
	} else if matrix == nil {
		matrix = make([]T, channels*len(channel))
	}
	start, stride := c, channels
	if l == inRows {
		start, stride = c*len(channel), 1
	}
	for i, v := range channel {
		matrix[start+i*stride] = v
	}
	return matrix
}

// writeBlocks writes real channels of n samples in bounded memory. It calls fill for each block in order.
// With more than one worker, a block is written while the next is filled.
func (a *app) writeBlocks(ctx context.Context, out *dataio.Output, channels, n int, progress progressFunc, fill func(channel int, block []float64, offset int) error) (warnings []string, err error) {
	stream, err := out.Stream(ctx)
	if err != nil {
		return nil, err
	}
	defer stream.Abort()
	var buffers [2][]float64
	writePrevious := func() error { return nil }
	for c := range channels {
		for offset := 0; offset < n; offset += blockLength {
			progress("writing", (float64(c)+float64(offset)/float64(n))/float64(channels))
			length := min(blockLength, n-offset)
			block := slices.Grow(buffers[0][:0], length)[:length]
			buffers = [2][]float64{buffers[1], block}
			jobs := []func() error{writePrevious, func() error { return fill(c, block, offset) }}
			if err := parallel.For(ctx, a.workers, len(jobs), func(_ context.Context, _, i int) error { return jobs[i]() }); err != nil {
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

// A progressFunc is told the current stage, and the fraction of some task that is done.
type progressFunc func(stage string, done float64)

// part returns the progressFunc of a task that is the i-th of n equal parts of this one.
func (p progressFunc) part(i, n int) progressFunc {
	return func(stage string, done float64) { p(stage, (float64(i)+done)/float64(n)) }
}
