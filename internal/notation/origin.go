package notation

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"
)

// An Origin finds the index, along each axis, of one sample of a row-major kernel.
type Origin func(kernel []float64, shape []int) []int

// ParseOrigin reads first, center, peak, or an index for each axis.
func ParseOrigin(text string) (Origin, error) {
	switch strings.ToLower(text) {
	case "first":
		return func(_ []float64, shape []int) []int { return make([]int, len(shape)) }, nil
	case "center", "centre":
		return center, nil
	case "peak":
		return peak, nil
	}
	origin, err := ListOf(WholeNumber(0, math.MaxInt32))(text)
	if err != nil {
		return nil, errors.New("it must be first, center, peak, auto, or an index from 0 for each axis, as in 12 or 4,4")
	}
	return func([]float64, []int) []int { return origin }, nil
}

func center(_ []float64, shape []int) (origin []int) {
	for _, length := range shape {
		origin = append(origin, (length-1)/2)
	}
	return origin
}

func peak(kernel []float64, shape []int) (origin []int) {
	at := slices.Index(kernel, slices.MaxFunc(kernel, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) }))
	stride := len(kernel)
	for _, length := range shape {
		stride /= length
		origin = append(origin, at/stride%length)
	}
	return origin
}
