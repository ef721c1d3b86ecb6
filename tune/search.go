package tune

import (
	"context"

	"github.com/ogstune/ogstune/tune/internal/decide"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/risk"
	"github.com/ogstune/ogstune/tune/internal/search"
)

// searchSpace makes candidates of the filters that the settings leave open.
func (t *tuner) searchSpace(ctx context.Context) *search.Space {
	standIn := func(f Filter, r *risk.Estimator) (domain.Transform, error) { return t.transform(ctx, f, r) }
	return &search.Space{Space: t.space, Lambdas: t.lambdas, StandIn: standIn}
}

// transform returns the denoiser whose risk on r is that of f, which may have been resolved for other data.
func (t *tuner) transform(ctx context.Context, f Filter, r *risk.Estimator) (domain.Transform, error) {
	if f.Period != 0 && t.ownPeriod >= float64(f.Frame) && t.ownPeriod > 0 {
		f.Period = t.ownPeriod
	}
	f, err := domain.Resolve(t.data.Layout, f)
	if err != nil {
		return nil, err
	} else if t.blur != nil {
		return t.blur.Reblurring(ctx, f, r), nil
	}
	return domain.NewTransform(f, r.Tiles.Layout)
}

// searchJob starts a search from the seeds, which are made candidates of space.
func (t *tuner) searchJob(space *search.Space, seeds []Filter) search.Job {
	job := search.Job{
		Baselines: []Baseline{t.Baseline}, Risks: t.risks, Method: t.Method, Blends: t.Blend, Brief: t.brief || t.blur != nil, Workers: t.Workers,
		Wary:     t.data.Noise.MayMisfit(),
		Refining: func() { t.progress.enter("refining λ", 0.75, 0.9) },
	}
	if t.Baseline == AutoBaseline {
		job.Baselines = t.likelyBaselines()
	}
	if t.MapShapes {
		job.CurvePoints = 20
	}
	if t.Exhaustive {
		const searched, drawn = 0.15, 0.95
		job.Grid, job.Refining, space = space.Grid, nil, space.Narrowed()
		job.Drawn = func(done, all int) {
			part := (drawn - searched) / float64(all)
			t.progress.enter("computing every curve", min(drawn, searched+part*float64(done)), min(drawn, searched+part*float64(done+1)))
		}
	}
	job.Seeds = space.Candidates(seeds...)
	return job
}

func (t *tuner) tune(ctx context.Context, seeds []Filter) (*Result, error) {
	ranked := 0.75
	if t.Exhaustive {
		ranked = 0.15
	}
	t.progress.enter("comparing filters", 0.05, ranked)
	space := t.searchSpace(ctx)
	job := t.searchJob(space, seeds)
	if t.Baseline == AutoBaseline {
		var err error
		if job.Baselines, err = decide.WithSpline(ctx, t.data, job.Baselines); err != nil {
			return nil, err
		}
	}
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
