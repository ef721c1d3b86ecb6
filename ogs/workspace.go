package ogs

import (
	"context"
	"errors"
	"fmt"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/ogs/internal/kernel"
)

// kernels is a variable so that tests can try each set.
var kernels = kernel.Best()

// Kernel names the inner loops in use: "avx512", "avx2", "neon" or "go".
func Kernel() string { return kernels.Name }

// Workspace runs the solver and keeps its scratch memory. The zero value is ready
// to use, on one goroutine at a time. With one worker and a dst to write to, a run
// like an earlier one allocates nothing.
//
// In each method, shape is that of the input, and nil means rank 1. The result is
// written to dst, which is allocated if it is too small. dst may be the input
// itself, but must not overlap it otherwise. Invalid input leaves dst untouched.
type Workspace struct {
	// Workers is the most goroutines that share one large run. Zero means 1.
	Workers int
	// Cancel, if set, ends a run early once it is closed, as a context's Done
	// channel is. The run then returns context.Canceled, with dst partly written.
	// A channel cannot say why it closed: the context's Err tells a passed deadline.
	Cancel <-chan struct{}

	problem problem
	sweeps  []sweep // one for each worker
	monitor monitor
	done    int
}

// Denoise returns the shrunken y.
func (w *Workspace) Denoise(dst, y []float64, shape Shape, p Params) ([]float64, error) {
	dst = numeric.Reuse(dst, len(y))
	if err := w.run(array{realValues, y, dst}, shape, p); err != nil {
		return nil, err
	}
	return dst, nil
}

// DenoiseComplex returns the shrunken y. Phases are kept.
func (w *Workspace) DenoiseComplex(dst, y []complex128, shape Shape, p Params) ([]complex128, error) {
	dst = numeric.Reuse(dst, len(y))
	if err := w.run(array{complexValues, numeric.Floats(y), numeric.Floats(dst)}, shape, p); err != nil {
		return nil, err
	}
	return dst, nil
}

// Gain returns the factor, from 0 to 1, that Denoise or DenoiseComplex would
// multiply each cell of y by, given power = |y|².
func (w *Workspace) Gain(dst, power []float64, shape Shape, p Params) ([]float64, error) {
	dst = numeric.Reuse(dst, len(power))
	if err := w.run(array{powerValues, power, dst}, shape, p); err != nil {
		return nil, err
	}
	return dst, nil
}

// Cost returns F before each iteration of the last run, if that had RecordCost
// set. The next run overwrites it.
func (w *Workspace) Cost() []float64 { return w.monitor.cost }

// Iterations returns the number of iterations of the last run. At λ = 0 there are none.
func (w *Workspace) Iterations() int { return w.done }

func (w *Workspace) run(data array, shape Shape, p Params) error {
	w.done, w.monitor.cost = 0, w.monitor.cost[:0]
	if len(shape) == 0 {
		shape = Shape{data.len()}
	}
	if err := validate(&data, shape, p); err != nil {
		return err
	}
	if p.Lambda == 0 {
		data.writeUnchanged()
		return nil
	}
	q := &w.problem
	if err := q.layout.init(shape, p.K); err != nil {
		return err
	}
	q.data, q.iterations, q.cancel = data, p.iterations(), w.Cancel
	q.scale, q.coefficients = p.normalised()
	defer func() { q.data = array{} }() // don't keep the caller's arrays alive

	done := q.iterations
	if p.Tolerance > 0 || p.RecordCost {
		done = w.runMonitored(p)
	} else if err := w.runFixed(); err != nil {
		return err
	}
	if q.canceled() {
		return context.Canceled
	}
	w.done = done
	return nil
}

func validate(data *array, shape Shape, p Params) error {
	if err := p.Validate(); err != nil {
		return err
	}
	switch {
	case data.len() == 0:
		return errors.New("the data are empty")
	case shape.Size() != data.len():
		return fmt.Errorf("the shape %s does not fit %d values", shape.String(), data.len())
	case len(shape) != len(p.K):
		return fmt.Errorf("the group shape %s has rank %d, but the data (%s) have rank %d", p.K.String(), len(p.K), shape.String(), len(shape))
	}
	return data.validate(shape)
}

// Denoise returns the shrunken y in a new slice. A nil shape means rank 1. To
// reuse memory, run on several cores or cancel, use a [Workspace].
func Denoise(y []float64, shape Shape, p Params) ([]float64, error) {
	return new(Workspace).Denoise(nil, y, shape, p)
}

// DenoiseComplex is [Denoise] for complex data. Phases are kept.
func DenoiseComplex(y []complex128, shape Shape, p Params) ([]complex128, error) {
	return new(Workspace).DenoiseComplex(nil, y, shape, p)
}
