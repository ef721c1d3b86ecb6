package decide

import (
	"context"
	"math"
	"slices"

	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/risk"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/search"
)

// A verdict says in which ways a reading of the noise has swallowed signal.
type verdict struct {
	leavesNothing bool
	// leavesLittle says that what is left is faint and mostly beyond recovery, like a part of the same noise.
	leavesLittle bool
	overstated   bool // it claims more noise than the data hold, so a risk is negative
}

// pilotSample is the most values that the pilot sees.
const pilotSample = samples.ScreenLimit / 4

// A pilot is fixed filters on a fixed sample, with fixed probes.
type pilot struct {
	data      *model.Data
	tiles     samples.TileSet
	seeds     []domain.Filter
	baselines []model.Baseline
}

func newPilot(ctx context.Context, nd *model.Data) (p pilot, err error) {
	p = pilot{data: nd, tiles: samples.WholeData(nd.Layout), baselines: nd.LikelyBaselines()}
	if nd.Samples()*nd.Parts > pilotSample {
		tiles, err := samples.TilesOf(nd.Layout, samples.TileSize).ByLoudness(ctx, nd.Input, nd.Workers)
		if err != nil {
			return p, err
		}
		p.tiles = tiles.Pick(pilotSample, pilotSample, true)
	}
	p.seeds, err = domain.Space{Layout: nd.Layout}.Seeds()
	p.seeds = slices.DeleteFunc(p.seeds, domain.IsCostly)
	return p, err
}

// runPilot clears most readings at a glance. Only a doubtful one gets a search, unless there is no time for it.
func runPilot(ctx context.Context, nd *model.Data, hasTime bool) (v verdict, err error) {
	const clear, faint = 3, 0.25 // in standard errors, and in σ²
	p, err := newPilot(ctx, nd)
	if err != nil {
		return v, err
	}
	isCapped, isVarying := nd.Noise.Model() == model.Capped, nd.Noise.Model() == model.Varying
	chance := 2.0              // standard errors
	if isCapped || isVarying { // more is put down to chance, since only white noise remains after it
		chance = 3
	}
	if isVarying && (nd.Rank() > 1 || slices.Max(p.baselines) >= model.MinSpan) {
		hasTime = false // a picture or a drift is something left, which a search would only confirm
	}
	left := 1/nd.Noise.SteadyShare() - 1
	isFaint := isCapped && nd.IsSeries() && left < faint
	if least, err := p.glance(ctx); err != nil || !hasTime || least > clear && !isFaint {
		// This is the least of several risks, and a stream is glanced at again and again.
		return verdict{overstated: least < -clear}, err
	}
	c, err := p.search(ctx)
	if err != nil {
		return v, err
	}
	return verdict{
		// The capped model leaves slow signals alone, so a drift is something left.
		leavesNothing: c.PureNoise && (!isCapped || c.Risks.Baseline < model.MinSpan),
		leavesLittle:  isFaint && !p.tiles.HasEvent && c.Best.MSE+c.Best.StdError > left/2,
		overstated:    inStdErrors(c.Best) < -chance,
	}, nil
}

// inStdErrors says how far a risk lies from zero. Long data can show that a reading is 1 % too
// high, which costs nothing, so a negative risk is held against an error of at least 2 % of σ².
func inStdErrors(p sure.Point) float64 {
	const harmless = 0.02
	if p.MSE < 0 {
		return p.MSE / max(p.StdError, harmless)
	}
	return p.MSE / p.StdError
}

func (p pilot) risks(ctx context.Context, b model.Baseline, probes int) (*risk.Estimator, error) {
	return risk.New(ctx, p.data, p.tiles, b, nil, sure.Settings{Probes: probes, Workers: p.data.Workers})
}

// glance returns, in standard errors, the least risk of no filter and of each seed in the STFT, at its typical λ.
// On the finest baseline one seed is enough, and an array, whose runs are dear, gets only that one.
func (p pilot) glance(ctx context.Context) (least float64, _ error) {
	least = math.Inf(1)
	trials := [][]domain.Filter{nil}
	for _, f := range p.seeds {
		if f.Domain == domain.STFT && (len(trials) == 1 || p.data.Rank() == 1) {
			trials = append(trials, []domain.Filter{f})
		}
	}
	for _, b := range slices.Compact([]model.Baseline{p.baselines[0], p.baselines[len(p.baselines)-1]}) {
		r, err := p.risks(ctx, b, 1)
		if err != nil {
			return 0, err
		}
		for _, filters := range trials {
			at, err := typicalRisk(ctx, r, filters...)
			if err != nil {
				return 0, err
			}
			least = min(least, inStdErrors(at))
		}
		trials = trials[:min(2, len(trials))]
	}
	return least, nil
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

// search is that of a tuning with nothing pinned, but with few probes and no costly domain.
func (p pilot) search(ctx context.Context) (*search.Choice, error) {
	const probed = 1 << 12 // samples times probes
	space := &search.Space{Space: domain.Space{Layout: p.data.Layout}}
	return search.Run(ctx, search.Job{
		Seeds: space.Candidates(p.seeds...), Baselines: p.baselines, Workers: p.data.Workers,
		Risks: func(ctx context.Context, b model.Baseline, _ bool) (*risk.Estimator, error) {
			return p.risks(ctx, b, max(1, min(4, probed/p.tiles.Samples())))
		},
	})
}
