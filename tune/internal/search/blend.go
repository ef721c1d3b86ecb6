package search

import (
	"cmp"
	"context"
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/risk"
)

// A Term is one candidate of a blend.
type Term struct {
	Candidate
	Weight, Lambda float64
}

// Blend returns the mix of least risk, heaviest first, and its risk. It is empty if it does no better than the choice.
func (c *Choice) Blend(ctx context.Context) (terms []Term, _ sure.Point, _ error) {
	all, members, err := c.ranked.blendMembers(ctx, c.Point.Lambda)
	if err != nil {
		return nil, sure.Point{}, err
	}
	weights, err := c.ranked.risks().Blend(ctx, members)
	if err != nil {
		return nil, sure.Point{}, err
	}
	for i, weight := range weights {
		const negligible = 1e-4
		if weight > negligible {
			terms = append(terms, Term{all[i], weight, members[i].Point.Lambda})
		}
	}
	slices.SortStableFunc(terms, func(a, b Term) int { return cmp.Compare(b.Weight, a.Weight) })
	parts := make([]risk.Term, len(terms))
	for i, term := range terms {
		parts[i] = risk.Term{Weight: term.Weight, Lambda: term.Lambda}
		if parts[i].Transform, err = term.Transform(c.Risks); err != nil {
			return nil, sure.Point{}, err
		}
	}
	mix, err := c.Risks.OfSum(ctx, parts)
	if err != nil || mix.MSE >= c.Point.MSE {
		return nil, sure.Point{}, err
	}
	return terms, mix, nil
}

// blendMembers picks candidates that are good and unlike each other, since a mix
// gains only where their errors differ: the best two of each kind, each
// at its own λ, or the first few at one on either side. The chosen λ is among them.
func (r *ranking) blendMembers(ctx context.Context, chosen float64) (candidates []Candidate, members []sure.Member, _ error) {
	const perKind, most, doubled = 2, 10, 4
	taken, seen := map[string]int{}, map[string]bool{}
	for _, e := range r.leadersFirst() {
		c, limit := newEntry(kinOf(e.Candidate).polished()), perKind
		if c.onlyKind || len(taken) <= 1 && c.bare {
			limit = most // nothing else offers variety
		}
		if taken[c.kind] >= limit || seen[c.description] {
			continue
		}
		taken[c.kind]++
		seen[c.description] = true
		lambdas := []float64{e.best.Lambda}
		if c.Strengths().Only == nil && len(members) < 2*doubled {
			lambdas = []float64{numeric.RoundLambda(0.75 * e.best.Lambda), numeric.RoundLambda(1.1 * e.best.Lambda)}
		}
		if e == r.leader() && !slices.Contains(lambdas, chosen) {
			lambdas = append(lambdas, chosen)
		}
		transform, err := c.Transform(r.risks())
		if err != nil {
			return nil, nil, err
		}
		own, err := r.risks().Members(ctx, transform, lambdas)
		if err != nil {
			return nil, nil, err
		}
		candidates, members = append(candidates, slices.Repeat([]Candidate{c.Candidate}, len(own))...), append(members, own...)
		if len(members) >= most+doubled {
			break
		}
	}
	return candidates, members, nil
}

// leadersFirst lists the entries best first, but starts with the best of each branch that is
// not far behind: a search tries so many frames that they would crowd out the rest.
func (r *ranking) leadersFirst() []*entry {
	const farBehind = 0.5
	var leaders, rest []*entry
	for _, e := range r.entries {
		if slices.ContainsFunc(leaders, func(l *entry) bool { return l.branch == e.branch }) || leaders != nil && trails(e, leaders[0], farBehind) {
			rest = append(rest, e)
		} else {
			leaders = append(leaders, e)
		}
	}
	return append(leaders, rest...)
}
