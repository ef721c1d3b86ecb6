package tune

import (
	"context"
	"slices"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/risk"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// A sampling says how long data are sampled. Their tiles are taken from quiet to loud.
type sampling struct {
	limit, size int
	// ranks says that the sample compares filters, and so must see the loudest tile.
	ranks bool
	// tile is the size of each tile.
	tile int
}

var (
	screeningSample = sampling{samples.ScreenLimit, samples.ScreenLimit, true, samples.TileSize}
	finalSample     = sampling{samples.WholeLimit, samples.LongSample, false, samples.TileSize}
)

// of adapts a sampling to an array. Each axis doubles its coefficients, so it ranks
// on fewer samples; and it measures on larger tiles, since the edges of a tile add to its risk.
func (how sampling) of(l samples.Layout) sampling {
	switch {
	case l.Rank() == 1:
	case how.ranks:
		how.limit, how.size = how.limit>>(l.Rank()-1), how.size>>(l.Rank()-1)
	default:
		how.limit, how.size, how.tile = how.limit>>(l.Rank()-2), how.size>>(l.Rank()-2), min(4*samples.TileSize, how.size/8)
	}
	return how
}

// risks is [search.Job.Risks].
func (t *tuner) risks(ctx context.Context, b Baseline, final bool) (*risk.Estimator, error) {
	if final {
		return t.newRiskEstimator(ctx, finalSample, b)
	}
	return t.newRiskEstimator(ctx, screeningSample, b)
}

func (t *tuner) newRiskEstimator(ctx context.Context, how sampling, b Baseline) (_ *risk.Estimator, err error) {
	if t.blur != nil {
		return t.blurredRisks(ctx, how == finalSample, b, sure.Settings{Probes: t.Probes, Seed: t.Seed})
	}
	s := samples.WholeData(t.data.Layout)
	if how = how.of(s.Layout); s.Samples()*s.Parts > how.limit {
		if t.tiles == nil || !slices.Equal(t.tiles.Tile, samples.TileShape(s.Shape, how.tile/s.Parts)) {
			if t.tiles, err = samples.TilesOf(s.Layout, how.tile).ByLoudness(ctx, t.data.Input, t.Workers); err != nil {
				return nil, err
			}
		}
		// The sample's coefficients are most of long audio's memory. Half will do, unless the
		// error of the quiet tiles must be weighed against a rare event's.
		if s.IsAudio() && s.Samples() > samples.WholeLimit && !t.tiles.OnlyEventsHoldSignal(t.data.Noise.Sigma) {
			how.size /= 2
		}
		s = t.tiles.Pick(how.limit, how.size, how.ranks)
		if how.ranks && t.tiles.OnlyEventsHoldSignal(t.data.Noise.Sigma) {
			// Any filter can empty the other tiles once λ is refined. At their full
			// weight, the few specks that it leaves there would rank the filters by luck.
			s.Weights = slices.Repeat([]float64{slices.Min(s.Weights)}, len(s.Weights))
		}
	}
	settings := sure.Settings{Probes: t.Probes, Step: t.step, Seed: t.Seed, Workers: t.Workers, Progress: func(int) { t.progress.tick() }}
	r, err := risk.New(ctx, t.data, s, b, t.truth, settings)
	if err != nil {
		return nil, err
	}
	r.Kept = domain.KeptShare(t.MaxReduction)
	heap.Tidy()
	return r, nil
}
