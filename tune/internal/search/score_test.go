package search

import (
	"testing"

	"github.com/ogstune/ogstune/sure"
)

func TestARiskThatCannotBeTrueDoesNotWin(t *testing.T) {
	sound := sure.Point{MSE: 0.05, StdError: 0.02, Divergence: 0.1}
	for name, c := range map[string]struct {
		rival      sure.Point
		wary, wins bool
	}{
		"negative by chance":     {sure.Point{MSE: -0.03, StdError: 0.02}, true, true},
		"negative beyond chance": {sure.Point{MSE: -0.2, StdError: 0.02}, true, false},
		"under a given σ":        {sure.Point{MSE: -0.2, StdError: 0.02}, false, true},
		"wild":                   {sure.Point{MSE: -40, StdError: 90, Divergence: -20}, false, false},
	} {
		r := ranking{wary: c.wary, entries: []*entry{{best: c.rival}, {best: sound}}}
		if r.sort(); (r.leader().best.MSE == c.rival.MSE) != c.wins {
			t.Errorf("%s: the leader has a risk of %g", name, r.leader().best.MSE)
		}
	}
}
