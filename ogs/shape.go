package ogs

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Shape is the length of each axis of an array or a group. Arrays are flat and
// row-major: the last axis varies fastest.
type Shape []int

// ParseShape reads a group shape such as "5", "8x2" or "3x3x3".
func ParseShape(text string) (Shape, error) {
	var shape Shape
	for field := range strings.SplitSeq(strings.NewReplacer("X", "x", "×", "x").Replace(text), "x") {
		n, err := strconv.Atoi(strings.TrimSpace(field))
		if err != nil {
			return nil, fmt.Errorf("%q is not a group shape: write whole numbers, as in 5, 8x2 or 3x3x3", text)
		}
		shape = append(shape, n)
	}
	if err := shape.validateGroup(); err != nil {
		return nil, err
	}
	return shape, nil
}

// String returns the form that ParseShape reads, such as "8x2".
func (s Shape) String() string {
	fields := make([]string, len(s))
	for i, n := range s {
		fields[i] = strconv.Itoa(n)
	}
	return strings.Join(fields, "x")
}

// Size returns the number of cells, or math.MaxInt if that overflows.
// It is zero if there is no axis, or one that is not positive.
func (s Shape) Size() int {
	size := min(len(s), 1)
	for _, n := range s {
		switch {
		case n <= 0:
			return 0
		case size > 1 && size > math.MaxInt/n:
			size = math.MaxInt
		default:
			size *= n
		}
	}
	return size
}

func (s Shape) validateGroup() error {
	switch size := s.Size(); {
	case len(s) == 0:
		return fmt.Errorf("the group shape K is missing")
	case len(s) > MaxRank:
		return fmt.Errorf("the group shape %s has %d axes; the limit is %d", s.String(), len(s), MaxRank)
	case size == 0:
		return fmt.Errorf("the group shape %s must be at least 1 along each axis", s.String())
	case size > MaxGroupSize:
		return fmt.Errorf("the group shape %s is too large; the limit is %d cells", s.String(), MaxGroupSize)
	}
	return nil
}

// place names the cell at a flat index, for an error message.
func (s Shape) place(index int) string {
	if len(s) < 2 {
		return fmt.Sprintf("index %d", index)
	}
	at := make([]int, len(s))
	for axis, rest := len(s)-1, index; axis >= 0; axis-- {
		at[axis], rest = rest%s[axis], rest/s[axis]
	}
	return fmt.Sprintf("index %d (cell %v of %s, from 0)", index, at, s.String())
}
