package tune

import (
	"context"
	"slices"

	"github.com/ogstune/ogstune/sure"
)

// A sampling says how long data are sampled. Their tiles are taken from quiet to loud.
type sampling struct {
	limit, size int
	// ranks says that the sample compares filters, and so must see the loudest tile.
	ranks bool
}

var (
	screeningSample = sampling{screenLimit, screenLimit, true}
	poolingSample   = sampling{screenLimit, screenLimit, false}
	finalSample     = sampling{wholeLimit, longSample, false}
)

func (t *tuner) newRiskEstimator(ctx context.Context, how sampling, b Baseline) (_ *riskEstimator, err error) {
	if t.blur != nil {
		return t.blurredRisks(ctx, blurredScreening, b, sure.Settings{Probes: t.Probes, Seed: t.Seed})
	}
	s := wholeData(t.data.layout)
	if s.samples()*s.parts > how.limit {
		if t.tiles == nil {
			if t.tiles, err = newTiling(s.layout).byLoudness(ctx, t.data.input, t.Workers); err != nil {
				return nil, err
			}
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
	return r, nil
}
