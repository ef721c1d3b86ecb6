// Package wavelet is the undecimated (stationary) wavelet transform of real arrays of
// rank 1 to 3 and any size, with its exact inverse.
//
// The data are mirrored at their edges, each end sample included (NumPy's "symmetric").
// A band holds every coefficient whose wavelet touches the data, so it is longer than they
// are along each axis. Away from the edges, white noise of level σ gives coefficients of
// level σ in every band. The values are those of PyWavelets' swtn on the mirrored data.
//
// The bits of a coefficient depend only on the samples under its wavelet, so a long
// array can be done in blocks that overlap by [Transform.Reach].
package wavelet

import (
	"fmt"
	"strings"
)

// Wavelet names an orthogonal wavelet as PyWavelets does: haar, Daubechies' db2 to db10,
// or the symlets sym2 to sym10. The number counts its vanishing moments.
// Its methods, but for Validate and Len, need one of those, and a level up to [MaxLevels].
type Wavelet string

// Haar is the shortest wavelet, and the best for steps.
const Haar Wavelet = "haar"

// All lists the wavelets.
func All() []Wavelet {
	all := make([]Wavelet, len(lowpass))
	for i, row := range lowpass {
		all[i] = row.name
	}
	return all
}

// Parse reads a wavelet's name, in any case. It takes db1 for haar.
func Parse(text string) (Wavelet, error) {
	w := Wavelet(strings.ToLower(strings.TrimSpace(text)))
	if w == "db1" {
		w = Haar
	}
	return w, w.Validate()
}

// Validate reports whether w is one of [All].
func (w Wavelet) Validate() error {
	if w.taps() == nil {
		return fmt.Errorf("unknown wavelet %q: use haar, db2 to db10, or sym2 to sym10", string(w))
	}
	return nil
}

// Len returns the number of taps in w's filters, or 0 if it is unknown.
func (w Wavelet) Len() int { return len(w.taps()) }

// Reach returns how many samples the wavelet of a level spans, less one.
func (w Wavelet) Reach(level int) int { return (w.Len() - 1) * (1<<level - 1) }

func (w Wavelet) taps() []float64 {
	for _, row := range lowpass {
		if row.name == w {
			return row.taps
		}
	}
	return nil
}

// filters returns the low-pass and high-pass filters of the analysis, times scale.
func (w Wavelet) filters(scale float64) (pair [2][]float64) {
	taps, sign := w.taps(), -scale
	for k, tap := range taps {
		pair[0], pair[1] = append(pair[0], scale*tap), append(pair[1], sign*taps[len(taps)-1-k])
		sign = -sign
	}
	return pair
}
