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
	return settle(ctx, nd, r, false)
}

// Stretch is Noise for the latest samples of a stream. They may well be a pause, and the
// output waits for them, so only a glance that finds the noise overstated counts against a reading.
func Stretch(ctx context.Context, y []float64, rate float64, pinned model.NoiseModel) (*noise.Profile, error) {
	in, err := samples.NewInput(samples.Data{Real: y, SampleRate: rate}, 1)
	if err != nil {
		return nil, err
	}
	nd := model.Unmeasured(in, repair.Log{}, 1)
	if err := nd.TakeSurvey(samples.WholeData(in.Layout)); err != nil {
		return nil, err
	}
	err = settle(ctx, nd, model.Request{Model: pinned, OnlySpectral: true}, true)
	return nd.Noise.Profile(), err
}

func settle(ctx context.Context, nd *model.Data, r model.Request, isLive bool) error {
	err, steady := nd.Measure(ctx, r), false
	for err == nil && nd.Noise.CanFallBack() && nd.Noise.Sigma > 0 {
		var v verdict
		if v, err = runPilot(ctx, nd, !isLive); err == nil && v.leavesLittle && !v.leavesNothing {
			v.leavesNothing, err = isOneProcess(ctx, nd)
		}
		if err != nil || !v.overstated && !v.leavesNothing {
			break
		}
		steady, err = steady || v.leavesNothing, nd.FallBack(ctx)
	}
	if steady && nd.Noise.Model() == model.White {
		nd.Noise.IsUpperBound = true
	}
	return err
}

// isOneProcess reports whether no signal stands out once the noise may have any spectrum.
func isOneProcess(ctx context.Context, nd *model.Data) (bool, error) {
	bold := model.Unmeasured(nd.Input, nd.Repairs, nd.Workers)
	err := bold.TakeSurvey(nd.Survey)
	if err == nil {
		err = bold.Measure(ctx, model.Request{Model: model.Colored})
	}
	if err != nil || bold.Noise.Sigma == 0 {
		return false, err
	}
	v, err := runPilot(ctx, bold, true)
	return v.leavesNothing, err
}
