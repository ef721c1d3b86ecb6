package lamgen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/noise"
)

// coloring is the separable transform whose coefficients are samples of coloured noise.
// It has no inverse: what the gains leave of them is the output.
type coloring struct {
	k    []int
	taps [][]float64 // for each axis; symmetric, and of unit energy
}

// coloringTaps returns the filter that gives white noise a spectrum, resolved into so many bins.
func coloringTaps(spectrum []float64, bins int) ([]float64, error) {
	const negligible = 1e-4 // of the energy
	profile, err := noise.NewProfile(1, spectrum)
	if err != nil {
		return nil, err
	}
	power := make([]float64, bins)
	profile.PowerAt(power, 0)
	power[0], power[bins-1] = power[0]/4, power[bins-1]/4 // the end bins are half as wide
	half := make([]float64, bins-1)
	for lag := range half {
		for bin, p := range power {
			half[lag] += math.Sqrt(p) * math.Cos(math.Pi*float64(lag*bin)/float64(bins-1))
		}
	}
	spare := negligible * floats.Dot(half, half)
	for last := len(half) - 1; last > 0 && half[last]*half[last] < spare; last-- {
		spare, half = spare-half[last]*half[last], half[:last]
	}
	taps := slices.Clone(half[1:])
	slices.Reverse(taps)
	taps = append(taps, half...)
	floats.Scale(1/floats.Norm(taps, 2), taps)
	return taps, nil
}

// correlationLength is the last lag at which filtered noise is much like itself.
func correlationLength(taps []float64) int {
	const alike = 0.15
	lag := len(taps) - 1
	for lag > 0 && math.Abs(floats.Dot(taps[lag:], taps[:len(taps)-lag])) < alike {
		lag--
	}
	return lag
}

func (t coloring) axes() (axes []fieldAxis) {
	for axis, k := range t.k {
		width := 2*k + 1 + 2*correlationLength(t.taps[axis])
		axes = append(axes, fieldAxis{hop: 1, width: width, margin: width + 2*k + len(t.taps[axis])/2})
	}
	return axes
}

func (t coloring) on(shape []int) ([]sheet, analyzer, error) {
	ones := slices.Repeat([]int{1}, len(shape))
	s := sheet{
		shape: slices.Concat(ones, shape), k: slices.Concat(ones, t.k), step: slices.Concat(ones, ones),
		centre: slices.Repeat([]float64{0.5}, len(shape)), density: 1,
		atom: func(axis, _ int) atom {
			a := atom{start: -(len(t.taps[axis]) / 2)}
			for _, tap := range t.taps[axis] {
				a.taps = append(a.taps, complex(tap, 0))
			}
			return a
		},
	}
	return []sheet{s}, func(w *scratch, gainOf func(int, []float64, []float64) ([]float64, error)) error {
		n := len(w.signal)
		for axis, taps := range t.taps { // rows run into each other, but only within the margins
			w.added = grow(w.added, n)
			clear(w.added)
			for i, tap := range taps {
				shift := (i - len(taps)/2) * grid(shape[axis+1:]).size()
				floats.AddScaled(w.added[max(0, -shift):n-max(0, shift)], tap, w.signal[max(0, shift):n-max(0, -shift)])
			}
			w.signal, w.added = w.added, w.signal
		}
		w.power = floats.MulTo(grow(w.power, n), w.signal, w.signal)
		gain, err := gainOf(0, w.power, w.power)
		if err == nil {
			floats.Mul(w.signal, gain)
		}
		return err
	}, nil
}
