package tune_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune"
)

func diagnosticOf(r *tune.Result, code tune.DiagnosticCode) string {
	if i := slices.IndexFunc(r.Diagnostics, func(d tune.Diagnostic) bool { return d.Code == code }); i >= 0 {
		return r.Diagnostics[i].Text
	}
	return ""
}

func TestOneWildValueNeitherCleansNorSpoils(t *testing.T) {
	const n, at, sigma = 2000, 700, 0.3
	clean, noise := synth.Bursts(n, 1), synth.White(n, 2)
	errorWith := func(wild float64, despike bool) float64 {
		y := make([]float64, n)
		for i := range y {
			y[i] = clean[i] + sigma*noise[i]
		}
		y[at] += wild
		s := quickSearch()
		s.Sigma, s.Repairs.Despike = sigma, despike
		r := mustTune(t, tune.Data{Real: y}, *s)
		if text := diagnosticOf(r, tune.CodeAlreadyClean); text != "" {
			t.Errorf("a value of %g: %s", wild, text)
		}
		sum := 0.0
		for i, v := range must(r.Output().Data(t.Context())).Real {
			if i != at {
				sum += (v - clean[i]) * (v - clean[i])
			}
		}
		return sum
	}
	without := errorWith(0, false)
	errorWith(1e5, false)
	for _, wild := range []float64{1e5, 1e12, 1e20, 9.9e37} {
		if got := errorWith(wild, true); !(got < 1.1*without) {
			t.Errorf("beside %g the error of the other samples is %g, and without it %g", wild, got, without)
		}
	}
}

func TestCosmicRaysAreRemovedOrListed(t *testing.T) {
	y := synth.White(1500, 3)
	for i := range y {
		y[i] = 400 + 7*y[i]
		for top, width := range map[float64]float64{150: 14, 800: 3, 1100: 2, 1340: 1.5} {
			y[i] += 600 / (1 + math.Pow((float64(i)-top)/width, 2))
		}
	}
	rays := map[string]int{"200": 200, "400": 400, "601": 601}
	for at, height := range map[int]float64{200: 900, 400: 1200, 401: 500, 600: 400, 601: 1500, 602: 300} {
		y[at] += height
	}
	s := quickSearch()
	s.Repairs.Despike = true
	r := mustTune(t, tune.Data{Real: y}, *s)
	x, kept := must(r.Output().Data(t.Context())).Real, diagnosticOf(r, tune.CodePeaksKept)
	for name, at := range rays {
		if isRemoved := x[at] < 500; isRemoved == strings.Contains(kept, name) {
			t.Errorf("the ray at %d is now %.0f, and the warning is %q", at, x[at], kept)
		}
	}
	if x[1340] < 900 || strings.Contains(kept, "800") {
		t.Errorf("a line fell to %.0f, or a broad one is listed: %q", x[1340], kept)
	}
}
