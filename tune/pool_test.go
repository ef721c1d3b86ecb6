package tune_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

func TestPoolFollowsTheMethod(t *testing.T) {
	const members, n, sigma = 3, 10000, 0.1
	var set []tune.Data
	for seed := range uint64(members) {
		set = append(set, tune.Data{Real: floats.AddScaledTo(make([]float64, n), synth.Bursts(n, seed), sigma, synth.White(n, seed+10))})
	}
	for _, method := range []tune.Method{tune.LCurve, tune.Discrepancy} {
		s := tune.Settings{Sigma: sigma, K: []ogs.Shape{{5}}, Method: method}
		var results []*tune.Result
		mean := 0.0
		for _, data := range set {
			r := mustTune(t, data, s)
			results, mean = append(results, r), mean+r.Lambda/members
		}
		pooled, err := tune.Pool(t.Context(), results, func(i int) (tune.Data, *tune.Settings, error) { return set[i], &s, nil }, &s)
		if err != nil {
			t.Fatal(err)
		}
		if pooled.Method != method || math.Abs(pooled.Lambda/mean-1) > 0.15 {
			t.Errorf("%v: λ = %g by %v; the members have %g", method, pooled.Lambda, pooled.Method, mean)
		}
		residual := 0.0
		for _, data := range set {
			residual = math.Hypot(residual, floats.Distance(applied(t, data, pooled.Recipe), data.Real, 2)/math.Sqrt(members*n))
		}
		if method == tune.Discrepancy && math.Abs(residual/sigma-1) > 0.02 {
			t.Errorf("the residual is %g, want %g", residual, sigma)
		}
	}
}
