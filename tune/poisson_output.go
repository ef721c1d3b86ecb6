package tune

import (
	"context"
	"math"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/noise"
)

// toCounts turns denoised, stabilised values into levels whose total is that of
// the recorded ones, and mixes a share of those back in. Values that exact marks
// become the recorded ones, and have no part in the total.
func toCounts(dst, recorded []float64, exact []bool, d noise.Detector, sigma, kept float64) {
	d.Unstabilize(dst, sigma)
	// What is missing or in excess is shared in proportion to the noise, so that a
	// tall peak is not moved by many times its own. No share is above the value's height.
	share := func(height float64) float64 { return height / math.Sqrt(1+height/d.Gain) }
	var wanted, heights, shares, n float64
	for i, v := range dst {
		if exact == nil || !exact[i] {
			wanted, heights, shares, n = wanted+(recorded[i]-d.Dark), heights+(v-d.Dark), shares+share(v-d.Dark), n+1
		}
	}
	wanted = max(0, wanted)
	for i, v := range dst {
		switch height := v - d.Dark; {
		case heights == 0:
			dst[i] = d.Dark + wanted/n
		case heights-wanted > shares:
			dst[i] = d.Dark + float64(height*(wanted/heights))
		default:
			dst[i] = d.Dark + max(0, height+float64((wanted-heights)/shares*share(height)))
		}
	}
	bypass{mask: exact, kept: kept}.restore(dst, recorded)
	for i, v := range dst {
		dst[i] = max(0, v) // read noise goes below zero, and some may have been mixed in
	}
}

// countStretch returns the bounds of the stretch that holds a value. Each keeps its
// own total, so that long data need no second pass.
func (nd *noisyData) countStretch(at int) (lo, hi int) {
	last := nd.blockCount(blockSize) - 1
	if i := at / blockSize; i < last {
		return i * blockSize, (i + 1) * blockSize
	}
	return last * blockSize, nd.samples()
}

// keptByBlock is the share of the input that each block mixes back in. Counts get
// theirs only once they are counts again.
func (o *Output) keptByBlock() float64 {
	if o.data.noise.counts != nil {
		return 0
	}
	return o.kept
}

// restoreCounts finishes the output from offset on, which must be whole stretches.
func (o *Output) restoreCounts(dst []float64, offset int) error {
	nd := o.data
	if nd.noise.counts == nil || o.terms == nil {
		return nil
	}
	for len(dst) > 0 {
		_, end := nd.countStretch(offset)
		recorded := make([]float64, end-offset)
		held, err := nd.readMasked(recorded, offset)
		if err != nil {
			return err
		}
		gaps, err := nd.gapsAt(offset, len(recorded))
		if err != nil {
			return err
		} else if err := nd.read(recorded, offset); err != nil {
			return err
		}
		if nd.unfilled == nil {
			gaps = nil // they were filled, and are denoised with the rest
		}
		toCounts(dst[:len(recorded)], recorded, silence.Either(held, gaps), nd.noise.counts.Detector, nd.noise.Sigma, o.kept)
		dst, offset = dst[len(recorded):], end
	}
	return nil
}

// readSeries is readBlocks, and for counts the step after it.
func (o *Output) readSeries(ctx context.Context, dst []float64, offset int) error {
	if o.data.noise.counts == nil || len(dst) == 0 {
		return o.readBlocks(ctx, dst, offset)
	}
	lo, _ := o.data.countStretch(offset)
	_, hi := o.data.countStretch(offset + len(dst) - 1)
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
