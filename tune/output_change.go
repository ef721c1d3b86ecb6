package tune

import (
	"context"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// keptByBlock is the share of the input that each block mixes back in. Under a change
// of variable that comes only once the values are changed back.
func (o *Output) keptByBlock() float64 {
	if o.data.Noise.Change() != nil {
		return 0
	}
	return o.kept
}

// changeBack finishes the output from offset on, which must be whole stretches.
func (o *Output) changeBack(dst []float64, offset int) error {
	nd := o.data
	if nd.Noise.Change() == nil || o.terms == nil {
		return nil
	}
	for len(dst) > 0 {
		_, end := stretchAt(nd.Input, offset)
		recorded := make([]float64, end-offset)
		held, err := nd.ReadMasked(recorded, offset)
		if err != nil {
			return err
		}
		gaps, err := nd.GapsAt(offset, len(recorded))
		if err != nil {
			return err
		} else if err := nd.Read(recorded, offset); err != nil {
			return err
		}
		if nd.Unfilled == nil {
			gaps = nil // they were filled, and are denoised with the rest
		}
		nd.Noise.Change().Back(dst[:len(recorded)], recorded, silence.Either(held, gaps), o.kept)
		dst, offset = dst[len(recorded):], end
	}
	return nil
}

// readSeries is readBlocks, and the step back from any change of variable.
func (o *Output) readSeries(ctx context.Context, dst []float64, offset int) error {
	if o.data.Noise.Change() == nil || len(dst) == 0 {
		return o.readBlocks(ctx, dst, offset)
	}
	lo, _ := stretchAt(o.data.Input, offset)
	_, hi := stretchAt(o.data.Input, offset+len(dst)-1)
	whole := dst
	if hi-lo > len(dst) {
		whole = make([]float64, hi-lo)
	}
	err := o.readBlocks(ctx, whole, lo)
	if err == nil {
		err = o.changeBack(whole, lo)
	}
	copy(dst, whole[offset-lo:])
	return err
}

// stretchAt returns the bounds of the stretch that holds a value. Each is changed back
// by itself, so that long data need no second pass.
func stretchAt(in *samples.Input, at int) (lo, hi int) {
	last := in.BlockCount(samples.BlockSize) - 1
	if i := at / samples.BlockSize; i < last {
		return i * samples.BlockSize, (i + 1) * samples.BlockSize
	}
	return last * samples.BlockSize, in.Samples()
}
