package ogs

import (
	"fmt"
	"math"

	"github.com/ogstune/ogstune/ogs/internal/kernel"
)

// kind says what the values of an array are.
type kind int

const (
	realValues    kind = iota
	complexValues      // real and imaginary parts in turn
	powerValues        // |y|² in, gains out
)

// array is the caller's input and output. The iteration needs only |y|² and gives
// only a real gain, so this is all that differs between the kinds.
type array struct {
	kind    kind
	in, out []float64
}

func (a *array) len() int {
	if a.kind == complexValues {
		return len(a.in) / 2
	}
	return len(a.in)
}

func (a *array) validate(shape Shape) error {
	if a.kind == powerValues {
		if i := kernels.FirstInvalid(a.in, 0); i >= 0 {
			return fmt.Errorf("the power at %s is %g; it must be finite and not negative", shape.place(i), a.in[i])
		}
		return nil
	}
	i := kernels.FirstInvalid(a.in, -math.MaxFloat64)
	if i < 0 {
		return nil
	}
	if a.kind == complexValues {
		i /= 2
		return fmt.Errorf("the value at %s is %g; it must be finite", shape.place(i), complex(a.in[2*i], a.in[2*i+1]))
	}
	return fmt.Errorf("the value at %s is %g; it must be finite", shape.place(i), a.in[i])
}

// magnitude returns |y| at index i.
func (a *array) magnitude(i int) float64 {
	switch a.kind {
	case complexValues:
		return min(math.Hypot(a.in[2*i], a.in[2*i+1]), math.MaxFloat64)
	case powerValues:
		return math.Sqrt(a.in[i])
	}
	return math.Abs(a.in[i])
}

// readPower fills dst with |scale·y|², clamped, at the indices start, start+step, ...
func (a *array) readPower(dst []float64, start, step int, scale float64) {
	in := a.in[start:]
	if a.kind == complexValues {
		in = a.in[2*start:]
		for i := range dst {
			re, im := in[2*i*step]*scale, in[2*i*step+1]*scale
			dst[i] = kernel.Clamp(float64(re*re) + float64(im*im))
		}
		return
	}
	if step != 1 {
		for i := range dst {
			dst[i] = in[i*step]
		}
		in = dst
	}
	if a.kind == realValues {
		kernels.Square(dst, in, scale)
	} else {
		kernels.Rescale(dst, in, scale)
	}
}

// writeGain writes the output that the gains give, at the indices start, start+step, ...
func (a *array) writeGain(gain []float64, start, step int) {
	in, out := a.in[start:], a.out[start:]
	switch {
	case a.kind == complexValues:
		in, out = a.in[2*start:], a.out[2*start:]
		for i, g := range gain {
			out[2*i*step], out[2*i*step+1] = g*in[2*i*step], g*in[2*i*step+1]
		}
	case a.kind == realValues && step == 1:
		kernels.Multiply(out[:len(gain)], gain, in)
	case a.kind == realValues:
		for i, g := range gain {
			out[i*step] = g * in[i*step]
		}
	case step == 1:
		copy(out, gain)
	default:
		for i, g := range gain {
			out[i*step] = g
		}
	}
}

// writeUnchanged writes the output of a gain of 1 everywhere.
func (a *array) writeUnchanged() {
	if a.kind != powerValues {
		copy(a.out, a.in)
		return
	}
	for i := range a.out {
		a.out[i] = 1
	}
}
