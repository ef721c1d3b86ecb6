// Package array holds what the file formats share: the array in memory, the
// limits on its size, and the conversion of stored numbers to float64.
package array

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/numeric"
)

// An Array is row-major. Exactly one of Real and Complex is not nil.
type Array struct {
	Shape   []int
	Real    []float64
	Complex []complex128
}

// New returns an array of zeros. The shape must have passed Count.
func New(shape []int, isComplex bool) Array {
	a := Array{Shape: shape}
	if isComplex {
		a.Complex = heap.Make[complex128](Product(shape))
	} else {
		a.Real = heap.Make[float64](Product(shape))
	}
	adviseHugePages(a.Floats())
	return a
}

// Product returns the number of cells in shape.
func Product(shape []int) int {
	n := 1
	for _, length := range shape {
		n *= length
	}
	return n
}

// Size returns the number of values.
func (a Array) Size() int { return len(a.Real) + len(a.Complex) }

// IsComplex reports whether the values are in Complex.
func (a Array) IsComplex() bool { return a.Complex != nil }

// Floats returns the values without copying; a complex one is its real part and then its imaginary part.
func (a Array) Floats() []float64 {
	if a.IsComplex() {
		return numeric.Floats(a.Complex)
	}
	return a.Real
}

// Squeeze returns the same values without the axes of length 1. One axis always remains.
func (a Array) Squeeze() Array {
	a.Shape = slices.DeleteFunc(slices.Clone(a.Shape), func(n int) bool { return n == 1 })
	if len(a.Shape) == 0 {
		a.Shape = []int{1}
	}
	return a
}

// Split returns one array for each index along axis, without that axis.
// An array of rank 1 is a single channel, and gives itself.
func (a Array) Split(axis int) []Array {
	if len(a.Shape) <= 1 {
		return []Array{a}
	}
	shape := slices.Delete(slices.Clone(a.Shape), axis, axis+1)
	parts := make([]Array, a.Shape[axis])
	for c := range parts {
		parts[c] = New(shape, a.IsComplex())
	}
	eachRun(a, parts, axis, func(whole, part []float64) { copy(part, whole) })
	return parts
}

// Join undoes Split. The parts have one shape; a single part comes back as it is.
func Join(parts []Array, axis int) Array {
	if len(parts) == 1 {
		return parts[0]
	}
	a := New(slices.Insert(slices.Clone(parts[0].Shape), axis, len(parts)), parts[0].IsComplex())
	eachRun(a, parts, axis, func(whole, part []float64) { copy(whole, part) })
	return a
}

// eachRun pairs each contiguous run of a with its place in one of the parts.
func eachRun(a Array, parts []Array, axis int, visit func(whole, part []float64)) {
	run := Product(a.Shape[axis+1:])
	if a.IsComplex() {
		run *= 2
	}
	whole := a.Floats()
	for start := 0; len(whole) > 0; start += run {
		for c := range parts {
			visit(whole[:run], parts[c].Floats()[start:start+run])
			whole = whole[run:]
		}
	}
}

// FirstNonFinite returns the index of the first NaN or infinity in x, or -1.
func FirstNonFinite(x []float64) int {
	// v-v is zero unless v is not finite, so eight values need only one branch.
	start := 0
	for ; start+8 <= len(x); start += 8 {
		b := (*[8]float64)(x[start:])
		if sum := (b[0] + b[1] + (b[2] + b[3])) + (b[4] + b[5] + (b[6] + b[7])); sum-sum != 0 {
			break // or the sum overflowed
		}
	}
	for i, v := range x[start:] {
		if v-v != 0 {
			return start + i
		}
	}
	return -1
}

// FirstInfinite returns the index of the first infinity in x, or -1.
func FirstInfinite(x []float64) int {
	if start := FirstNonFinite(x); start >= 0 {
		if i := slices.IndexFunc(x[start:], func(v float64) bool { return math.IsInf(v, 0) }); i >= 0 {
			return start + i
		}
	}
	return -1
}

// FormatShape writes a shape as in "3×5".
func FormatShape(shape []int) string {
	if len(shape) == 0 {
		return "scalar"
	}
	lengths := make([]string, len(shape))
	for i, n := range shape {
		lengths[i] = strconv.Itoa(n)
	}
	return strings.Join(lengths, "×")
}

// CheckFinite names the place of the first NaN or infinity, if there is one.
func (a Array) CheckFinite() error { return Refuse(a, FirstNonFinite(a.Floats())) }

// RefuseInfinity names the place of the first infinity, if there is one.
func RefuseInfinity(a Array) error { return Refuse(a, FirstInfinite(a.Floats())) }

// Refuse names the place and value of a.Floats()[i]. It returns nil if i is negative.
func Refuse(a Array, i int) error {
	if i < 0 {
		return nil
	}
	value := a.Floats()[i]
	if a.IsComplex() {
		i /= 2
	}
	place := fmt.Sprintf("row %d", i+1)
	if len(a.Shape) == 2 {
		place = fmt.Sprintf("row %d, column %d", i/a.Shape[1]+1, i%a.Shape[1]+1)
	} else if len(a.Shape) > 2 {
		index := make([]string, len(a.Shape))
		for axis, n := range slices.Backward(a.Shape) {
			index[axis], i = strconv.Itoa(i%n+1), i/n
		}
		place = "position (" + strings.Join(index, ", ") + ")"
	}
	if math.IsNaN(value) {
		return fmt.Errorf("%s (counting from 1) is NaN", place)
	}
	return fmt.Errorf("%s (counting from 1) is %v; correct it, or make it NaN if the value is missing", place, value)
}
