package tune

import (
	"context"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/tune/internal/model"
)

// keptByBlock is the share of the input that each block mixes back in. Counts get
// theirs only once they are counts again.
func (o *Output) keptByBlock() float64 {
	if o.data.Noise.Counts != nil {
		return 0
	}
	return o.kept
}

// restoreCounts finishes the output from offset on, which must be whole stretches.
func (o *Output) restoreCounts(dst []float64, offset int) error {
	nd := o.data
	if nd.Noise.Counts == nil || o.terms == nil {
		return nil
	}
	for len(dst) > 0 {
		_, end := nd.CountStretch(offset)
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
		model.ToCounts(dst[:len(recorded)], recorded, silence.Either(held, gaps), nd.Noise.Counts.Detector, nd.Noise.Sigma, o.kept)
		dst, offset = dst[len(recorded):], end
	}
	return nil
}

// readSeries is readBlocks, and for counts the step after it.
func (o *Output) readSeries(ctx context.Context, dst []float64, offset int) error {
	if o.data.Noise.Counts == nil || len(dst) == 0 {
		return o.readBlocks(ctx, dst, offset)
	}
	lo, _ := o.data.CountStretch(offset)
	_, hi := o.data.CountStretch(offset + len(dst) - 1)
	whole := dst
	if hi-lo > len(dst) {
		whole = make([]float64, hi-lo)
	}
	err := o.readBlocks(ctx, whole, lo)
	if err == nil {
		err = o.restoreCounts(whole, lo)
	}
	copy(dst, whole[offset-lo:])
	return err
}
