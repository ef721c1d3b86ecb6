package tune_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/tune"
)

var allPenalties = []penalty.Penalty{penalty.Abs, penalty.Log, penalty.Atan, penalty.Rat}

func TestEveryPenaltyAndKGetsTheCurveThatItHasAlone(t *testing.T) {
	noisy, _ := takesAt(1000, 10)
	s := tune.Settings{Exhaustive: true, Penalties: allPenalties, Probes: 1, Iterations: 5, Baseline: tune.NoBaseline}
	for k := range 8 {
		s.K = append(s.K, ogs.Shape{k + 1})
	}
	last := 0.0
	s.Progress = func(_ string, done float64) {
		if done < last {
			t.Errorf("the progress fell from %g to %g", last, done)
		}
		last = done
	}
	r := mustTune(t, noisy[0], s)
	seen, least := map[string]bool{}, math.Inf(1)
	for _, c := range r.Curves {
		seen[fmt.Sprint(c.Penalty, c.K)], least = true, min(least, c.MSE)
		alone := mustTune(t, noisy[0], tune.Settings{Penalties: []penalty.Penalty{c.Penalty}, K: []ogs.Shape{c.K}, Probes: 1, Iterations: 5, Baseline: tune.NoBaseline})
		if c.Lambda != alone.Lambda || !slices.Equal(c.Curve, alone.Curve) {
			t.Errorf("%v, K = %v: λ = %g, and alone %g", c.Penalty, c.K, c.Lambda, alone.Lambda)
		}
	}
	if len(seen) != 32 || len(r.Curves) != 32 || r.Tried != 32 || r.MSE != least {
		t.Errorf("%d curves of %d kinds; the MSE is %g, and the least %g", len(r.Curves), len(seen), r.MSE, least)
	}
}

func TestAnExhaustiveSearchCrossesEveryList(t *testing.T) {
	noisy, _ := takesAt(1000, 10)
	for _, c := range []struct {
		tune.Settings
		curves int
	}{
		{tune.Settings{K: []ogs.Shape{{3}, {2, 2}}, Penalties: allPenalties[:2]}, 4},
		{tune.Settings{K: []ogs.Shape{{4, 1}, {2, 2}}, Frames: []int{32, 64, 128}}, 6},
		{tune.Settings{K: []ogs.Shape{{3}}, Penalties: allPenalties, Betas: []float64{0.5, 1}}, 7}, // β is nothing to abs
		{tune.Settings{K: []ogs.Shape{{3}, {3}}, Blend: true}, 1},
		{tune.Settings{Domain: tune.Signal}, 12},
	} {
		c.Exhaustive, c.Probes, c.Iterations, c.Lambdas, c.LambdasOverSigma = true, 1, 5, []float64{0.3, 0.6, 1.2}, true
		if r := mustTune(t, noisy[0], c.Settings); len(r.Curves) != c.curves || len(r.Curves[0].Curve) != 3 {
			t.Errorf("K = %v: %d curves, want %d", c.K, len(r.Curves), c.curves)
		}
	}
}

func TestPooledCurvesAreTheMeansOfTheMembers(t *testing.T) {
	noisy, clean := takesAt(1000, 5, 10, 15)
	pooled, members := mustPool(t, noisy, clean, tune.Settings{
		Exhaustive: true, Penalties: allPenalties[:2], K: []ogs.Shape{{2}, {5}}, Probes: 1, Baseline: tune.NoBaseline,
		Lambdas: []float64{0.3, 0.6, 1.2}, LambdasOverSigma: true,
	})
	if len(pooled.Curves) != 4 {
		t.Fatalf("%d curves", len(pooled.Curves))
	}
	for i, c := range pooled.Curves {
		for j, p := range c.Curve {
			mean := 0.0
			for _, member := range members {
				mean += member.Curves[i].Curve[j].MSE / 3
			}
			if math.Abs(p.MSE/mean-1) > 1e-9 {
				t.Errorf("%v, K = %v, λ = %g: %g, want %g", c.Penalty, c.K, p.Lambda, p.MSE, mean)
			}
		}
	}
}
