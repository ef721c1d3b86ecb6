package search_test

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/repair"
	"github.com/ogstune/ogstune/tune/internal/risk"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/search"
)

// scaling is y/(1 + λ): a candidate that is no OGS filter, and whose best λ is known.
type scaling struct{ y []float64 }

func (scaling) Description() string                                   { return "scaling" }
func (scaling) Strengths() search.Strengths                           { return search.Strengths{Typical: 1} }
func (s scaling) Transform(*risk.Estimator) (domain.Transform, error) { return s, nil }
func (scaling) Margins() domain.Margins                               { return domain.Margins{} }

func (scaling) Analyze(x domain.Excerpt, _ domain.Analysis, _ *domain.Workspace) domain.Analysis {
	return scaling{x.Values}
}

func (s scaling) Shrink(dst []float64, lambda, _ float64, _ *domain.Workspace) error {
	floats.ScaleTo(dst, 1/(1+lambda), s.y)
	return nil
}

// In a white Gaussian signal of power 4σ², nothing beats scaling by 4/5, which leaves 0.8σ².
func TestAnyDenoiserIsRankedBesideOGS(t *testing.T) {
	const n = 20000
	in, err := samples.NewInput(samples.Data{Real: floats.AddScaledTo(make([]float64, n), synth.White(n, 1), 2, synth.White(n, 2))}, 1)
	if err != nil {
		t.Fatal(err)
	}
	data, err := model.New(in, repair.Log{}, 1)
	if err != nil {
		t.Fatal(err)
	}
	if err := data.Measure(t.Context(), model.Request{Sigma: 1}); err != nil {
		t.Fatal(err)
	}
	space := search.Space{Space: domain.Space{Layout: in.Layout, Pins: domain.Pins{K: []ogs.Shape{{1}, {2}}}}}
	seeds, err := space.Seeds()
	if err != nil {
		t.Fatal(err)
	}
	c, err := search.Run(t.Context(), search.Job{
		Seeds: append(space.Candidates(seeds...), scaling{}), Baselines: []model.Baseline{model.NoBaseline},
		Risks: func(ctx context.Context, b model.Baseline, _ bool) (*risk.Estimator, error) {
			return risk.New(ctx, data, samples.WholeData(in.Layout), b, nil, sure.Settings{})
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	if c.Description() != "scaling" || math.Abs(c.Point.Lambda-0.25) > 0.02 || math.Abs(c.Point.MSE-0.8) > 0.01 {
		t.Errorf("%s wins at λ = %g, with a risk of %g", c.Description(), c.Point.Lambda, c.Point.MSE)
	}
	if others := c.RunnersUp(); len(others) != 2 || others[0].Tied {
		t.Errorf("%d runners-up: %v", len(others), others)
	}
}
