package lamgen

import (
	"math/rand/v2"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tables"
)

// scratch is one worker's memory.
type scratch struct {
	solver ogs.Workspace
	// energy, power and output have one value for each cell of an array: its gamma
	// variate, and its power before and after shrinkage.
	energy, power, output []float64
	signal, added         []float64
	coefficients, changes []complex128
	blocks                blockScratch
	bands                 bandScratch
}

// simulator draws arrays of noise and denoises them. In an STFT an array is frames ×
// columns, and the bins start at some column; the columns around them hold zeros.
type simulator struct {
	spec      tables.Spec
	influence influence
	marginal  marginal
	spectrum  *spectrum // nil in the signal domain
}

// draw fills w.energy, or in an STFT w.signal, with fresh noise.
func (m *simulator) draw(w *scratch, rng *rand.Rand, extent grid) {
	if m.spectrum != nil {
		w.signal = grow(w.signal, (extent[0]-1)*m.spectrum.transform.Hop())
		for i := range w.signal {
			w.signal[i] = rng.NormFloat64()
		}
		return
	}
	w.energy = grow(w.energy, extent.size())
	if m.marginal.shape == 1 {
		for i := range w.energy {
			w.energy[i] = rng.ExpFloat64()
		}
		return
	}
	for i := range w.energy {
		z := rng.NormFloat64()
		w.energy[i] = z * z / 2
	}
}

// denoise sets w.power and w.output from what draw left, and in an STFT w.energy too.
func (m *simulator) denoise(w *scratch, extent grid, firstBin int, lambda float64) error {
	w.power, w.output = grow(w.power, extent.size()), grow(w.output, extent.size())
	if m.spectrum != nil {
		return m.denoiseSignal(w, extent, firstBin, lambda)
	}
	m.marginal.power(w.power, w.energy)
	if _, err := w.solver.Gain(w.output, w.power, ogs.Shape(extent), m.spec.Params(lambda)); err != nil {
		return err
	}
	for i, g := range w.output {
		w.output[i] = g * g * w.power[i]
	}
	return nil
}

func (m *simulator) denoiseSignal(w *scratch, extent grid, firstBin int, lambda float64) error {
	s, t := m.spectrum, m.spectrum.transform
	w.coefficients = t.Forward(w.coefficients, w.signal)
	s.products(w.power, w.coefficients, w.coefficients, extent, firstBin)
	if firstBin > 0 {
		w.energy = grow(w.energy, extent.size())
		s.basisEnergies(w.energy, w.coefficients, extent, firstBin)
	}
	if err := shrinkCoefficients(w, t, m.spec.Params(lambda)); err != nil {
		return err
	}
	// The inverse transform drops part of what the solver left. The rest is the
	// product of the solver's output with the signal's own coefficients. Their
	// squares have the same sum, but leak from one planted window to the next.
	w.changes = t.Forward(w.changes, w.signal)
	s.products(w.output, w.coefficients, w.changes, extent, firstBin)
	return nil
}

// shrinkCoefficients denoises w.coefficients, the transform of w.signal, into w.signal.
func shrinkCoefficients(w *scratch, t *stft.Transform, params ogs.Params) error {
	shape := ogs.Shape{t.Frames(len(w.signal)), t.Bins()}
	if _, err := w.solver.DenoiseComplex(w.coefficients, w.coefficients, shape, params); err != nil {
		return err
	}
	w.signal = t.Inverse(w.signal, w.coefficients, len(w.signal))
	return nil
}
