package screen_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune/internal/screen"
)

const side = 128

func square(values []float64) screen.Plane {
	return screen.Plane{Values: values, Height: side, Width: side}
}

func noisyPicture(sigma float64, seed uint64) []float64 {
	return synth.Plus(synth.Picture(side, side, seed), sigma, synth.White(side*side, seed))
}

func drawn(at func(row, column int) float64) []float64 {
	x := make([]float64, side*side)
	for i := range x {
		x[i] = at(i/side, i%side)
	}
	return x
}

func findJPEG(p screen.Plane) (screen.Compression, bool) {
	return screen.FindJPEG(p, screen.GreyLevel(p.Values))
}

func TestJPEGIsFoundInACropAtAnyScale(t *testing.T) {
	// The standard table's coarser steps have a median of about 16 at a quality of 50.
	for quality, step := range map[int]float64{50: 16, 75: 8, 90: 3} {
		whole := synth.ThroughJPEG(noisyPicture(8, 1), side, quality)
		crop := screen.Plane{Height: side - 3, Width: side - 6}
		for row := 3; row < side; row++ {
			crop.Values = append(crop.Values, whole[row*side+6:(row+1)*side]...)
		}
		floats.Scale(1.0/255, crop.Values)
		if c, found := findJPEG(crop); !found || c.Top != 5 || c.Left != 2 || math.Abs(255*c.Step/step-1) > 0.2 {
			t.Errorf("quality %d: found %v, %+v", quality, found, c)
		}
	}
}

func TestOtherPicturesAreNoJPEG(t *testing.T) {
	small := synth.EightBit(noisyPicture(8, 1))
	for name, x := range map[string][]float64{
		"noisy":             small,
		"clean":             noisyPicture(0, 1),
		"doubled":           drawn(func(row, column int) float64 { return small[row/2*side+column/2] }),
		"enlarged":          drawn(func(row, column int) float64 { return small[row/8*side+column/8] }),
		"chessboard":        drawn(func(row, column int) float64 { return float64((row/4 + column/4) % 2 * 255) }),
		"tiled":             drawn(func(row, column int) float64 { return small[row%8*side+column%8] }),
		"ramp":              drawn(func(row, column int) float64 { return float64(row + column) }),
		"noise added since": synth.Plus(synth.ThroughJPEG(small, side, 75), 3, synth.White(side*side, 2)),
	} {
		if c, found := findJPEG(square(synth.EightBit(x))); found {
			t.Errorf("%s: %+v", name, c)
		}
	}
}

func TestStripesAreMeasuredAlongTheirOwnAxis(t *testing.T) {
	offsets := synth.White(side, 7)
	for _, size := range []float64{3, 12} {
		y := synth.Plus(noisyPicture(6, 1), size, drawn(func(_, column int) float64 { return offsets[column] }))
		y[5] = math.NaN()
		if rows, columns := screen.Stripes(square(y)); rows != 0 || math.Abs(columns/size-1) > 0.3 {
			t.Errorf("columns of %g are read as rows of %g and columns of %g", size, rows, columns)
		}
	}
}

func TestLayersAndEdgesAreNoStripes(t *testing.T) {
	for seed := range uint64(10) {
		for name, x := range map[string][]float64{
			"picture": synth.Picture(side, side, seed),
			"layers":  drawn(func(row, _ int) float64 { return 80 * math.Sin(float64(row)) }),
			"horizon": drawn(func(row, _ int) float64 { return float64(row / 40 * 60) }),
		} {
			if rows, columns := screen.Stripes(square(synth.Plus(x, 3, synth.White(side*side, seed)))); rows+columns > 0 {
				t.Errorf("%s %d: rows of %g and columns of %g", name, seed, rows, columns)
			}
		}
	}
}

func TestOnlyMagnitudesHaveAFloor(t *testing.T) {
	const sigma = 10
	head := drawn(func(row, column int) float64 {
		return 100 * max(0, min(1, 50-math.Hypot(float64(row-side/2), float64(column-side/2))))
	})
	for seed := range uint64(10) {
		re, im := synth.Plus(head, sigma, synth.White(side*side, seed)), synth.White(side*side, seed+100)
		magnitude := drawn(func(row, column int) float64 { return math.Hypot(re[row*side+column], sigma*im[row*side+column]) })
		if floor := screen.MagnitudeFloor(square(synth.EightBit(magnitude))); math.Abs(floor/sigma/screen.RayleighMean-1) > 0.05 {
			t.Errorf("draw %d: a floor of %g", seed, floor)
		}
		for _, offset := range []float64{0, 1.9 * sigma, 5 * sigma} {
			y := drawn(func(row, column int) float64 { return offset + re[row*side+column] })
			if floor := screen.MagnitudeFloor(square(synth.EightBit(y))); floor != 0 {
				t.Errorf("draw %d: Gaussian noise at %g has a floor of %g", seed, offset, floor)
			}
		}
	}
}
