package screen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
)

// JPEGSide is that of JPEG's blocks.
const JPEGSide = 8

// Compression is what JPEG has done to a picture's brightness.
type Compression struct {
	// Top and Left are where the grid of blocks starts, which is not 0 in a crop.
	Top, Left int
	// Step is the usual one to which the coarser coefficients were rounded, in the picture's units.
	Step float64
}

// GreyLevel returns the step between the values of an 8-bit picture, however they were scaled.
// It is 0 for any other data.
func GreyLevel(values []float64) float64 {
	const levels = 255.5
	level, low, high := math.Inf(1), math.Inf(1), math.Inf(-1)
	for i, v := range values[1:] {
		if gap := math.Abs(v - values[i]); gap > 0 {
			level, low, high = min(level, gap), min(low, v), max(high, v)
		}
	}
	if !(high > low) || high-low > levels*level {
		return 0
	}
	return level
}

// FindJPEG looks for the trace of JPEG in the samples themselves, so the file's format does not matter:
// on one grid of blocks, the cosine coefficients are whole multiples of their steps.
// level is the picture's [GreyLevel].
func FindJPEG(luma Plane, level float64) (c Compression, found bool) {
	const fewestBlocks, glance, closeLook, fewestLattices = 16, 48, 1024, 3
	if len(luma.Corners(JPEGSide, JPEGSide-1, JPEGSide-1, fewestBlocks)) < fewestBlocks {
		return c, false
	}
	dct, least := NewBlockDCT(JPEGSide), math.Inf(1)
	corners := Plane{Height: luma.Height - JPEGSide + 1, Width: luma.Width}.Corners(JPEGSide, 0, JPEGSide-1, glance)
	for shift := range JPEGSide * JPEGSide { // rounding leaves most zeros on its own grid
		top, left, size := shift/JPEGSide, shift%JPEGSide, 0.0
		for _, corner := range corners {
			for _, v := range dct.Of(luma, corner+top*luma.Width+left-(JPEGSide-1))[1:] {
				if v = math.Abs(v); !(v < level) {
					v = level
				}
				size += v
			}
		}
		if size < least {
			least, c.Top, c.Left = size, top, left
		}
	}
	var coefs [JPEGSide * JPEGSide][]float64
	for _, corner := range luma.Corners(JPEGSide, c.Top, c.Left, closeLook) {
		if block := dct.Of(luma, corner); !floats.HasNaN(block) {
			for i, v := range block {
				coefs[i] = append(coefs[i], v/level)
			}
		}
	}
	const coarser = 5 // the sum of the two frequencies
	var steps []float64
	lattices := 0
	for i := 1; i < len(coefs); i++ {
		step := latticeStep(coefs[i])
		if step > 1 {
			lattices++
		}
		if step > 0 && i/JPEGSide+i%JPEGSide <= coarser {
			steps = append(steps, step)
		}
	}
	if lattices < fewestLattices || len(steps) == 0 {
		return Compression{}, false
	}
	c.Step = level * numeric.Quantile(steps, 0.5)
	return c, true
}

// latticeStep returns the whole number of which coefs are multiples, but for the rounding of the
// pixels. That is 1 if there is no other, and 0 if too few are above zero to tell.
func latticeStep(coefs []float64) float64 {
	// Rounding the pixels moves a coefficient by about 0.35. Noise that was added since moves it by more.
	const zero, usualMiss, fewest, largest = 1.5, 0.6, 12, 255
	slices.Sort(coefs)
	var sizes []float64
	negative := 0
	for _, v := range slices.CompactFunc(coefs, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }) { // a pattern repeats its values
		if v < -zero {
			negative++
		}
		if math.Abs(v) > zero {
			sizes = append(sizes, math.Abs(v))
		}
	}
	if 2*min(negative, len(sizes)-negative) < fewest { // a slope has one sign
		return 0
	}
	slices.Sort(sizes)
	best, surest := 1.0, normalLimit(largest*JPEGSide*JPEGSide)
	// A step leaves nothing between zero and itself.
	for step := 2.0; step <= min(largest, sizes[len(sizes)/2]+zero); step++ {
		agreement, near := 0.0, 0
		for _, v := range sizes {
			miss := v - step*max(1, math.Round(v/step))
			if math.Abs(miss) < usualMiss {
				near++
			}
			agreement += math.Cos(2 * math.Pi * min(math.Abs(miss)/step, 0.5))
		}
		if z := agreement * math.Sqrt(2/float64(len(sizes))); z > surest && 2*near > len(sizes) {
			best, surest = step, z
		}
	}
	return best
}
