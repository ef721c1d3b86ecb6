package decide

import (
	"context"
	"math"
	"slices"

	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/risk"
)

// WithSpline returns the baselines that a search should try: the usual ones, or where samples are
// unlike, the one spline on which the pilot does best, if it beats having none.
func WithSpline(ctx context.Context, nd *model.Data, usual []model.Baseline) ([]model.Baseline, error) {
	longest := nd.LongestSpline()
	if longest == 0 {
		return usual, nil
	}
	p, err := newPilot(ctx, nd)
	if err != nil {
		return nil, err
	}
	s := splineSearch{pilot: p, least: math.Inf(1)}
	if s.seeds, err = (domain.Space{Layout: nd.Layout}).Seeds(); err != nil {
		return nil, err
	}
	for span := longest; span >= int(model.MinSpan) && err == nil; span /= 2 {
		err = s.try(ctx, model.Spline(span))
	}
	for _, ratio := range []float64{math.Sqrt2, math.Sqrt(math.Sqrt2)} {
		around := float64(model.Span(s.best))
		for _, span := range []float64{around * ratio, around / ratio} {
			if err == nil && span >= float64(model.MinSpan) {
				err = s.try(ctx, model.Spline(int(span)))
			}
		}
	}
	if err == nil {
		err = s.try(ctx, model.NoBaseline)
	}
	if s.best == model.NoBaseline {
		return usual, err
	}
	return []model.Baseline{s.best}, err
}

type splineSearch struct {
	pilot
	best  model.Baseline
	least float64
}

// try judges a baseline alone, or with the best seed if that gains beyond chance: a search would
// take anything less for noise. The two best seeds on the first baseline stand for all on the others.
func (s *splineSearch) try(ctx context.Context, b model.Baseline) error {
	// What a filter and a finer spline may each gain by luck, in degrees of freedom.
	const filterLuck, splineLuck, chance, keptSeeds = 8, 1, 3, 2
	r, err := risk.NewSteadied(ctx, s.data, s.tiles, b, sure.Settings{Probes: max(1, min(4, (1<<13)/s.tiles.Samples())), Workers: s.data.Workers})
	if err != nil {
		return err
	}
	alone, err := typicalRisk(ctx, r)
	if err != nil {
		return err
	}
	freedom, lowest := r.NoisePower()/float64(len(r.Y)), alone.MSE
	risks := make([]float64, len(s.seeds))
	for i, f := range s.seeds {
		at, err := typicalRisk(ctx, r, f)
		if err != nil {
			return err
		}
		if risks[i] = at.MSE; alone.MSE-at.MSE > chance*r.GapStdError(alone, at) {
			lowest = min(lowest, at.MSE+filterLuck*freedom)
		}
	}
	for len(s.seeds) > keptSeeds {
		worst := slices.Index(risks, slices.Max(risks))
		s.seeds, risks = slices.Delete(s.seeds, worst, worst+1), slices.Delete(risks, worst, worst+1)
	}
	if b == model.NoBaseline && lowest < s.least || lowest+splineLuck*freedom < s.least {
		s.best, s.least = b, lowest
	}
	return nil
}
