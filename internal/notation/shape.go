package notation

import (
	"fmt"
	"slices"
	"strings"
)

// maxShapes bounds what a span of shapes may expand to.
const maxShapes = 10_000

// ParseShapeSpan reads a shape of which any axis may be a span, so that 2-4x1-2 stands
// for six. parse reads a plain one.
func ParseShapeSpan[S ~[]int](text string, parse func(string) (S, error)) ([]S, error) {
	var firsts, lasts []string
	for axis := range strings.SplitSeq(strings.NewReplacer("X", "x", "×", "x", "..", "-", ":", "-").Replace(text), "x") {
		first, last, isSpan := strings.Cut(axis, "-")
		if !isSpan || first == "" {
			first, last = axis, axis
		}
		firsts, lasts = append(firsts, first), append(lasts, last)
	}
	first, err := parse(strings.Join(firsts, "x"))
	if err != nil {
		return nil, err
	}
	last, err := parse(strings.Join(lasts, "x"))
	if err != nil {
		return nil, err
	}
	shapes := []S{nil}
	for axis := range first {
		if count := (last[axis] - first[axis] + 1) * len(shapes); count < 1 || count > maxShapes {
			return nil, fmt.Errorf("the span %s must run upward and hold at most %d shapes", text, maxShapes)
		}
		var longer []S
		for _, shape := range shapes {
			for n := first[axis]; n <= last[axis]; n++ {
				longer = append(longer, append(slices.Clone(shape), n))
			}
		}
		shapes = longer
	}
	return shapes, nil
}
