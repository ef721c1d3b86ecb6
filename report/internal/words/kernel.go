package words

import (
	"slices"

	"github.com/ogstune/ogstune/tune"
)

// Kernel describes that of a deconvolution; it is empty for nil.
func Kernel(d *tune.Deconvolution) string {
	switch {
	case d == nil:
		return ""
	case len(d.Kernel) == 1:
		return "one sample, which only scales"
	}
	origin := "index " + d.OriginText() + ", counting from 0"
	if slices.EqualFunc(d.Origin, d.Shape, func(at, n int) bool { return at == (n-1)/2 }) {
		origin = "the centre (index " + d.OriginText() + ")"
	}
	if !slices.ContainsFunc(d.Origin, func(at int) bool { return at != 0 }) {
		origin = "the first"
	}
	return d.Shape.String() + " samples, with the origin at " + origin
}
