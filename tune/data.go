package tune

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

// layout is the geometry of data.
type layout struct {
	shape ogs.Shape // without axes of length 1
	given ogs.Shape // with them
	parts int       // real values in a sample
	rate  float64
}

func (l layout) rank() int    { return len(l.shape) }
func (l layout) samples() int { return l.shape.Size() }

// isSeries holds for real data of rank 1, which can be read in blocks.
func (l layout) isSeries() bool        { return l.rank() == 1 && l.parts == 1 }
func (l layout) isComplexSeries() bool { return l.rank() == 1 && l.parts == 2 }
func (l layout) isAudio() bool         { return l.isSeries() && l.rate >= numeric.AudioRate }

// input is Data that have been checked, as real values.
type input struct {
	layout
	values []float64 // nil if they are read from source
	source Source

	repairs  repairJob // what was asked for, and done
	original *input    // before any repair
	missing  int       // the samples that are NaN there
	unfilled *input    // has NaN where the output is to; nil if nowhere
}

func newInput(d Data, workers int) (*input, error) {
	in := &input{layout: layout{given: d.Shape, parts: 1, rate: d.SampleRate}, values: d.Real, source: d.Source}
	kinds := 0
	for _, set := range []bool{len(d.Real) > 0, len(d.Complex) > 0, d.Source != nil} {
		if set {
			kinds++
		}
	}
	switch {
	case kinds > 1:
		return nil, errors.New("the data must be just one of Real, Complex and Source")
	case d.Len() <= 0:
		return nil, errors.New("the data are empty")
	case len(d.Shape) > 0 && d.Shape.Size() != d.Len():
		return nil, fmt.Errorf("shape %v does not fit %d samples", d.Shape, d.Len())
	case !(d.SampleRate >= 0) || math.IsInf(d.SampleRate, 0):
		return nil, fmt.Errorf("the sample rate must be 0 or more and finite, not %g", d.SampleRate)
	}
	if len(d.Complex) > 0 {
		in.values, in.parts = numeric.Floats(d.Complex), 2
	}
	in.shape = slices.DeleteFunc(slices.Clone(d.Shape), func(n int) bool { return n == 1 })
	if len(in.shape) == 0 {
		in.shape = ogs.Shape{d.Len()}
	}
	if in.rank() > ogs.MaxRank {
		return nil, fmt.Errorf("data of shape %v have rank %d, and the most is %d", d.Shape, in.rank(), ogs.MaxRank)
	}
	if in.source != nil && in.rank() > 1 {
		return nil, fmt.Errorf("a Source must have rank 1, not shape %v", d.Shape)
	}
	in.original = in
	return in, in.countMissing(workers)
}

// countMissing also refuses infinities.
func (in *input) countMissing(workers int) error {
	total := in.samples() * in.parts
	if whole, ok := in.source.(interface{ IsFinite() bool }); ok && whole.IsFinite() {
		return nil
	}
	errs := make([]error, (total+blockSize-1)/blockSize)
	counts, buffers := make([]int, len(errs)), make([][]float64, min(parallel.Workers(workers), blockBudget/blockSize))
	err := parallel.For(context.Background(), len(buffers), len(errs), func(_ context.Context, worker, i int) error {
		lo, hi := i*blockSize, min((i+1)*blockSize, total)
		if in.source == nil {
			counts[i], errs[i] = in.countNaN(in.values[lo:hi], lo)
			return nil
		}
		buffers[worker] = numeric.Reuse(buffers[worker], hi-lo)
		if errs[i] = in.source.ReadAt(buffers[worker], lo); errs[i] == nil {
			counts[i], errs[i] = in.countNaN(buffers[worker], lo)
		}
		return nil
	})
	for _, n := range counts {
		in.missing += n
	}
	return cmp.Or(append(errs, err)...)
}

// read fills dst with the values from offset on.
func (in *input) read(dst []float64, offset int) error {
	if in.source == nil {
		copy(dst, in.values[offset:])
		return nil
	}
	return in.source.ReadAt(dst, offset)
}

// countNaN counts the samples of which any part is NaN.
func (in *input) countNaN(values []float64, offset int) (count int, err error) {
	for i, v := range values {
		if v-v == 0 {
			continue
		}
		if math.IsNaN(v) {
			if i%in.parts == 0 || !math.IsNaN(values[i-1]) {
				count++
			}
			continue
		}
		place := make([]int, in.rank())
		for axis, rest := in.rank()-1, (offset+i)/in.parts; axis >= 0; axis, rest = axis-1, rest/in.shape[axis] {
			place[axis] = rest % in.shape[axis]
		}
		return 0, fmt.Errorf("%g at index %v, counting from 0: every sample must be finite, or NaN if it is missing", v, place)
	}
	return count, nil
}

// data wraps values as Data of this layout.
func (l layout) data(values []float64) Data {
	d := Data{Shape: l.given, Real: values, SampleRate: l.rate}
	if l.parts == 2 {
		d.Real, d.Complex = nil, numeric.Complex(values)
	}
	return d
}
