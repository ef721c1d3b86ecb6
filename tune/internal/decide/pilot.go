package decide

import (
	"context"
	"slices"

	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/risk"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// A verdict says in which ways a reading of the noise has swallowed signal.
type verdict struct {
	leavesNothing bool
	// leavesLittle says that what is left is faint and mostly beyond recovery, like a part of the same noise.
	leavesLittle bool
	overstated   bool // it claims more noise than the data hold, so a risk is negative
}

// pilotSample is the most values that the pilot sees.
const pilotSample = samples.ScreenLimit / 2

// A pilot is a few fixed filters on a fixed sample, with fixed probes.
type pilot struct {
	data  *model.Data
	tiles samples.TileSet
}

// runPilot clears most readings with one run of one filter. Only a doubtful one gets a search.
func runPilot(ctx context.Context, nd *model.Data) (v verdict, err error) {
	p := pilot{nd, samples.WholeData(nd.Layout)}
	if nd.Samples()*nd.Parts > pilotSample {
		tiles, err := samples.TilesOf(nd.Layout, samples.TileSize).ByLoudness(ctx, nd.Input, nd.Workers)
		if err != nil {
			return v, err
		}
		p.tiles = tiles.Pick(pilotSample, pilotSample, true)
	}
	seeds, err := domain.Space{Layout: nd.Layout}.Seeds()
	if err != nil {
		return v, err
	}
	baselines := nd.LikelyBaselines()
	const faint = 0.25
	left := 1/nd.Noise.SteadyShare() - 1 // over σ²
	isFaint := left < faint && nd.IsSeries() && nd.Noise.Model() == model.Capped
	if !isFaint {
		if clear, err := p.isClear(ctx, seeds, baselines); clear || err != nil {
			return v, err
		}
	}
	r, best, err := p.search(ctx, seeds, baselines)
	if err != nil {
		return v, err
	}
	v.leavesNothing, err = r.HoldsNoSignal(ctx, best)
	v.leavesLittle = isFaint && !r.Tiles.HasEvent && best.MSE+best.StdError > left/2
	chance := 2.0 // standard errors
	if nd.Noise.Model() == model.Capped {
		// This model leaves slow signals alone, so a drift is something left. More is put
		// down to chance, since only white noise remains after it.
		v.leavesNothing, chance = v.leavesNothing && r.Baseline < model.MinSpan, 3
	}
	v.overstated = best.MSE < -chance*best.StdError
	return v, err
}

// isClear reports whether the risks of one filter and of none are far above zero, on the
// slowest baseline and the finest. No better filter would then have a negative one, or leave nothing.
func (p pilot) isClear(ctx context.Context, seeds []domain.Filter, baselines []model.Baseline) (bool, error) {
	const margin = 3 // standard errors
	f := seeds[max(0, slices.IndexFunc(seeds, func(f domain.Filter) bool { return f.Domain == domain.STFT }))]
	for _, b := range slices.Compact([]model.Baseline{baselines[0], baselines[len(baselines)-1]}) {
		r, err := risk.New(ctx, p.data, p.tiles, b, nil, sure.Settings{Probes: 1, Workers: p.data.Workers})
		if err != nil {
			return false, err
		}
		for _, filters := range [][]domain.Filter{nil, {f}} {
			if at, err := typicalRisk(ctx, r, filters...); err != nil || at.MSE <= margin*at.StdError {
				return false, err
			}
		}
	}
	return true, nil
}

// typicalRisk is that of the sum of the filters, each at its typical λ.
func typicalRisk(ctx context.Context, r *risk.Estimator, filters ...domain.Filter) (sure.Point, error) {
	var terms []risk.Term
	for _, f := range filters {
		transform, err := domain.NewTransform(f, r.Tiles.Layout)
		if err != nil {
			return sure.Point{}, err
		}
		terms = append(terms, risk.Term{Transform: transform, Weight: 1, Lambda: domain.TypicalLambda(f)})
	}
	return r.OfSum(ctx, terms)
}

// search returns the least risk of the seeds, on the slowest baseline that no finer one beats.
func (p pilot) search(ctx context.Context, seeds []domain.Filter, baselines []model.Baseline) (on *risk.Estimator, least sure.Point, err error) {
	const chance = 6 // what a finer baseline may gain by luck, times the samples
	settings := sure.Settings{Probes: max(1, min(4, (1<<13)/p.tiles.Samples())), Workers: p.data.Workers}
	for _, b := range baselines {
		r, err := risk.New(ctx, p.data, p.tiles, b, nil, settings)
		if err != nil {
			return nil, least, err
		}
		best, at, err := leastRisk(ctx, r, seeds)
		if err != nil {
			return nil, least, err
		} else if on == nil || least.MSE-best.MSE > chance/float64(len(r.Y)) {
			on, least = r, best
		}
		seeds = seeds[at : at+1]
	}
	return on, least, nil
}

// leastRisk tries each filter at its typical λ, and searches λ for the best.
func leastRisk(ctx context.Context, r *risk.Estimator, filters []domain.Filter) (least sure.Point, at int, err error) {
	for i := 0; i < len(filters) && len(filters) > 1; i++ {
		point, err := typicalRisk(ctx, r, filters[i])
		if err != nil {
			return least, 0, err
		} else if i == 0 || point.MSE < least.MSE {
			least, at = point, i
		}
	}
	transform, err := domain.NewTransform(filters[at], r.Tiles.Layout)
	if err != nil {
		return least, 0, err
	}
	trial := r.Trial(transform)
	defer trial.Release()
	least, err = r.Screen(ctx, trial.Denoiser, domain.TypicalLambda(filters[at]))
	return least, at, err
}
