package residual

import "slices"

// A Block is neighbouring samples before and after denoising, in row-major
// order. Real data are held as complex too, so that one path serves both.
type Block struct {
	Shape         []int
	Before, After []complex128
	IsComplex     bool
	IsPart        bool // of larger data
}

// Centre returns a block of at most so many samples in the middle of an array:
// its shape, and the index in the array of each sample.
func Centre(whole []int, most int) (shape, indices []int) {
	shape = slices.Clone(whole)
	for size(shape) > most {
		longest := slices.Index(shape, slices.Max(shape))
		shape[longest] = shape[longest] * 3 / 4
	}
	indices = []int{0}
	for axis, n := range shape {
		finer := make([]int, 0, len(indices)*n)
		for _, outer := range indices {
			for i := range n {
				finer = append(finer, outer*whole[axis]+(whole[axis]-n)/2+i)
			}
		}
		indices = finer
	}
	return shape, indices
}

func size(shape []int) int {
	n := 1
	for _, length := range shape {
		n *= length
	}
	return n
}

// Evened returns b with what was removed from each sample divided by its level of noise over σ.
func (b Block) Evened(level func(i int) float64) Block {
	before := make([]complex128, len(b.Before))
	for i, after := range b.After {
		before[i] = after + (b.Before[i]-after)*complex(1/level(i), 0)
	}
	b.Before = before
	return b
}
