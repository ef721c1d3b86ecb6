package inverse

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
)

// A Convolution is the [Operator] y[i] = Σₖ h[k]·x[i + origin − k], along each axis.
//
// Its edges are linear. The samples of x that lie outside the data but reach into
// them are unknowns too, so x is larger than y: see Shape and Crop. It is for one
// goroutine at a time.
type Convolution struct {
	data, padded, origin []int
	// y[0] lies at lead in the padded array, which is convolved as one line: its
	// margins keep each row from the next, and its end from its start.
	lead     []int
	fft      *stft.Cyclic
	response []complex128
	spectrum []complex128
	line     []float64
}

// NewConvolution returns the convolution, with a kernel of kernelShape, that gives
// data of dataShape. origin is the index along each axis of the kernel's sample that has no delay.
func NewConvolution(kernel []float64, kernelShape ogs.Shape, origin []int, dataShape ogs.Shape) (*Convolution, error) {
	switch {
	case len(kernel) == 0 || dataShape.Size() == 0:
		return nil, errors.New("the kernel and the data must not be empty")
	case kernelShape.Size() != len(kernel):
		return nil, fmt.Errorf("shape %v does not fit the kernel's %d samples", kernelShape, len(kernel))
	case len(kernelShape) != len(dataShape) || len(origin) != len(dataShape):
		return nil, fmt.Errorf("the kernel has rank %d and its origin %d, but the data have rank %d", len(kernelShape), len(origin), len(dataShape))
	}
	c := &Convolution{data: slices.Clone(dataShape), origin: slices.Clone(origin)}
	for axis, n := range kernelShape {
		if origin[axis] < 0 || origin[axis] >= n {
			return nil, fmt.Errorf("the origin %v lies outside the kernel, of shape %v", origin, kernelShape)
		}
		c.lead, c.padded = append(c.lead, n-1), append(c.padded, dataShape[axis]+n-1)
	}
	c.padded = quickShape(c.padded)
	c.line = make([]float64, c.Shape().Size())
	var err error
	if c.fft, err = stft.NewCyclic(len(c.line)); err != nil {
		return nil, err
	}
	c.eachRow(kernelShape, make([]int, len(origin)), func(at, from, n int) { copy(c.line[at:], kernel[from:from+n]) })
	c.response = c.fft.Forward(nil, c.line)
	c.spectrum = make([]complex128, len(c.response))
	return c, nil
}

// quickShape lengthens each axis a little, until the FFT takes the whole as one line.
func quickShape(shape ogs.Shape) ogs.Shape {
	const step = 4 // two such axes give the factor 16 that the line needs
	if len(shape) == 1 {
		return ogs.Shape{stft.CyclicLength(shape[0])}
	}
	for axis, n := range shape {
		shape[axis] = stft.CyclicLength(16/step*n) * step / 16
	}
	return shape
}

// eachRow visits the rows of a box that lies at corner in the padded array: n
// samples that start at `at` there, and at `from` in the box.
func (c *Convolution) eachRow(box, corner []int, visit func(at, from, n int)) {
	last := len(box) - 1
	for row := range ogs.Shape(box).Size() / box[last] {
		at, stride, rest := corner[last], c.padded[last], row
		for axis := last - 1; axis >= 0; axis-- {
			at += (corner[axis] + rest%box[axis]) * stride
			stride, rest = stride*c.padded[axis], rest/box[axis]
		}
		visit(at, row*box[last], box[last])
	}
}

// Shape returns that of x.
func (c *Convolution) Shape() ogs.Shape { return slices.Clone(c.padded) }

// Dims returns the sizes of the data and of x.
func (c *Convolution) Dims() (rows, columns int) { return ogs.Shape(c.data).Size(), len(c.line) }

// Crop sets dst, which is as large as the data, to the part of x that lies under them.
func (c *Convolution) Crop(dst, x []float64) {
	corner := slices.Clone(c.lead)
	for axis := range corner {
		corner[axis] -= c.origin[axis]
	}
	c.eachRow(c.data, corner, func(at, from, n int) { copy(dst[from:from+n], x[at:]) })
}

// Gains returns the least and the greatest gain over frequency.
func (c *Convolution) Gains() (least, greatest float64) {
	least = math.Inf(1)
	for _, h := range c.response {
		least, greatest = min(least, cmplx.Abs(h)), max(greatest, cmplx.Abs(h))
	}
	return least, greatest
}

