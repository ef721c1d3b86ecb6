package tune

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/sure"
)

// blend replaces the result's output by the best mix of several filters, if that is better.
func (t *tuner) blend(ctx context.Context, result *Result, c *choice, ranked *ranking) error {
	filters, members, err := t.blendMembers(ctx, ranked, c.point.Lambda)
	if err != nil {
		return err
	}
	weights, err := ranked.risks.Blend(ctx, members)
	if err != nil {
		return err
	}
	var terms []Term
	for i, weight := range weights {
		const negligible = 1e-4
		if weight > negligible {
			terms = append(terms, Term{weight, t.withLambda(filters[i].clone(), members[i].Point.Lambda)})
		}
	}
	slices.SortStableFunc(terms, func(a, b Term) int { return cmp.Compare(b.Weight, a.Weight) })
	points, err := c.risks.Curve(ctx, c.risks.sum(terms, c.risks.kept), []float64{0})
	if err != nil {
		return err
	}
	if len(terms) == 0 || points[0].MSE >= c.point.MSE {
		result.Notes = append(result.Notes, "No blend did better than the best single filter.")
		return nil
	}
	result.Blend = terms
	return t.setRisk(result, points[0], c.risks)
}

// leadersFirst lists the filters best first, but starts with the best of each family that is
// not far behind: a search tries so many frames that they would crowd out the rest.
func (r *ranking) leadersFirst() []*rankedFilter {
	const farBehind = 0.5
	var leaders, rest []*rankedFilter
	for _, e := range r.filters {
		seen := slices.ContainsFunc(leaders, func(l *rankedFilter) bool { return sameDomain(l.Filter, e.Filter) && l.Across == e.Across })
		if seen || leaders != nil && trails(e.best, leaders[0].best, farBehind) {
			rest = append(rest, e)
		} else {
			leaders = append(leaders, e)
		}
	}
	return append(leaders, rest...)
}

// blendMembers picks filters that are good and unlike each other, since a mix
// gains only where their errors differ: the best two of each transform, each
// at its own λ, or the first few at one on either side. The chosen λ is among them.
func (t *tuner) blendMembers(ctx context.Context, ranked *ranking, chosen float64) (filters []Filter, members []sure.Member, err error) {
	const perFrame, mostFilters, doubled = 2, 10, 4
	taken := map[string]int{}
	for _, e := range ranked.leadersFirst() {
		f, _ := e.domain().polished(t.space, e.Filter)
		anyDepth := f // another wavelet level changes little
		anyDepth.Levels = 0
		kind := fmt.Sprint(f.Domain, anyDepth.Describe().Parameters)
		limit := perFrame
		if len(t.Frames) == 1 || len(t.FrameShapes) == 1 || len(taken) <= 1 && f.Describe().Parameters == nil {
			limit = mostFilters // nothing else offers variety
		}
		if taken[kind] >= limit || slices.ContainsFunc(filters, func(g Filter) bool { return sameFilter(f, g) }) {
			continue
		}
		taken[kind]++
		lambdas := []float64{e.best.Lambda}
		if t.lambdas == nil && len(filters) < 2*doubled {
			lambdas = []float64{numeric.RoundLambda(0.75 * e.best.Lambda), numeric.RoundLambda(1.1 * e.best.Lambda)}
		}
		if e == ranked.leader() && !slices.Contains(lambdas, chosen) {
			lambdas = append(lambdas, chosen)
		}
		trial, err := ranked.risks.trial(f)
		if err != nil {
			return nil, nil, err
		}
		points, err := ranked.risks.Curve(ctx, trial.denoiser, lambdas)
		if err != nil {
			return nil, nil, err
		}
		trial.release()
		for _, p := range points {
			f.LambdaOverSigma = p.Lambda
			filters = append(filters, f)
			members = append(members, sure.Member{Denoiser: ranked.risks.sum([]Term{{1, f}}, 0), Point: ranked.risks.asMember(p)})
		}
		if len(filters) >= mostFilters+doubled {
			break
		}
	}
	return filters, members, nil
}
