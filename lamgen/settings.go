package lamgen

import (
	"fmt"
	"math"

	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/tables"
)

// The defaults of [Settings].
const (
	DefaultPrecision  = 0.01
	DefaultMaxSamples = 100_000_000
	// DefaultCoarsePrecision is for wavelets, the frames of arrays, periodic groups and the
	// complex STFT, whose samples cost far more. It fixes λ to under a per cent.
	DefaultCoarsePrecision = 0.05
	DefaultMinAlpha        = 1e-6
)

// method is the version of the sampling scheme. Raise it with any change to the
// points that a seed gives: cached points and shards of two versions must not mix.
const method = 1

// Settings controls a computation. The zero value is ready to use.
type Settings struct {
	// Precision is the relative standard error of α to reach; 0 means DefaultPrecision
	// or DefaultCoarsePrecision.
	Precision float64
	// MaxSamples is the most noise samples to spend on one point; 0 means
	// DefaultMaxSamples. A point that runs out keeps the larger error that it has.
	MaxSamples int64
	// MinAlpha is the α that tables reach down to; 0 means DefaultMinAlpha.
	MinAlpha float64
	// Seed picks the random numbers. The same seed gives the same results at any Workers.
	Seed uint64
	// Workers is the number of goroutines; 0 means one for each core.
	Workers int
	// Progress, unless nil, is called as work gets done, never from two goroutines
	// at once. The counts are in no particular unit.
	Progress func(done, total int)

	openPrecision bool          // says that Precision was 0
	turns         chan struct{} // if not nil, bounds the batches that all tables sample at once
}

// leastAlpha is well above where the solver's guard against 0/0 shows.
const leastAlpha = 1e-30

// Validate reports what is wrong with the settings, if anything.
func (s Settings) Validate() error {
	switch {
	case s.Precision != 0 && !(s.Precision >= 1e-4 && s.Precision <= 0.5):
		return fmt.Errorf("the precision is a relative standard error from 0.0001 to 0.5; got %g", s.Precision)
	case s.MaxSamples < 0:
		return fmt.Errorf("the sample budget must be positive; got %d", s.MaxSamples)
	case s.MinAlpha != 0 && !(s.MinAlpha >= leastAlpha && s.MinAlpha < 1):
		return fmt.Errorf("a table can reach down to an α from %g to below 1; got %g", leastAlpha, s.MinAlpha)
	case s.Workers < 0:
		return fmt.Errorf("the number of workers must not be negative; got %d", s.Workers)
	}
	return nil
}

func (s Settings) withDefaults() Settings {
	if s.Precision == 0 {
		s.Precision, s.openPrecision = DefaultPrecision, true
	}
	if s.MaxSamples == 0 {
		s.MaxSamples = DefaultMaxSamples
	}
	if s.MinAlpha == 0 {
		s.MinAlpha = DefaultMinAlpha
	}
	// Each worker holds an array, and more of them than cores gain nothing.
	s.Workers = min(parallel.Workers(s.Workers), 4*parallel.Workers(0))
	if s.Progress == nil {
		s.Progress = func(int, int) {}
	}
	return s
}

// suiting takes settings with their defaults.
func (s Settings) suiting(spec tables.Spec) Settings {
	if s.openPrecision && isRedundant(spec) {
		s.Precision = DefaultCoarsePrecision
	}
	return s
}

func checkLambda(lambda float64) error {
	if !(lambda >= 0) || math.IsInf(lambda, 0) {
		return fmt.Errorf("λ/σ must be finite and not negative; got %g", lambda)
	}
	return nil
}

func checkAlpha(alpha float64) error {
	if !(alpha >= leastAlpha && alpha <= 1) {
		return fmt.Errorf("α must be from %g to 1; got %g", leastAlpha, alpha)
	}
	return nil
}
