package domain

import (
	"cmp"
	"reflect"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// Resolve fills in f's defaults for data of this layout, and checks that it suits them.
func Resolve(l samples.Layout, f Filter) (Filter, error) {
	f = CloneFilter(f)
	f.Domain = implied(f, &l)
	f.Iterations = cmp.Or(f.Iterations, ogs.DefaultIterations)
	f.Beta = cmp.Or(f.Beta, new(1.0))
	f.Shifts = max(f.Shifts, 1)
	return f.domain().complete(f, l)
}

// withKOfSamples checks that f's K runs along the data's own axes.
func withKOfSamples(l samples.Layout, f Filter) (Filter, error) {
	if len(f.K) != l.Rank() {
		if !l.FitsSamples(f.K) {
			return f, diag.SettingsErrorf("K = %v has rank %d, but the data are %s", f.K, len(f.K), l.Describe())
		}
		f.K = l.Squeeze(f.K)
	}
	return f, nil
}

// SameFilter reports whether two resolved filters differ in λ alone.
func SameFilter(a, b Filter) bool {
	a.Lambda, a.LambdaOverSigma = b.Lambda, b.LambdaOverSigma
	return reflect.DeepEqual(a, b)
}
