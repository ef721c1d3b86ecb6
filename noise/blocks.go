package noise

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/stft"
)

// The Fourier frames in which the noise of an array is measured.
const (
	longestSide  = 64
	mostInBlock  = 1024
	fewestBlocks = 12
)

// blockPowers is the power of an array's Fourier frames, in the blocks that hold
// neither an edge nor silence.
type blockPowers struct {
	*stft.Grid
	frame  []int
	power  []float64 // bin by bin
	blocks int
	// cellVariance is as in powerGrid.
	cellVariance float64
}

// measuringFrame fits about four times along each axis.
func measuringFrame(shape []int) []int {
	frame, size := make([]int, len(shape)), 1
	for axis, n := range shape {
		for frame[axis] = longestSide; frame[axis] > 4 && 4*frame[axis] > n; {
			frame[axis] /= 2
		}
		if n < 8 {
			frame[axis] = 1
		}
		size *= frame[axis]
	}
	for ; size > mostInBlock; size /= 2 {
		// Of the longest sides, halve that of the shortest axis.
		most := 0
		for axis, side := range frame {
			if side > frame[most] || side == frame[most] && shape[axis] <= shape[most] {
				most = axis
			}
		}
		frame[most] /= 2
	}
	return frame
}

// blockPowers returns nil for data of rank 1, or with too few blocks.
func (r *record) blockPowers() (*blockPowers, error) {
	b := &blockPowers{frame: measuringFrame(r.shape), cellVariance: 1}
	if len(r.shape) == 1 || slices.Max(b.frame) < 8 {
		return nil, nil
	}
	newGrid := stft.NewGrid
	if r.parts == 2 {
		newGrid = stft.NewComplexGrid
	}
	var err error
	if b.Grid, err = newGrid(r.shape, b.frame, nil); err != nil {
		return nil, err
	}
	live, shares := b.liveBlocks(r)
	if b.blocks = len(live); b.blocks < fewestBlocks {
		return nil, nil
	}
	coef, all := b.Forward(nil, r.values), 1
	b.SplitMeans(coef)
	for axis, n := range b.Blocks() {
		if all *= n; b.frame[axis] > 1 || axis == len(b.frame)-1 && r.parts == 1 {
			b.cellVariance *= 2 // each sample is in two blocks, or each bin has its conjugate
		}
	}
	b.power = make([]float64, 0, len(coef)/all*b.blocks)
	for bin := range slices.Chunk(coef, all) {
		for i, block := range live {
			c := bin[block]
			b.power = append(b.power, (float64(real(c)*real(c))+float64(imag(c)*imag(c)))/shares[i])
		}
	}
	return b, nil
}

// liveBlocks also returns the share of the noise that rails have left in each.
func (b *blockPowers) liveBlocks(r *record) (live []int, shares []float64) {
	// Each block is known by its index, and by its first sample.
	live, starts, inside := []int{0}, []int{0}, []int{0}
	for axis, n := range r.shape {
		side := b.frame[axis]
		hop, count := stft.BlockHop(side), b.Blocks()[axis]
		var finer, finerStarts, finerInside []int
		for i, outer := range live {
			for start := 0; start+side <= n; start += hop {
				finer, finerStarts = append(finer, outer*count+(start+side)/hop-1), append(finerStarts, starts[i]*n+start)
			}
		}
		for _, outer := range inside {
			for i := range side {
				finerInside = append(finerInside, outer*n+i)
			}
		}
		live, starts, inside = finer, finerStarts, finerInside
	}
	kept, window := live[:0], b.windowPower()
	for i, block := range live {
		if r.silent == nil || !slices.ContainsFunc(inside, func(at int) bool { return r.isSilent(starts[i] + at) }) {
			kept, shares = append(kept, block), append(shares, r.meanShare(starts[i], inside, window))
		}
	}
	return kept, shares
}

// windowPower is the weight of each sample of a block in the power of its bins.
func (b *blockPowers) windowPower() []float64 {
	weights := []float64{1}
	for _, side := range b.frame {
		var finer []float64
		for _, outer := range weights {
			for i := range side {
				sine := math.Sin(math.Pi * (float64(i) + 0.5) / float64(side))
				finer = append(finer, outer*sine*sine)
			}
		}
		weights = finer
	}
	return weights
}

// powerGrid suits a texture or a seismic section, which fills every sample but few frequencies.
func (b *blockPowers) powerGrid(least float64) *powerGrid {
	box := func(bins, blocks int) []int {
		half := make([]int, len(b.frame), len(b.frame)+1)
		for axis, side := range b.frame {
			half[axis] = min(bins, side-1)
		}
		return append(half, blocks)
	}
	f := &powerGrid{
		power: b.power, shape: append(b.Bins(), b.blocks), cellVariance: b.cellVariance, ceiling: cellCeiling, least: least,
		guard: box(1, 1), near: [][]int{box(3, 1), box(1, 8)}, far: [][]int{box(2, b.blocks), box(8, 1)},
	}
	// The bins around zero gave some of their noise to the block's mean.
	f.power = slices.Clone(f.power)
	for bin := range len(f.power) / b.blocks {
		if slices.Max(b.folded(bin)) <= 1 {
			f.kill(bin*b.blocks, (bin+1)*b.blocks)
		}
	}
	return f
}

// folded returns the size of a bin's frequency along each axis, in cycles per frame.
func (b *blockPowers) folded(bin int) []int {
	cycles := b.Bins()
	for axis, n := range slices.Backward(cycles) {
		cycles[axis] = int(math.Round(math.Abs(b.Frequency(axis, bin%n)) * float64(b.frame[axis])))
		bin /= n
	}
	return cycles
}
