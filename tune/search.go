package tune

import (
	"context"

	"github.com/ogstune/ogstune/tune/internal/search"
)

// searchJob starts a search from the seeds, which are made candidates of space.
func (t *tuner) searchJob(ctx context.Context, seeds []Filter) (search.Job, *search.Space) {
	space := &search.Space{Space: t.space, Lambdas: t.lambdas}
	job := search.Job{
		Baselines: []Baseline{t.Baseline}, Risks: t.risks, Method: t.Method, Blends: t.Blend, Workers: t.Workers,
		Refining: func() { t.progress.enter("refining λ", 0.75, 0.9) },
	}
	if t.Baseline == AutoBaseline {
		job.Baselines = t.likelyBaselines()
	}
	if t.MapShapes {
		job.CurvePoints = 20
	}
	if t.blur != nil {
		job.Brief, space.StandIn = true, t.blur.Reblurring(ctx)
	}
	job.Seeds = space.Candidates(seeds...)
	return job, space
}

func (t *tuner) tune(ctx context.Context, seeds []Filter) (*Result, error) {
	t.progress.enter("comparing filters", 0.05, 0.75)
	job, space := t.searchJob(ctx, seeds)
	choice, err := search.Run(ctx, job)
	if err != nil {
		return nil, err
	}
	result, err := t.result(choice)
	if err != nil {
		return nil, err
	}
	t.progress.enter("finishing", 0.9, 1)
	if t.Blend && !choice.PureNoise {
		if err := t.blend(ctx, result, choice); err != nil {
			return nil, err
		}
	}
	if t.MapShapes {
		shapes, err := choice.Compare(ctx, space.Candidates(space.ShapeGrid(result.Filter)...))
		if err != nil {
			return nil, err
		}
		result.ShapeMap = t.candidates(shapes)
	}
	t.advise(result, choice)
	return result, nil
}

// blend replaces the result's output by the best mix of several filters, if that is better.
func (t *tuner) blend(ctx context.Context, result *Result, c *search.Choice) error {
	terms, mix, err := c.Blend(ctx)
	if len(terms) == 0 {
		result.Notes = append(result.Notes, "No blend did better than the best single filter.")
		return err
	}
	for _, term := range terms {
		result.Blend = append(result.Blend, Term{Weight: term.Weight, Filter: t.filterAt(term.Candidate, term.Lambda)})
	}
	return t.setRisk(result, mix, c.Risks)
}
