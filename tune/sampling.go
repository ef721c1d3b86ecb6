package tune

import (
	"context"

	"github.com/ogstune/ogstune/sure"
)

// A sampling says how long data are sampled. Their tiles are taken evenly from
// quiet to loud.
type sampling struct {
	limit, size int
	// loudest adds the loudest tile, so that a single event is not missed.
	loudest bool
}

var (
	screeningSample = sampling{screenLimit, screenLimit, true}
	poolingSample   = sampling{screenLimit, screenLimit, false}
	finalSample     = sampling{wholeLimit, longSample, false}
)

func (t *tuner) newRig(ctx context.Context, how sampling, b Baseline) (_ *rig, err error) {
	s := wholeSample(t.scene.layout)
	if s.samples()*s.parts > how.limit {
		if t.tiles == nil {
			if t.tiles, err = newTiling(s.layout).byLoudness(ctx, t.scene.input, t.Workers); err != nil {
				return nil, err
			}
		}
		s = t.tiles.pick(how.limit, how.size, how.loudest)
	}
	settings := sure.Settings{Probes: t.Probes, Seed: t.Seed, Workers: t.Workers, Progress: func(int) { t.progress.tick() }}
	return t.scene.newRig(ctx, s, b, t.truth, settings)
}
