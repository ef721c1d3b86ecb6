package lamgen

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tables"
)

// isSimulated reports whether the noise of spec can be made from a field of independent cells.
func isSimulated(spec tables.Spec) bool {
	return spec.Noise.Kind != noise.Recorded && (spec.Noise.Frame == 0 || spec.Noise.Kind == noise.Gaussian)
}

// recorded runs the solver over given noise. It serves a recording, whose one
// batch is all that there is, and fresh stretches of noise that is not Gaussian
// seen through an STFT. Neither can be tilted, so rare survivors cost their full price.
type recorded struct {
	spec      tables.Spec
	transform *stft.Transform // nil in the signal domain
	samples   []float64       // nil for fresh stretches
	field     grid
	// counted is the box away from the edges, cut along the first axis into units.
	first, counted []int
	units          int
}

func newRecorded(spec tables.Spec, maxSamples int64) (*recorded, error) {
	r := &recorded{spec: spec}
	spread := spreadOf(spec)
	rank, hop := len(spread.group), 1
	if spec.Noise.Frame != 0 {
		var err error
		if r.transform, err = stft.New(spec.Noise.Frame); err != nil {
			return nil, err
		}
		rank, hop = 1, r.transform.Hop()
	}
	r.first = perAxis(rank, func(axis int) int { return hop * spread.cells(axis, plainMargin) })
	// Units shorter than this would be correlated, and hide part of the error.
	shortest := hop * max(spread.cells(0, 8), 8)
	const fewestUnits, mostUnits = 4, 64
	needed := 2*r.first[0] + fewestUnits*shortest
	if recording := spec.Noise.Recording; recording == nil {
		r.field = grid{max(needed+2*fewestUnits*shortest, 1<<16)}
	} else {
		if r.samples = recording.Samples(); r.samples == nil {
			return nil, errors.New("the samples of the noise recording are not at hand")
		}
		if r.field = slices.Clone(recording.Shape); len(r.field) != rank {
			return nil, fmt.Errorf("a K of %v needs a noise recording of rank %d; this one has the shape %v", spec.K, rank, ogs.Shape(r.field))
		}
		r.field[0] = int(min(int64(r.field[0]), max(int64(needed), maxSamples/int64(r.field[1:].size()))))
	}
	r.counted = perAxis(rank, func(axis int) int { return r.field[axis] - 2*r.first[axis] })
	if r.field[0] < needed || slices.Min(r.counted) < 1 {
		least := perAxis(rank, func(axis int) int { return 2*r.first[axis] + 1 })
		least[0] = needed
		return nil, fmt.Errorf("the noise recording has %v samples, too few for K = %v: it needs at least %v", ogs.Shape(r.field), spec.K, ogs.Shape(least))
	}
	r.units = min(r.counted[0]/shortest, mostUnits)
	r.counted[0] -= r.counted[0] % r.units
	return r, nil
}

func (r *recorded) batchSize() (cells, units int) { return r.field.size(), r.units }

func (r *recorded) sample(w *scratch, rng *rand.Rand, lambda float64, _ mixture) (batch, error) {
	input := r.samples
	if input == nil {
		source, err := noise.NewSource(r.spec.Noise, rng.Uint64())
		if err != nil {
			return batch{}, err
		}
		w.energy = grow(w.energy, r.field.size())
		clear(w.energy)
		input = source.Add(w.energy, w.energy, 1)
	}
	w.signal = append(w.signal[:0], input[:r.field.size()]...)
	var err error
	if r.transform != nil {
		w.coefficients = r.transform.Forward(w.coefficients, w.signal)
		err = shrinkCoefficients(w, r.transform, r.spec.Params(lambda))
	} else {
		_, err = w.solver.Denoise(w.signal, w.signal, ogs.Shape(r.field), r.spec.Params(lambda))
	}
	if err != nil {
		return batch{}, err
	}

	units := make([]unit, r.units)
	first, size := slices.Clone(r.first), slices.Clone(r.counted)
	size[0] /= r.units
	cells := r.field.box(first, size)
	for i := range units {
		shift := i * size[0] * r.field[1:].size()
		var before, after float64
		for _, cell := range cells {
			before += input[cell+shift] * input[cell+shift]
			after += w.signal[cell+shift] * w.signal[cell+shift]
		}
		units[i] = unit{interior: after / float64(len(cells)), control: before/float64(len(cells)) - 1}
	}
	return batch{units: units}, nil
}
