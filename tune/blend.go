package tune

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/sure"
)

// blend replaces the result's output by the best mix of several filters, if that is better.
func (t *tuner) blend(ctx context.Context, result *Result, c *choice, ranked *ranking) error {
	filters, members, err := t.blendMembers(ctx, ranked, c.point.Lambda)
	if err != nil {
		return err
	}
	weights, err := ranked.rig.Blend(ctx, members)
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
	points, err := c.rig.Curve(ctx, c.rig.mix(terms), []float64{0})
	if err != nil {
		return err
	}
	if len(terms) == 0 || points[0].MSE >= c.point.MSE {
		result.Notes = append(result.Notes, "No blend did better than the best single filter.")
		return nil
	}
	result.Blend = terms
	return t.setRisk(result, points[0], c.rig)
}

// blendMembers picks filters that are good and unlike each other, since a mix
// gains only where their errors differ: the best two of each frame length, each
// at its own λ, or the first few at one on either side. The chosen λ is among them.
func (t *tuner) blendMembers(ctx context.Context, ranked *ranking, chosen float64) (filters []Filter, members []sure.Member, err error) {
	const perFrame, mostFilters, doubled = 2, 10, 4
	taken := map[int]int{}
	for _, e := range ranked.entries {
		f := e.Filter
		if f.Domain == STFT && t.space.triesShifts() {
			f.Shifts = 2
		}
		limit := perFrame
		if len(t.Frames) == 1 || len(taken) <= 1 && f.Domain == Signal {
			limit = mostFilters // nothing else offers variety
		}
		if taken[f.Frame] >= limit || slices.ContainsFunc(filters, func(g Filter) bool { return sameFilter(f, g) }) {
			continue
		}
		taken[f.Frame]++
		lambdas := []float64{e.best.Lambda}
		if t.lambdas == nil && len(filters) < 2*doubled {
			lambdas = []float64{numeric.RoundLambda(0.75 * e.best.Lambda), numeric.RoundLambda(1.1 * e.best.Lambda)}
		}
		if e == ranked.leader() && !slices.Contains(lambdas, chosen) {
			lambdas = append(lambdas, chosen)
		}
		trial, err := ranked.rig.trial(f)
		if err != nil {
			return nil, nil, err
		}
		points, err := ranked.rig.Curve(ctx, trial, lambdas)
		if err != nil {
			return nil, nil, err
		}
		trial.release()
		for _, p := range points {
			f.LambdaOverSigma = p.Lambda
			filters = append(filters, f)
			members = append(members, sure.Member{Denoiser: ranked.rig.sum([]Term{{1, f}}), Point: ranked.rig.asMember(p)})
		}
		if len(filters) >= mostFilters+doubled {
			break
		}
	}
	return filters, members, nil
}

// mix is the output of a blend: its sum, with the rig's share of the input.
func (r *rig) mix(terms []Term) sure.Denoiser {
	sum := r.sum(terms)
	return sure.Func(func(dst, y []float64, _ float64) error {
		err := sum.Denoise(dst, y, 0)
		mixBack(dst, y, r.kept, nil)
		return err
	})
}

// sum is a weighted sum of filters, each at its own λ. It keeps no analysis, so
// that a blend needs the memory of one filter.
func (r *rig) sum(terms []Term) sure.Denoiser {
	return sure.Func(func(dst, y []float64, _ float64) error {
		clear(dst)
		part := make([]float64, len(dst))
		for _, term := range terms {
			t, err := r.trial(term.Filter)
			if err != nil {
				return err
			}
			if err := t.shrink(part, y, term.LambdaOverSigma); err != nil {
				return err
			}
			t.release()
			floats.AddScaled(dst, term.Weight, part)
		}
		return nil
	})
}
