package wavelet

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
)

// A box is a row-major array over the indices from lo up to hi. Data of a lower rank
// have leading axes of length 1.
type box struct {
	values []float64
	lo, hi [maxRank]int
}

func (b box) strides() [maxRank]int {
	row := b.hi[2] - b.lo[2]
	return [maxRank]int{row * (b.hi[1] - b.lo[1]), row, 1}
}

func (b box) size() int { return b.strides()[0] * (b.hi[0] - b.lo[0]) }

// in returns b with its values in memory, which grows if it must.
func (b box) in(memory *[]float64) box {
	*memory = numeric.Reuse(*memory, b.size())
	b.values = *memory
	return b
}

// filter sets b[i] to Σₖ taps[k]·src[i + k·step] along an axis, or adds that to it.
func (b box) filter(src box, axis int, taps []float64, step int, add bool) {
	const cached = 1024 // values that stay in the first cache from one tap to the next
	strides, run, rows := src.strides(), b.hi[2]-b.lo[2], b.hi[1]-b.lo[1]
	if run == strides[1] { // rows follow each other in both
		run, rows = run*rows, 1
	}
	step *= strides[axis]
	out := b.values
	for i := b.lo[0]; i < b.hi[0]; i++ {
		for row := range rows {
			from := (i-src.lo[0])*strides[0] + (b.lo[1]+row-src.lo[1])*strides[1] + b.lo[2] - src.lo[2]
			for done := 0; done < run; done += cached {
				part := out[done:min(run, done+cached)]
				for k, tap := range taps {
					if in := src.values[from+done+k*step:][:len(part)]; k > 0 || add {
						floats.AddScaled(part, tap, in)
					} else {
						floats.ScaleTo(part, tap, in)
					}
				}
			}
			out = out[run:]
		}
	}
}

// mirror fills b with x, whose indices run from 0 up to shape, and its reflections.
func (b box) mirror(x []float64, shape [maxRank]int) {
	out, n := b.values, shape[2]
	for i := b.lo[0]; i < b.hi[0]; i++ {
		for j := b.lo[1]; j < b.hi[1]; j++ {
			row := x[(reflect(i, shape[0])*shape[1]+reflect(j, shape[1]))*n:][:n]
			copy(out[-b.lo[2]:], row)
			for k := b.lo[2]; k < 0; k++ {
				out[k-b.lo[2]] = row[reflect(k, n)]
			}
			for k := n; k < b.hi[2]; k++ {
				out[k-b.lo[2]] = row[reflect(k, n)]
			}
			out = out[b.hi[2]-b.lo[2]:]
		}
	}
}

func reflect(i, n int) int {
	if i < 0 {
		i = -1 - i
	}
	if i >= 2*n {
		i %= 2 * n
	}
	return min(i, 2*n-1-i)
}
