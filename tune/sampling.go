package tune

import (
	"context"
	"slices"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/sure"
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
	screeningSample = sampling{screenLimit, screenLimit, true, tileSize}
	poolingSample   = sampling{screenLimit, screenLimit, false, tileSize}
	finalSample     = sampling{wholeLimit, longSample, false, tileSize}
)

// of adapts a sampling to an array. Each axis doubles its coefficients, so it ranks
// on fewer samples; and it measures on larger tiles, since the edges of a tile add to its risk.
func (how sampling) of(l layout) sampling {
	switch {
	case l.rank() == 1:
	case how.ranks:
		how.limit, how.size = how.limit>>(l.rank()-1), how.size>>(l.rank()-1)
	default:
		how.limit, how.size, how.tile = how.limit>>(l.rank()-2), how.size>>(l.rank()-2), min(4*tileSize, how.size/8)
	}
	return how
}

func (t *tuner) newRiskEstimator(ctx context.Context, how sampling, b Baseline) (_ *riskEstimator, err error) {
	if t.blur != nil {
		return t.blurredRisks(ctx, blurredScreening, b, sure.Settings{Probes: t.Probes, Seed: t.Seed})
	}
	s := wholeData(t.data.layout)
	if how = how.of(s.layout); s.samples()*s.parts > how.limit {
		if t.tiles == nil || !slices.Equal(t.tiles.tile, tileShape(s.shape, how.tile/s.parts)) {
			if t.tiles, err = tilesOf(s.layout, how.tile).byLoudness(ctx, t.data.input, t.Workers); err != nil {
				return nil, err
			}
		}
		// The sample's coefficients are most of long audio's memory. Half will do, unless the
		// error of the quiet tiles must be weighed against a rare event's.
		if s.isAudio() && s.samples() > wholeLimit && !t.tiles.onlyEventsHoldSignal(t.data.noise.Sigma) {
			how.size /= 2
		}
		s = t.tiles.pick(how.limit, how.size, how.ranks)
		if how.ranks && t.tiles.onlyEventsHoldSignal(t.data.noise.Sigma) {
			// Any filter can empty the other tiles once λ is refined. At their full
			// weight, the few specks that it leaves there would rank the filters by luck.
			s.weights = slices.Repeat([]float64{slices.Min(s.weights)}, len(s.weights))
		}
	}
	settings := sure.Settings{Probes: t.Probes, Seed: t.Seed, Workers: t.Workers, Progress: func(int) { t.progress.tick() }}
	r, err := t.data.newRiskEstimator(ctx, s, b, t.truth, settings)
	if err != nil {
		return nil, err
	}
	r.kept = keptShare(t.MaxReduction)
	heap.Tidy()
	return r, nil
}
