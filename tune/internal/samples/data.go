package samples

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/ogs"
)

// Data is one channel or one array. Exactly one of Real, Complex and Source is
// set. This package never changes the values. NaN is a missing sample.
type Data struct {
	// Shape is that of a row-major array of rank 1 to 3; nil means rank 1. Axes
	// of length 1 do not count toward the rank.
	Shape   ogs.Shape
	Real    []float64
	Complex []complex128
	// Source gives the same results as Real, without holding the data in memory.
	Source Source
	// SampleRate is in Hz, and 0 if unknown. Data at 4000 Hz or more count as audio.
	SampleRate float64
	// Errors, if not nil, holds the standard error of each sample; for a complex one, the root of
	// E|z|². Unless the settings say otherwise, they are the noise. A sample whose error is infinite or NaN is missing.
	Errors []float64
	// Times, if not nil, places each sample of a series, in order and in any unit. Where their
	// steps are uneven, the baseline may be a spline in true time.
	Times []float64

	origin *Origin
}

// An Origin is the file's own channels, of which some data are a weighted sum. What only those
// show, such as a rail, is to be looked for there.
type Origin struct {
	Planes  [][]float64 // after any repairs
	Weights []float64
}

// Mixed returns d, marked as the sum that o describes.
func Mixed(d Data, o *Origin) Data {
	d.origin = o
	return d
}

// A Source is long real data of rank 1. It must be safe for concurrent use. It is first read
// through for missing samples, unless it has a method IsFinite() bool that returns true.
type Source interface {
	Len() int
	// ReadAt fills dst with the samples from offset on, all of which exist.
	ReadAt(dst []float64, offset int) error
}

// Len returns the number of samples.
func (d Data) Len() int {
	if d.Source != nil {
		return d.Source.Len()
	}
	return len(d.Real) + len(d.Complex)
}

// Input is Data that have been checked, as real values.
type Input struct {
	Layout
	Values []float64 // nil if they are read from source
	Source Source
	Errors *ErrorBars // nil if none were given
	Times  *Times     // nil if the samples are evenly spaced

	Original *Input // before any repair
	Missing  int    // the samples that are NaN there
	Unfilled *Input // has NaN where the output is to; nil if nowhere

	Origin *Origin // nil unless the data are a mix of colours
}

func NewInput(d Data, workers int) (*Input, error) {
	layout, err := LayoutOf(d)
	if err != nil {
		return nil, err
	}
	in := &Input{Layout: layout, Values: d.Real, Source: d.Source, Origin: d.origin}
	if len(d.Complex) > 0 {
		in.Values = numeric.Floats(d.Complex)
	}
	if err := cmp.Or(in.takeErrors(d.Errors), in.takeTimes(d.Times)); err != nil {
		return nil, err
	}
	in.Original = in
	return in, in.countMissing(workers)
}

// LayoutOf checks the geometry of d, and reads none of its samples.
func LayoutOf(d Data) (Layout, error) {
	l := Layout{Given: d.Shape, Parts: 1, Rate: d.SampleRate}
	kinds := 0
	for _, set := range []bool{len(d.Real) > 0, len(d.Complex) > 0, d.Source != nil} {
		if set {
			kinds++
		}
	}
	switch {
	case kinds > 1:
		return l, errors.New("the data must be just one of Real, Complex and Source")
	case d.Len() <= 0:
		return l, errors.New("the data are empty")
	case len(d.Shape) > 0 && d.Shape.Size() != d.Len():
		return l, fmt.Errorf("shape %v does not fit %d samples", d.Shape, d.Len())
	case !(d.SampleRate >= 0) || math.IsInf(d.SampleRate, 0):
		return l, fmt.Errorf("the sample rate must be 0 or more and finite, not %g", d.SampleRate)
	}
	if len(d.Complex) > 0 {
		l.Parts = 2
	}
	l.Shape = slices.DeleteFunc(slices.Clone(d.Shape), func(n int) bool { return n == 1 })
	if len(l.Shape) == 0 {
		l.Shape = ogs.Shape{d.Len()}
	}
	if l.Rank() > ogs.MaxRank {
		return l, fmt.Errorf("data of shape %v have rank %d, and the most is %d", d.Shape, l.Rank(), ogs.MaxRank)
	}
	if d.Source != nil && l.Rank() > 1 {
		return l, fmt.Errorf("a Source must have rank 1, not shape %v", d.Shape)
	}
	return l, nil
}

// countMissing also refuses infinities.
func (in *Input) countMissing(workers int) error {
	total := in.Samples() * in.Parts
	if whole, ok := in.Source.(interface{ IsFinite() bool }); ok && whole.IsFinite() {
		return nil
	}
	errs := make([]error, (total+BlockSize-1)/BlockSize)
	counts, buffers := make([]int, len(errs)), make([][]float64, min(parallel.Workers(workers), BlockBudget/BlockSize))
	err := parallel.For(context.Background(), len(buffers), len(errs), func(_ context.Context, worker, i int) error {
		lo, hi := i*BlockSize, min((i+1)*BlockSize, total)
		if in.Source == nil {
			counts[i], errs[i] = in.countNaN(in.Values[lo:hi], lo)
			return nil
		}
		buffers[worker] = numeric.Reuse(buffers[worker], hi-lo)
		if errs[i] = in.Source.ReadAt(buffers[worker], lo); errs[i] == nil {
			counts[i], errs[i] = in.countNaN(buffers[worker], lo)
		}
		return nil
	})
	for _, n := range counts {
		in.Missing += n
	}
	return cmp.Or(append(errs, err)...)
}

// Read fills dst with the values from offset on.
func (in *Input) Read(dst []float64, offset int) error {
	if in.Source == nil {
		copy(dst, in.Values[offset:])
		return nil
	}
	return in.Source.ReadAt(dst, offset)
}

// countNaN counts the samples of which any part is NaN.
func (in *Input) countNaN(values []float64, offset int) (count int, err error) {
	for i, v := range values {
		if v-v == 0 {
			continue
		}
		if math.IsNaN(v) {
			if i%in.Parts == 0 || !math.IsNaN(values[i-1]) {
				count++
			}
			continue
		}
		place := make([]int, in.Rank())
		for axis, rest := in.Rank()-1, (offset+i)/in.Parts; axis >= 0; axis, rest = axis-1, rest/in.Shape[axis] {
			place[axis] = rest % in.Shape[axis]
		}
		return 0, fmt.Errorf("%g at index %v, counting from 0: every sample must be finite, or NaN if it is missing", v, place)
	}
	return count, nil
}
