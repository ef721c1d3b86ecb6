package tables

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
)

// Spec is all that α depends on, besides λ/σ. Only K must be set.
type Spec struct {
	Penalty penalty.Penalty `json:"penalty"`
	// Beta is the non-convexity, from 0 to 1; nil means 1.
	Beta *float64 `json:"beta"`
	// K is the group shape. For noise seen through an STFT it is frequency × time, and
	// with periodic groups frequency × time × periods. With a wavelet, it gives the data's rank.
	K ogs.Shape `json:"k"`
	// Iterations is the solver's iteration count; 0 means ogs.DefaultIterations.
	Iterations int `json:"iterations"`
	// Noise is the noise that the solver sees. With a transform, α is that of the
	// signal after the inverse transform, with no Wiener step.
	Noise noise.Model `json:"noise"`
}

// Params returns the solver's parameters at lambda. For an STFT, K is turned to
// time × frequency, the order of package stft.
func (s Spec) Params(lambda float64) ogs.Params {
	s = s.WithDefaults()
	if s.Noise.Frame != 0 {
		slices.Reverse(s.K)
	}
	return ogs.Params{K: s.K, Lambda: lambda, Penalty: s.Penalty, Beta: s.Beta, Iterations: s.Iterations}
}

// Validate reports what is wrong with the spec, if anything.
func (s Spec) Validate() error {
	if err := s.Noise.Validate(); err != nil {
		return err
	}
	params := ogs.Params{K: s.K, Lambda: 1, Penalty: s.Penalty, Beta: s.Beta, Iterations: s.Iterations}
	if err := params.Validate(); err != nil {
		return err
	}
	switch block := s.Noise.BlockShape(); {
	case s.Noise.Periodic && len(s.K) != 3:
		return fmt.Errorf("with a period, K is frequency × time × periods; got %v", s.K)
	case len(block) > 0 && len(block) != len(s.K):
		return fmt.Errorf("each axis of the frame %v needs a length in K; got %v", block, s.K)
	case s.Noise.Frame != 0 && !s.Noise.Periodic && len(s.K) > 2:
		return fmt.Errorf("in the STFT, K is frequency × time; got %v", s.K)
	}
	return nil
}

// WithDefaults returns a copy of s with every default filled in. The abs penalty
// gets β = 0, as β has no effect on it, and in an STFT a K of 8 becomes 8x1.
func (s Spec) WithDefaults() Spec {
	switch {
	case s.Penalty == penalty.Abs, s.Beta != nil && *s.Beta == 0:
		s.Beta = new(0.0)
	case s.Beta == nil:
		s.Beta = new(1.0)
	default:
		s.Beta = new(*s.Beta)
	}
	if s.Iterations == 0 {
		s.Iterations = ogs.DefaultIterations
	}
	s.K = slices.Clone(s.K)
	if s.Noise.Frame != 0 && len(s.K) == 1 {
		s.K = append(s.K, 1)
	}
	return s
}

// Canonical returns the one spelling shared by all specs with the same α. Any
// penalty with β = 0 is abs. White noise has no direction, so there 1x5 is 5 and
// 2x8 is 8x2. Wavelet levels beyond 4, or 2 in an array, only split a coarsest band that
// holds a sixteenth of the noise or less, and count as that many.
func (s Spec) Canonical() Spec {
	s = s.WithDefaults()
	if *s.Beta == 0 {
		s.Penalty = penalty.Abs
	}
	if s.Noise.Wavelet != "" && len(s.K) > 0 {
		deep := []int{4, 2, 2}[min(len(s.K), ogs.MaxRank)-1]
		s.Noise.Levels = min(cmp.Or(s.Noise.Levels, deep), deep)
	}
	if !s.Noise.Transformed() && s.Noise.Kind != noise.Recorded {
		slices.Sort(s.K)
		slices.Reverse(s.K)
		for len(s.K) > 1 && s.K[len(s.K)-1] == 1 {
			s.K = s.K[:len(s.K)-1]
		}
	}
	return s
}

// Key returns a string that two specs share exactly when their canonical forms are equal.
func (s Spec) Key() string {
	s = s.Canonical()
	key := fmt.Sprintf("%v/%g/%v/%d/%v", s.Penalty, *s.Beta, s.K, s.Iterations, s.Noise)
	if r := s.Noise.Recording; r != nil {
		key += fmt.Sprintf("/%s/%v", r.SHA256, ogs.Shape(r.Shape))
	}
	return key
}

// String describes the spec for people.
func (s Spec) String() string {
	s = s.WithDefaults()
	name := s.Penalty.String()
	if s.Penalty != penalty.Abs {
		name += fmt.Sprintf(", β = %g", *s.Beta)
	}
	iterations := "iterations"
	if s.Iterations == 1 {
		iterations = "iteration"
	}
	return fmt.Sprintf("%s, K = %v, %d %s, %v noise", name, s.K, s.Iterations, iterations, s.Noise)
}

// NameSpecs lists specs for a message, and only counts those after the first few.
func NameSpecs(specs []Spec) string {
	const most = 6
	var names []string
	for _, s := range specs[:min(len(specs), most)] {
		names = append(names, "["+s.String()+"]")
	}
	if len(specs) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(specs)-most)
	}
	return strings.Join(names, ", ")
}
