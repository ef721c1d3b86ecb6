package main

import (
	"context"

	"github.com/ogstune/ogstune/internal/datafile"
	"github.com/ogstune/ogstune/tune"
)

// blockLength is how many samples are made and written at a time.
const blockLength = 1 << 20

// writeDenoised writes the outputs of an input's channels, all or nothing.
func writeDenoised(ctx context.Context, out *datafile.Output, in *input, outputs []*tune.Output, progress progressFunc) (warnings []string, err error) {
	if in.isStreamed() || len(outputs) == 1 && len(in.shape()) == 1 && !in.file.IsComplex() && in.file.Channels() == 1 {
		return writeBlocks(ctx, out, len(outputs), in.channels[0].Len(), progress, func(c int, block []float64, offset int) error {
			return outputs[c].Read(ctx, block, offset)
		})
	}
	var whole datafile.Array
	for c, output := range outputs {
		progress("denoising", float64(c)/float64(len(outputs)))
		data, err := output.Data(ctx)
		if err != nil {
			return nil, err
		}
		whole.Real = placeChannel(whole.Real, data.Real, c, len(outputs), in.layout)
		whole.Complex = placeChannel(whole.Complex, data.Complex, c, len(outputs), in.layout)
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
func writeBlocks(ctx context.Context, out *datafile.Output, channels, n int, progress progressFunc, fill func(channel int, block []float64, offset int) error) (warnings []string, err error) {
	stream, err := out.Stream(ctx)
	if err != nil {
		return nil, err
	}
	defer stream.Abort()
	buffer := make([]float64, min(n, blockLength))
	for c := range channels {
		for offset := 0; offset < n; offset += len(buffer) {
			progress("writing", (float64(c)+float64(offset)/float64(n))/float64(channels))
			block := buffer[:min(len(buffer), n-offset)]
			if err := fill(c, block, offset); err != nil {
				return nil, err
			}
			if err := stream.Append(c, block); err != nil {
				return nil, err
			}
		}
	}
	return stream.Commit()
}

// A progressFunc is told the current stage, and the fraction of some task that is done.
type progressFunc func(stage string, done float64)

// part returns the progressFunc of a task that is the i-th of n equal parts of this one.
func (p progressFunc) part(i, n int) progressFunc {
	return func(stage string, done float64) { p(stage, (float64(i)+done)/float64(n)) }
}
