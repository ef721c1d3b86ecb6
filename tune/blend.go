package tune

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/search"
)

// blend replaces the result's output by the best mix of several filters, if that is better.
func (t *tuner) blend(ctx context.Context, result *Result, c *search.Choice, ranked *search.Ranking) error {
	filters, members, err := t.blendMembers(ctx, ranked, c.Point.Lambda)
	if err != nil {
		return err
	}
	weights, err := ranked.Risks.Blend(ctx, members)
	if err != nil {
		return err
	}
	var terms []Term
	for i, weight := range weights {
		const negligible = 1e-4
		if weight > negligible {
			terms = append(terms, Term{Weight: weight, Filter: t.withLambda(domain.CloneFilter(filters[i]), members[i].Point.Lambda)})
		}
	}
	slices.SortStableFunc(terms, func(a, b Term) int { return cmp.Compare(b.Weight, a.Weight) })
	points, err := c.Risks.Curve(ctx, c.Risks.Sum(terms, c.Risks.Kept), []float64{0})
	if err != nil {
		return err
	}
	if len(terms) == 0 || points[0].MSE >= c.Point.MSE {
		result.Notes = append(result.Notes, "No blend did better than the best single filter.")
		return nil
	}
	result.Blend = terms
	return t.setRisk(result, points[0], c.Risks)
}

// blendMembers picks filters that are good and unlike each other, since a mix
// gains only where their errors differ: the best two of each transform, each
// at its own λ, or the first few at one on either side. The chosen λ is among them.
func (t *tuner) blendMembers(ctx context.Context, ranked *search.Ranking, chosen float64) (filters []Filter, members []sure.Member, err error) {
	const perFrame, mostFilters, doubled = 2, 10, 4
	taken := map[string]int{}
	for _, e := range ranked.LeadersFirst() {
		f, _ := t.space.Polished(e.Filter)
		anyDepth := f // another wavelet level changes little
		anyDepth.Levels = 0
		kind := fmt.Sprint(f.Domain, anyDepth.Describe().Parameters)
		limit := perFrame
		if len(t.Frames) == 1 || len(t.FrameShapes) == 1 || len(taken) <= 1 && f.Describe().Parameters == nil {
			limit = mostFilters // nothing else offers variety
		}
		if taken[kind] >= limit || slices.ContainsFunc(filters, func(g Filter) bool { return domain.SameFilter(f, g) }) {
			continue
		}
		taken[kind]++
		lambdas := []float64{e.Best.Lambda}
		if t.lambdas == nil && len(filters) < 2*doubled {
			lambdas = []float64{numeric.RoundLambda(0.75 * e.Best.Lambda), numeric.RoundLambda(1.1 * e.Best.Lambda)}
		}
		if e == ranked.Leader() && !slices.Contains(lambdas, chosen) {
			lambdas = append(lambdas, chosen)
		}
		trial, err := ranked.Risks.Trial(f)
		if err != nil {
			return nil, nil, err
		}
		points, err := ranked.Risks.Curve(ctx, trial.Denoiser, lambdas)
		if err != nil {
			return nil, nil, err
		}
		trial.Release()
		for _, p := range points {
			f.LambdaOverSigma = p.Lambda
			filters = append(filters, f)
			members = append(members, sure.Member{Denoiser: ranked.Risks.Sum([]Term{{Weight: 1, Filter: f}}, 0), Point: ranked.Risks.AsMember(p)})
		}
		if len(filters) >= mostFilters+doubled {
			break
		}
	}
	return filters, members, nil
}
