package tune

import (
	"cmp"
	"reflect"

	"github.com/ogstune/ogstune/ogs"
)

// resolve fills in f's defaults for data of this layout, and checks that it suits them.
func (l layout) resolve(f Filter) (Filter, error) {
	f = f.clone()
	f.Domain = f.impliedDomain(&l)
	f.Iterations = cmp.Or(f.Iterations, ogs.DefaultIterations)
	f.Beta = cmp.Or(f.Beta, new(1.0))
	f.Shifts = max(f.Shifts, 1)
	return f.domain().complete(f, l)
}

// withKOfSamples checks that f's K runs along the data's own axes.
func (l layout) withKOfSamples(f Filter) (Filter, error) {
	if len(f.K) != l.rank() {
		if !l.fitsSamples(f.K) {
			return f, settingsErrorf("K = %v has rank %d, but the data are %s", f.K, len(f.K), l.describe())
		}
		f.K = l.squeeze(f.K)
	}
	return f, nil
}

// fitsSamples reports whether k is a group shape for the samples themselves. It
// may have an axis of length 1 wherever the data were given one.
func (l layout) fitsSamples(k ogs.Shape) bool {
	return len(k) == l.rank() || len(k) == len(l.given) && l.squeeze(k).Size() == k.Size()
}

func (l layout) squeeze(k ogs.Shape) ogs.Shape {
	var kept ogs.Shape
	for axis, n := range l.given {
		if n > 1 {
			kept = append(kept, k[axis])
		}
	}
	return kept
}

func (l layout) describe() string {
	return []string{"real", "complex"}[l.parts-1] + " of shape " + l.shape.String()
}

// sameFilter reports whether two resolved filters differ in λ alone.
func sameFilter(a, b Filter) bool {
	a.Lambda, a.LambdaOverSigma = b.Lambda, b.LambdaOverSigma
	return reflect.DeepEqual(a, b)
}