// Apply sets dst to the data that x gives.
func (c *Convolution) Apply(dst, x []float64) {
	c.filter(c.line, x, false)
	c.eachRow(c.data, c.lead, func(at, from, n int) { copy(dst[from:from+n], c.line[at:]) })
}

// Adjoint sets dst to y's correlation with the kernel.
func (c *Convolution) Adjoint(dst, y []float64) {
	clear(c.line)
	c.eachRow(c.data, c.lead, func(at, from, n int) { copy(c.line[at:], y[from:from+n]) })
	c.filter(dst, c.line, true)
}

func (c *Convolution) filter(dst, x []float64, reversed bool) {
	c.fft.Forward(c.spectrum, x)
	for i, h := range c.response {
		if reversed {
			h = cmplx.Conj(h)
		}
		c.spectrum[i] *= h
	}
	c.fft.Inverse(dst, c.spectrum)
}

// Fit returns the fit to y, less the samples that missing marks; it may be nil.
// It has the fixed points of [LeastSquares], for a fraction of the work: a round
// takes what was not observed from the last round's x, and divides in the spectrum.
func (c *Convolution) Fit(y []float64, missing []bool) Fit {
	if want := ogs.Shape(c.data).Size(); len(y) != want || missing != nil && len(missing) != want {
		return func(_, _ []float64, _ float64) error {
			return fmt.Errorf("the convolution gives %d samples, and the data or their mask have another number", want)
		}
	}
	completed, pulled := c.extended(y), make([]complex128, len(c.response))
	return func(x, v []float64, rho float64) error {
		if len(x) != len(completed) {
			return fmt.Errorf("the estimate has %d samples, and the convolution needs %d: see its Shape", len(x), len(completed))
		}
		c.fft.Forward(c.spectrum, completed)
		c.fft.Forward(pulled, v)
		for i, h := range c.response {
			step := cmplx.Conj(h) * (c.spectrum[i] - h*pulled[i])
			scale := 1 / (real(h)*real(h) + imag(h)*imag(h) + rho)
			pulled[i] += complex(real(step)*scale, imag(step)*scale)
			c.spectrum[i] = h * pulled[i]
		}
		c.fft.Inverse(x, pulled)
		c.fft.Inverse(completed, c.spectrum)
		c.eachRow(c.data, c.lead, func(at, from, n int) {
			for i := range n {
				if missing == nil || !missing[from+i] {
					completed[at+i] = y[from+i]
				}
			}
		})
		return nil
	}
}

// extended returns y in the padded array, with margins that pass in a straight
// line from each edge to the opposite one. A step there would ring for many rounds.
func (c *Convolution) extended(y []float64) []float64 {
	out := make([]float64, len(c.line))
	c.eachRow(c.data, c.lead, func(at, from, n int) { copy(out[at:], y[from:from+n]) })
	for axis, stride := len(c.data)-1, 1; axis >= 0; axis, stride = axis-1, stride*c.padded[axis] {
		n, first, last := c.padded[axis], c.lead[axis], c.lead[axis]+c.data[axis]-1
		margin := n - c.data[axis]
		for line := range len(out) / n {
			values := out[line/stride*stride*n+line%stride:]
			from, to := values[last*stride], values[first*stride]
			for i := 1; i <= margin; i++ {
				values[(last+i)%n*stride] = from + (to-from)*float64(i)/float64(margin+1)
			}
		}
	}
	return out
}

// Equalize divides the spectrum of y, which is as large as the data, by the root of the
// kernel's gain² plus floor. An error in Ax then weighs as much as the error in x that
// made it, at the frequencies where the gain² is above floor.
func (c *Convolution) Equalize(y []float64, floor float64) {
	clear(c.line)
	c.eachRow(c.data, c.lead, func(at, from, n int) { copy(c.line[at:], y[from:from+n]) })
	c.fft.Forward(c.spectrum, c.line)
	for i, h := range c.response {
		c.spectrum[i] *= complex(1/math.Sqrt(real(h)*real(h)+imag(h)*imag(h)+floor), 0)
	}
	c.fft.Inverse(c.line, c.spectrum)
	c.eachRow(c.data, c.lead, func(at, from, n int) { copy(y[from:from+n], c.line[at:]) })
}
