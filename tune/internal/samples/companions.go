package samples

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/numeric"
)

// ErrorBars are the standard errors of some samples.
type ErrorBars struct {
	given        []float64
	least, usual float64
}

// At returns the error of a sample, which is finite and above 0. A missing sample has the usual
// one. An error of 0 is a rounded or an unknown one, and counts as the least of the others.
func (b *ErrorBars) At(sample int) float64 {
	if b.isMissing(sample) {
		return b.usual
	}
	return max(b.given[sample], b.least)
}

// Usual is the median error.
func (b *ErrorBars) Usual() float64 { return b.usual }

// farOff is the ratio to the usual error beyond which one is a code for infinity, or for zero.
const farOff = 1e8

func (b *ErrorBars) isMissing(sample int) bool { return !(b.given[sample] <= farOff*b.usual) }

func newErrorBars(given []float64, samples int) (*ErrorBars, error) {
	if len(given) != samples {
		return nil, fmt.Errorf("there are %d errors for %d samples", len(given), samples)
	}
	b := &ErrorBars{given: given, least: math.Inf(1)}
	for i, e := range given {
		if e < 0 {
			return nil, fmt.Errorf("the error of sample %d, counting from 1, is negative: %g", i+1, e)
		} else if e > 0 && e < b.least {
			b.least = e
		}
	}
	if math.IsInf(b.least, 1) {
		return nil, errors.New("none of the errors is a finite number above 0")
	}
	b.usual = medianOfPositive(samples, func(i int) float64 { return given[i] })
	b.least = max(b.least, b.usual/farOff)
	return b, nil
}

// medianOfPositive is that of the finite values above 0, of which there must be one. Of many it reads a sample.
func medianOfPositive(n int, value func(i int) float64) float64 {
	var some []float64
	for stride := 1 + n/ScreenLimit; len(some) == 0; stride = 1 {
		for i := 0; i < n; i += stride {
			if v := value(i); v > 0 && !math.IsInf(v, 1) {
				some = append(some, v)
			}
		}
	}
	return numeric.Quantile(some, 0.5)
}

// takeErrors makes the samples that have no finite error missing.
func (in *Input) takeErrors(given []float64) (err error) {
	if given == nil {
		return nil
	} else if in.Errors, err = newErrorBars(given, in.Samples()); err != nil {
		return err
	}
	for i := range given {
		if !in.Errors.isMissing(i) {
			continue
		} else if in.Source != nil {
			in.Source = withoutUnweighted{in.Source, in.Errors}
		} else {
			in.Values = heap.Clone(in.Values)
			in.Errors.openGaps(in.Values, 0, in.Parts)
		}
		break
	}
	return nil
}

func (b *ErrorBars) openGaps(values []float64, offset, parts int) {
	for i := range values {
		if b.isMissing((offset + i) / parts) {
			values[i] = math.NaN()
		}
	}
}

type withoutUnweighted struct {
	Source
	bars *ErrorBars
}

func (s withoutUnweighted) ReadAt(dst []float64, offset int) error {
	err := s.Source.ReadAt(dst, offset)
	s.bars.openGaps(dst, offset, 1)
	return err
}

// Times are those of a series whose steps are uneven.
type Times struct {
	At   []float64
	Step float64 // the median, of those that are not 0
}

// Steps returns the time from each sample of some tiles to the next, in usual steps. It is nil for no Times.
func (t *Times) Steps(s TileSet) []float64 {
	if t == nil {
		return nil
	}
	steps := make([]float64, s.Samples()-1)
	for i := range steps {
		steps[i] = math.Abs(t.At[s.Place(i+1)]-t.At[s.Place(i)]) / t.Step
	}
	return steps
}

// Extent is the time from the first sample to the last, in usual steps.
func (t *Times) Extent() float64 { return math.Abs(t.At[len(t.At)-1]-t.At[0]) / t.Step }

// takeTimes keeps them only if they are uneven.
func (in *Input) takeTimes(at []float64) error {
	switch {
	case at == nil:
		return nil
	case in.Rank() > 1:
		return fmt.Errorf("times need a series, and the data are %s", in.Describe())
	case len(at) != in.Samples():
		return fmt.Errorf("there are %d times for %d samples", len(at), in.Samples())
	}
	if i := slices.IndexFunc(at, func(t float64) bool { return t-t != 0 }); i >= 0 {
		return fmt.Errorf("the time of sample %d, counting from 1, is %g", i+1, at[i])
	}
	if !numeric.IsMonotonic(at) {
		return errors.New("the times must be in order, rising or falling")
	}
	if numeric.HasUnevenSteps(at) {
		in.Times = &Times{at, medianOfPositive(len(at)-1, func(i int) float64 { return math.Abs(at[i+1] - at[i]) })}
	}
	return nil
}

// withCompanions returns d with the errors and times that came with the input.
func (in *Input) withCompanions(d Data) Data {
	if in.Errors != nil {
		d.Errors = in.Errors.given
	}
	if in.Times != nil {
		d.Times = in.Times.At
	}
	return d
}
