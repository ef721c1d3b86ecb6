package dataio

import (
	"context"
	"errors"
	"fmt"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// ErrGaps says that an output's format cannot hold the input's missing samples.
var ErrGaps = errors.New("the input has missing samples, which this format cannot hold")

// IsFinite reports whether the channel is known, without reading it, to have no missing samples.
func (c *Channel) IsFinite() bool {
	if c.data.contents.Samples == nil {
		return !c.data.contents.HasGaps
	}
	whole, ok := c.data.contents.Samples.(interface{ IsFinite() bool })
	return ok && whole.IsFinite()
}

// hasGaps reads through any data on disk that could have gaps, up to the first.
func (d *Data) hasGaps(ctx context.Context) (bool, error) {
	if d.contents.HasGaps || d.Channel(0).IsFinite() {
		return d.contents.HasGaps, nil
	}
	buffer := make([]float64, codec.BlockValues)
	for c := range d.Channels() {
		channel := d.Channel(c)
		for offset := 0; offset < channel.Len(); offset += len(buffer) {
			block := buffer[:min(len(buffer), channel.Len()-offset)]
			if err := errors.Join(ctx.Err(), channel.ReadAt(block, offset)); err != nil {
				return false, err
			} else if array.FirstNonFinite(block) >= 0 {
				return true, nil
			}
		}
	}
	return false, nil
}

// CheckGaps returns an error that matches [ErrGaps] if the input has missing samples that the
// output could not keep. Call it before the work, unless they will be filled.
func (o *Output) CheckGaps(ctx context.Context) error {
	if o.plan.KeepsGaps {
		return nil
	}
	found, err := o.like.hasGaps(ctx)
	if found {
		return o.wrap(fmt.Errorf("%w; write .npy, .csv or a WAV of --depth float32, or restore them with --fill", ErrGaps))
	}
	return err
}

// firstUnwritable returns the index of the first value that the output may not hold, or -1.
// NaN is a fault unless the input can have gaps.
func (o *Output) firstUnwritable(values []float64) int {
	if o.plan.KeepsGaps && !o.like.Channel(0).IsFinite() {
		return array.FirstInfinite(values)
	}
	return array.FirstNonFinite(values)
}
