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
	errs := []error{CheckFilter(p.First())}
	for i := range max(len(p.Frames), len(p.FrameShapes), len(p.Wavelets), len(p.K), len(p.Penalties), len(p.Betas)) {
		q := p
		q.Frames, q.FrameShapes, q.Wavelets = from(p.Frames, i), from(p.FrameShapes, i), from(p.Wavelets, i)
		q.K, q.Penalties, q.Betas = from(p.K, i), from(p.Penalties, i), from(p.Betas, i)
		// In a filter an empty value means the default, but in a list it is a mistake.
		errs = append(errs, checkFrame(firstOr(q.Frames, LongestFrame)), firstOr(q.Wavelets, wavelet.Haar).Validate(),
			ogs.Params{K: firstOr(q.K, ogs.Shape{1})}.Validate(), CheckFilter(q.Over(Filter{})))
	}
	return diag.SettingsError(errs...)
}

// from returns a list from its item i on, or else its last item.
func from[T any](list []T, i int) []T { return list[max(0, min(i, len(list)-1)):] }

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
