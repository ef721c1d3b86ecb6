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

// isSimulated reports whether the noise of spec can be made from an array of independent cells.
func isSimulated(spec tables.Spec) bool {
	return spec.Noise.Kind != noise.Recorded && !isRedundant(spec) && (spec.Noise.Frame == 0 || spec.Noise.Kind == noise.Gaussian)
}

// recordingSampler runs the solver over given noise. It serves a recording, whose one
// batch is all that there is, and fresh stretches of noise that is not Gaussian
// seen through an STFT. Neither can be tilted, so rare survivors cost their full price.
type recordingSampler struct {
	spec      tables.Spec
	transform *stft.Transform // nil in the signal domain
	samples   []float64       // nil for fresh stretches
	extent    grid
	// counted is the box away from the edges, cut along the first axis into replicates.
	first, counted []int
	replicates     int
}

func newRecordingSampler(spec tables.Spec, maxSamples int64) (*recordingSampler, error) {
	r := &recordingSampler{spec: spec}
	influence := influenceOf(spec)
	rank, hop := len(influence.group), 1
	if spec.Noise.Frame != 0 {
		var err error
		if r.transform, err = stft.New(spec.Noise.Frame); err != nil {
			return nil, err
		}
		rank, hop = 1, r.transform.Hop()
	}
	r.first = perAxis(rank, func(axis int) int { return hop * influence.cells(axis, plainMargin) })
	// Units shorter than this would be correlated, and hide part of the error.
	shortest := hop * max(influence.cells(0, 8), 8)
	const fewestReplicates, mostUnits = 4, 64
	needed := 2*r.first[0] + fewestReplicates*shortest
	if recording := spec.Noise.Recording; recording == nil {
		r.extent = grid{max(needed+2*fewestReplicates*shortest, 1<<16)}
	} else {
		if r.samples = recording.Samples(); r.samples == nil {
			return nil, errors.New("the samples of the noise recording are not at hand")
		}
		if r.extent = slices.Clone(recording.Shape); len(r.extent) != rank {
			return nil, fmt.Errorf("a K of %v needs a noise recording of rank %d; this one has the shape %v", spec.K, rank, ogs.Shape(r.extent))
		}
		r.extent[0] = int(min(int64(r.extent[0]), max(int64(needed), maxSamples/int64(r.extent[1:].size()))))
	}
	r.counted = perAxis(rank, func(axis int) int { return r.extent[axis] - 2*r.first[axis] })
	if r.extent[0] < needed || slices.Min(r.counted) < 1 {
		least := perAxis(rank, func(axis int) int { return 2*r.first[axis] + 1 })
		least[0] = needed
		return nil, fmt.Errorf("the noise recording has %v samples, too few for K = %v: it needs at least %v", ogs.Shape(r.extent), spec.K, ogs.Shape(least))
	}
	r.replicates = min(r.counted[0]/shortest, mostUnits)
	r.counted[0] -= r.counted[0] % r.replicates
	return r, nil
}

func (r *recordingSampler) batchSize() (cells, replicates int) { return r.extent.size(), r.replicates }

func (r *recordingSampler) drawBatch(w *scratch, rng *rand.Rand, lambda float64, _ mixture) (batch, error) {
	input := r.samples
	if input == nil {
		source, err := noise.NewSource(r.spec.Noise, rng.Uint64())
		if err != nil {
			return batch{}, err
		}
		w.energy = grow(w.energy, r.extent.size())
		clear(w.energy)
		input = source.Add(w.energy, w.energy, 1)
	}
	w.signal = append(w.signal[:0], input[:r.extent.size()]...)
	var err error
	if r.transform != nil {
		w.coefficients = r.transform.Forward(w.coefficients, w.signal)
		err = shrinkCoefficients(w, r.transform, r.spec.Params(lambda))
	} else {
		_, err = w.solver.Denoise(w.signal, w.signal, ogs.Shape(r.extent), r.spec.Params(lambda))
	}
	if err != nil {
		return batch{}, err
	}

	replicates := make([]replicate, r.replicates)
	first, size := slices.Clone(r.first), slices.Clone(r.counted)
	size[0] /= r.replicates
	cells := r.extent.box(first, size)
	for i := range replicates {
		shift := i * size[0] * r.extent[1:].size()
		var before, after float64
		for _, cell := range cells {
			before += input[cell+shift] * input[cell+shift]
			after += w.signal[cell+shift] * w.signal[cell+shift]
		}
		replicates[i] = replicate{interior: after / float64(len(cells)), control: before/float64(len(cells)) - 1}
	}
	return batch{replicates: replicates}, nil
}
