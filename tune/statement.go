package tune

import (
	"math"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/pool"
	"github.com/ogstune/ogstune/tune/internal/risk"
)

// A statement turns the points of one estimator into the error of an output, for a file or for
// a member of a pool. Its powers are over σ², and count any baseline as signal.
type statement struct {
	*tuner
	total, noise     float64
	clean, trueNoise float64 // 0 without the truth
}

func (t *tuner) statementOn(on *risk.Estimator) (s statement, err error) {
	s = statement{tuner: t, noise: on.NoisePower() * (1 + t.data.Noise.Allowances().Bursts)}
	if s.total, err = on.Tiles.MeanPower(t.data.Observed(t.data.Input), t.data.Noise.Sigma); err != nil || t.truth == nil {
		return s, err
	}
	s.trueNoise = on.Tiles.MeanSquaredGap(on.Y, on.Truth)
	s.clean, err = on.Tiles.MeanPower(t.data.Observed(t.truth), t.data.Noise.Sigma)
	return s, err
}

// figure is the error of an output, over σ², with all that its interval allows for.
func (s statement) figure(p sure.Point) pool.Figure {
	f := s.plainFigure(p)
	if signal := s.total - s.noise; s.data.Noise.Source == SigmaFromData && signal > 0 {
		f.Allowance += f.Interval()[1] * s.hiddenShare(f.Interval()[1]/signal)
	}
	f.Noise = s.data.PerObserved(sure.Point{MSE: s.noise}).MSE
	f.TrueNoise = s.data.PerObserved(sure.Point{MSE: s.trueNoise}).MSE
	return f
}

// plainFigure leaves out the signal that may be hidden, which a curve does not show.
func (t *tuner) plainFigure(p sure.Point) pool.Figure {
	p = t.data.PerObserved(p)
	f := pool.Figure{MSE: p.MSE, StdError: p.StdError, TrueMSE: p.TrueMSE}
	f.Allowance = p.Interval()[1] - max(0, p.MSE+numeric.Z95*p.StdError) + t.data.Noise.Allowances().Uncounted
	return f
}

// hiddenShare allows for faint signal that was measured as noise, and so is lost unseen: the
// more, the larger the share of the signal that is lost. That goes by the upper end of the
// interval, since what is hidden lowers the estimate itself.
func (t *tuner) hiddenShare(lost float64) float64 {
	if lost = min(1, lost); t.data.Rank() == 1 && t.data.Noise.Record().Spectrum == nil {
		return lost
	}
	// Texture leaves no cell empty, and a spectrum must be measured in the signal's own bands too.
	const least = 0.2 // set on photographs, whose brightness is signal that is never lost
	return max(lost, least)
}

// risk states a point of a curve.
func (t *tuner) risk(p sure.Point) Risk {
	return scaledRisk(t.plainFigure(p), t.data.Noise.Sigma, t.truth != nil)
}

func scaledRisk(f pool.Figure, sigma float64, hasTruth bool) Risk {
	scale := func(mse float64) float64 { return max(-math.MaxFloat64, min(mse*sigma*sigma, math.MaxFloat64)) }
	interval := f.Interval()
	risk := Risk{MSE: scale(f.MSE), MSEInterval: [2]float64{scale(interval[0]), scale(interval[1])}}
	if hasTruth {
		risk.TrueMSE = new(scale(f.TrueMSE))
	}
	return risk
}

// setRisk makes p the risk of the result's output.
func (t *tuner) setRisk(r *Result, p sure.Point, on *risk.Estimator) error {
	s, err := t.statementOn(on)
	if err != nil {
		return err
	}
	r.Risk = scaledRisk(s.figure(p), r.Sigma, t.truth != nil)
	signal := s.total - s.noise
	r.SNRBefore, r.SNRAfter = diag.Decibels(signal, s.noise), diag.Decibels(signal, model.ClaimedError(r.Noise, p.MSE, p.StdError))
	if t.blur != nil {
		r.SNRBefore = diag.Decibels(s.total-1, 1) // the estimator's own noise is equalized
	}
	if t.truth != nil {
		r.TrueSNRBefore, r.TrueSNRAfter = diag.Decibels(s.clean, s.trueNoise), diag.Decibels(s.clean, p.TrueMSE)
	}
	return nil
}
