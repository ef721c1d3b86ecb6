package dataio

import (
	"context"
	"errors"
	"fmt"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/missing"
)

// ErrGaps says that an output's format cannot hold the input's missing samples.
var ErrGaps = errors.New("the input has missing samples, which this format cannot hold")

// markFills makes gaps of the numbers that stand for no value.
func (d *Data) markFills(c *codec.Contents) {
	d.hasNaN = array.FirstNonFinite(c.Values.Floats()) >= 0
	if a := c.Values; len(a.Real) > 0 && len(a.Shape) > 0 {
		columns := 1 // an array has one scale, but each column of a table its own
		if len(a.Shape) == 2 && (c.Kind == Table && a.Shape[0] > mostChannels || a.Shape[0] >= leastSamples && a.Shape[1] <= mostChannels) {
			columns = a.Shape[1]
		}
		if d.fills = missing.Mark(a.Real, columns, c.NoData); d.fills != nil {
			c.Notes = append(c.Notes, d.fills.Note(a.Size()/a.Shape[0]))
		}
	}
	c.HasGaps = d.hasNaN || d.fills != nil
}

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
	if o.plan.KeepsGaps || o.fills != nil && !o.like.hasNaN {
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
