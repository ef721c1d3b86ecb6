package decide

import (
	"context"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/repair"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// Noise gives the data their noise: the boldest reading that the request leaves open and the pilot does not contradict.
func Noise(ctx context.Context, nd *model.Data, r model.Request) error {
	return settle(ctx, nd, r, verdict.contradicts)
}

// Stretch is Noise for the latest samples of a stream. They may well be a pause, so
// that no signal is left in them does not count against a reading.
func Stretch(ctx context.Context, y []float64, rate float64, pinned model.NoiseModel) (*noise.Profile, error) {
	in, err := samples.NewInput(samples.Data{Real: y, SampleRate: rate}, 1)
	if err != nil {
		return nil, err
	}
	nd := model.Unmeasured(in, repair.Log{}, 1)
	if err := nd.TakeSurvey(samples.WholeData(in.Layout)); err != nil {
		return nil, err
	}
	err = settle(ctx, nd, model.Request{Model: pinned, OnlySpectral: true}, func(v verdict) bool { return v.overstated })
	return nd.Noise.Profile(), err
}

func settle(ctx context.Context, nd *model.Data, r model.Request, refuses func(verdict) bool) error {
	err := nd.Measure(ctx, r)
	for err == nil && nd.Noise.CanFallBack() && nd.Noise.Sigma > 0 {
		var v verdict
		if v, err = runPilot(ctx, nd); err != nil || !refuses(v) {
			break
		}
		err = nd.FallBack(ctx)
	}
	return err
}
