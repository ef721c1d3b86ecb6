package decide

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/repair"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// checkedSample is the most values that Check sees. It tells a level to about 1 %.
const checkedSample = 1 << 16

// Check warns if the data contradict what is pinned of their noise. They allow a range: from
// the reading that [Noise] decides on when nothing is pinned, up to the boldest of all.
func Check(ctx context.Context, in *samples.Input, pinned model.Request, workers int) ([]diag.Diagnostic, error) {
	if pinned.Model == model.Varying && in.Errors != nil {
		return nil, nil // error bars are checked as they are read
	}
	sample, err := sampleOf(in, workers)
	if err != nil {
		return nil, err
	}
	read := func(r model.Request) *model.Data {
		nd, err := model.New(sample, repair.Log{}, workers)
		if err != nil || Noise(ctx, nd, r) != nil || nd.Noise.Sigma == 0 {
			return nil // what cannot be measured contradicts nothing
		}
		return nd
	}
	used := read(pinned)
	if used == nil {
		return nil, ctx.Err()
	} else if used.Noise.Change() != nil { // its own check has the level of each sample
		return only(diag.CodeCounts, used.Check(nil, nil, used.Layout)), nil
	}
	free := read(model.Request{})
	if free == nil {
		return nil, ctx.Err()
	}
	was, is := &used.Noise, &free.Noise
	switch {
	case is.Change() != nil:
	case pinned.Sigma > 0 && exceeds(was, is, overstated):
		// White noise cannot lie above the floor of the spectrum, but any other may.
		if was.Model() != model.White {
			if bold := read(model.Request{Model: model.Colored}); bold != nil && !exceeds(was, &bold.Noise, overstated) {
				return nil, nil
			}
		}
		if was.Sigma > is.Sigma*overstated {
			return []diag.Diagnostic{diag.Newf(diag.CodeSigmaOverstated,
				"σ = %.3g is more than these data hold, so signal is removed with the noise. They suggest σ = %.3g.", was.Sigma, is.Sigma)}, ctx.Err()
		}
	case pinned.Sigma == 0 && was.Model() == model.Colored:
		if is.Model() == model.Colored {
			return nil, nil
		}
		return swallowed(ctx, used)
	case is.IsUpperBound || !exceeds(is, was, understated(free)):
		return nil, nil
	}
	unlike := ""
	if is.Model() == was.Model() && is.Model() != model.White {
		unlike = ", louder or fainter in some bands"
	}
	return []diag.Diagnostic{diag.Newf(diag.CodeNoiseMismatch, "The setting takes the noise for %v with σ = %.3g, but these data show %v noise of σ = %.3g%s, so it is not removed as it should be.",
		was.Model(), was.Sigma, is.Model(), is.Sigma, unlike)}, ctx.Err()
}

// overstated is the ratio of levels from which about half a dB is lost.
const overstated = 1.25

// understated is larger, since a dense signal inflates what is measured, and texture most of all.
func understated(nd *model.Data) float64 {
	if nd.Rank() > 1 {
		return 1.7
	}
	return 1.35
}

// exceeds reports whether much of one noise's power lies above another's, raised by a ratio of
// levels and by what chance allows.
func exceeds(one, other *model.Noise, ratio float64) bool {
	const much, chance = 0.1, 2.5 // of the power, and in standard errors
	limit := other.Sigma / one.Sigma * ratio * (1 + chance*max(one.StdError/one.Sigma, other.StdError/other.Sigma))
	power, ceiling, above := bands(one), bands(other), 0.0
	for i := range power {
		above += max(0, power[i]-limit*limit*ceiling[i])
	}
	return above > much*floats.Sum(power)
}

// bands returns the power over σ² in a few bands of a series. An array counts as flat.
func bands(m *model.Noise) []float64 {
	power := slices.Repeat([]float64{1}, 17)
	if p, err := noise.NewProfile(1, m.Record().Spectrum); err == nil {
		p.PowerAt(power, 0)
	}
	return power
}

// swallowed warns if a coloured reading, which the data did not earn, leaves no signal in them.
func swallowed(ctx context.Context, nd *model.Data) ([]diag.Diagnostic, error) {
	if v, err := runPilot(ctx, nd, false); err != nil || !v.leavesNothing && !v.overstated {
		return nil, err
	}
	return []diag.Diagnostic{diag.Newf(diag.CodeSteadyTakenForNoise,
		"The setting takes all that is steady for coloured noise, and that is nearly all of these data. If the signal itself is steady, it is removed.")}, nil
}

// sampleOf returns the data, or if they are long a few of their blocks.
func sampleOf(in *samples.Input, workers int) (*samples.Input, error) {
	set := samples.TilesOf(in.Layout, samples.TileSize).Pick(checkedSample, checkedSample, false)
	if set.IsWhole() {
		return in, nil
	}
	values, err := set.View(in)
	if err != nil {
		return nil, err
	}
	return samples.NewInput(samples.Mixed(in.Reshaped(set.Shape).Data(values), set.OriginOf(in)), workers)
}

func only(code diag.DiagnosticCode, found []diag.Diagnostic) []diag.Diagnostic {
	return slices.DeleteFunc(found, func(d diag.Diagnostic) bool { return d.Code != code })
}
