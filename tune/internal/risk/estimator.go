package risk

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/internal/trend"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/uneven"
)

// An Estimator measures the risk of filters on some tiles of the data, less one
// baseline. Everything in it is in units of σ.
type Estimator struct {
	*sure.Estimator
	Tiles    samples.TileSet
	Baseline model.Baseline
	Y        []float64
	Truth    []float64
	Silent   []bool
	Gaps     []bool    // the values that were not observed
	bridged  []float64 // y with its gaps bridged afresh
	noise    domain.LocalNoise
	ragged   bool
	changed  *changedTrials // nil without a change of variable
	// problem is the estimator's. equalize, if not nil, weighs the errors in it by frequency.
	problem  sure.Problem
	equalize func([]float64)
	// Kept is the share of the input that is mixed back into every output.
	Kept float64
	// probing adapts SURE to the data, and inputs holds y and then y with each probe.
	probing probing
	inputs  []*probedInput
	// Memory that trials hand on, since fresh pages cost as much as a transform.
	workspaces, analyses sync.Pool
}

func New(ctx context.Context, nd *model.Data, s samples.TileSet, b model.Baseline, truth *samples.Input, settings sure.Settings) (*Estimator, error) {
	return newEstimator(ctx, nd, s, b, truth, settings, false)
}

// NewSteadied is New with the worst samples of ragged noise weighed down. Its risks are far steadier, so they
// suit the choice of a spline. They are no error to state: they miss the noise that a filter leaves in those samples.
func NewSteadied(ctx context.Context, nd *model.Data, s samples.TileSet, b model.Baseline, settings sure.Settings) (*Estimator, error) {
	return newEstimator(ctx, nd, s, b, nil, settings, nd.Noise.IsRagged())
}

func newEstimator(ctx context.Context, nd *model.Data, s samples.TileSet, b model.Baseline, truth *samples.Input, settings sure.Settings, steadied bool) (*Estimator, error) {
	fitted, err := nd.FitBaseline(b)
	if err != nil {
		return nil, err
	}
	r := &Estimator{Tiles: s, Baseline: b, noise: nd.Noise.Within(s.Shape, s.Place), ragged: nd.Noise.IsRagged()}
	r.noise.Levels.KeepBands()
	r.workspaces.New = func() any { return &domain.Workspace{Solver: ogs.Workspace{Cancel: ctx.Done()}} }
	done := 0
	r.Y, err = s.Gather(nil, func(dst []float64, offset int) error {
		removed, err := nd.ReadResidual(dst, offset, fitted)
		if slices.Contains(removed.Mask, true) {
			if r.Silent == nil {
				r.Silent = make([]bool, s.Samples()*s.Parts)
			}
			copy(r.Silent[done:], removed.Mask)
		}
		done += len(dst)
		return err
	})
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(r.Y, func(v float64) bool { return math.Abs(v) > 1e100*nd.Noise.Sigma }); i >= 0 {
		return nil, diag.SettingsErrorf("σ = %g is too small to measure beside data as large as %g", nd.Noise.Sigma, r.Y[i])
	}
	floats.Scale(1/nd.Noise.Sigma, r.Y)
	if r.Gaps, err = nd.GapsIn(s); err != nil {
		return nil, err
	}
	if truth != nil {
		if r.Truth, err = s.Gather(nil, truthReader(nd, truth, fitted)); err != nil {
			return nil, fmt.Errorf("the clean signal: %w", err)
		}
		floats.Scale(1/nd.Noise.Sigma, r.Truth)
		r.skipGaps(r.Truth)
	}
	color, err := r.noise.Coloring(s.Layout, nd.ProbeFrame())
	if err != nil {
		return nil, err
	}
	if r.noise.Levels != nil {
		color = func(b []float64) {
			for i := range b {
				b[i] *= math.Sqrt(nd.Noise.VarianceAt(s.Place(i / s.Parts)))
			}
		}
	}
	if noiseless := silence.Either(r.Silent, r.Gaps); noiseless != nil {
		color = inTurn(color, func(b []float64) { silence.Clear(b, noiseless) })
	}
	problem := sure.Problem{
		Y: r.Y, Shape: s.Shape, Complex: s.Parts == 2, Truth: r.Truth, Color: color, Swell: nd.Noise.Allowances().Swell,
		Sigma: 1, SigmaStdError: nd.Noise.StdError / nd.Noise.Sigma, SigmaFromY: nd.Noise.Source == model.SigmaFromData,
	}
	if err := poseRecorded(nd, &problem, r, truth); err != nil {
		return nil, err
	}
	var ragged *uneven.Levels
	if steadied {
		ragged = r.noise.Levels
	}
	r.probing = adaptProblem(nd, &problem, s, ragged, settings.Seed)
	const raggedProbes, short = 6, 1 << 12 // leaning makes each run three times as dear
	if r.ragged && settings.Probes == 0 && len(r.Y) <= short {
		settings.Probes = raggedProbes
	}
	r.problem = problem
	if r.Estimator, err = sure.NewEstimator(problem, &settings); err != nil {
		return nil, err
	}
	return r, r.prepareInputs(nd)
}

// truthReader takes from the clean signal whatever ReadResidual takes from the
// data: the baseline, and all of a masked sample.
func truthReader(nd *model.Data, truth *samples.Input, baseline *trend.Trend) func([]float64, int) error {
	return func(dst []float64, offset int) error {
		mask, err := nd.ReadMasked(dst, offset)
		if err != nil {
			return err
		}
		taken := make([]float64, len(dst))
		domain.Bypass{Baseline: baseline, Offset: offset, Mask: mask}.Restore(taken, dst)
		err = truth.Read(dst, offset)
		floats.Sub(dst, taken)
		return err
	}
}

// EqualizeBy weighs the errors by frequency. The settings must be those that r was made with.
func (r *Estimator) EqualizeBy(equalize func([]float64), settings sure.Settings) (err error) {
	r.equalize = equalize
	// The same seed draws the same probes, so r's inputs still match them.
	p := r.problem
	p.Y, p.Color = slices.Clone(p.Y), inTurn(p.Color, r.equalize)
	r.equalize(p.Y)
	r.Estimator, err = sure.NewEstimator(p, &settings)
	return err
}

// HoldsNoSignal asks for a gain of three standard errors over an output of zero,
// since best is the luckiest of many.
func (r *Estimator) HoldsNoSignal(ctx context.Context, best sure.Point) (bool, error) {
	if r.Tiles.HasEvent {
		return false, nil // it is too brief to move the mean risk of long data
	}
	nothing, err := r.once(ctx, r.sum(nil, 0))
	if err != nil || nothing.MSE >= 3*nothing.StdError {
		return false, err
	}
	if r.Kept > 0 { // best holds a share of the input, so its rival must too
		if nothing, err = r.once(ctx, r.sum(nil, r.Kept)); err != nil {
			return false, err
		}
	}
	const rounding = 1e-6
	return nothing.MSE-best.MSE <= max(rounding, 3*r.GapStdError(nothing, best)), nil
}
