package domain

import (
	"cmp"
	"slices"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/wavelet"
)

// Pins are the choices of a filter that the caller has made, or has narrowed to a list.
// The fields are those of tune.Settings.
type Pins struct {
	Domain      Domain
	Frames      []int
	FrameShapes []ogs.Shape
	Across      Across
	Period      float64
	Wavelets    []wavelet.Wavelet
	Levels      int
	K           []ogs.Shape
	Penalties   []penalty.Penalty
	Betas       []float64
	Iterations  int
	Wiener      *bool
	Shifts      int
	HasLambdas  bool
}

// Over returns f with each choice that is pinned in place of its own. Of a list, the first counts.
func (p Pins) Over(f Filter) Filter {
	f.Domain, f.Shifts, f.Iterations = cmp.Or(p.Domain, f.Domain), cmp.Or(p.Shifts, f.Shifts), cmp.Or(p.Iterations, f.Iterations)
	f.Frame, f.K, f.Penalty = firstOr(p.Frames, f.Frame), firstOr(p.K, f.K), firstOr(p.Penalties, f.Penalty)
	f.FrameShape, f.Across, f.Period = firstOr(p.FrameShapes, f.FrameShape), cmp.Or(p.Across, f.Across), cmp.Or(p.Period, f.Period)
	f.Wavelet, f.Levels = firstOr(p.Wavelets, f.Wavelet), cmp.Or(p.Levels, f.Levels)
	if len(p.Betas) > 0 {
		f.Beta = new(p.Betas[0])
	}
	if p.Wiener != nil {
		f.Wiener = *p.Wiener
	}
	return f
}

// First is a filter with the first of each value that is pinned, but for K.
func (p Pins) First() Filter {
	p.K = nil
	return p.Over(Filter{})
}

func firstOr[T any](list []T, otherwise T) T {
	if len(list) > 0 {
		return list[0]
	}
	return otherwise
}

// Check reports what is wrong with any filter that the pins state, as far as that can be told without data.
func (p Pins) Check() error {
	return cmp.Or(
		CheckFilter(p.First()),
		checkEach(p, p.Frames, func(f *Filter, frame int) error { f.Frame = frame; return checkFrame(frame) }),
		checkEach(p, p.FrameShapes, func(f *Filter, frame ogs.Shape) error { f.FrameShape = frame; return nil }),
		checkEach(p, p.Wavelets, func(f *Filter, w wavelet.Wavelet) error { f.Wavelet = w; return w.Validate() }),
		checkEach(p, p.K, func(f *Filter, k ogs.Shape) error { f.K = k; return ogs.Params{K: k}.Validate() }),
		checkEach(p, p.Penalties, func(f *Filter, pen penalty.Penalty) error { f.Penalty = pen; return nil }),
		checkEach(p, p.Betas, func(f *Filter, beta float64) error { f.Beta = &beta; return nil }),
	)
}

// checkEach checks the first filter with each value of a list. set refuses a value that would pass for a default.
func checkEach[T any](p Pins, list []T, set func(*Filter, T) error) error {
	for _, value := range list {
		f := p.First()
		err := set(&f, value)
		if err := diag.SettingsError(err, CheckFilter(f)); err != nil {
			return err
		}
	}
	return nil
}

// Preference says what the filters that the pins allow would make of a matrix.
func (p Pins) Preference() dataio.Preference {
	f := p.First()
	switch f.Domain = implied(f, nil); {
	case inBlocks(f):
		return dataio.PreferArray
	case f.Describe().Spectral || slices.ContainsFunc(p.K, func(k ogs.Shape) bool { return len(k) == 1 }):
		return dataio.PreferSignals
	case len(p.K) == 0:
		return dataio.NoPreference
	case f.Domain != AutoDomain:
		return dataio.PreferArray
	}
	return dataio.PreferArrayUnlessAudio
}
