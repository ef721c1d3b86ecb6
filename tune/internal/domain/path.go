package domain

import (
	"math"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/predict"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/internal/trend"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
)

// Tuning and applying take data along one path, so the risk that is estimated is
// that of the output that is written:
//
//	bypass.remove → transform.analyze → analysis.shrink → bypass.restore

// A Bypass is the part of some data that goes round the filter.
type Bypass struct {
	Baseline *trend.Trend // nil for none
	Offset   int          // of the data's first value, along the baseline
	Mask     []bool       // values that hold no noise; nil for none
	Kept     float64      // the share of the input that is mixed back in
}

// Remove leaves in y what the filter is to see.
func (b Bypass) Remove(y []float64) {
	b.Baseline.Add(y, b.Offset, -1)
	silence.Clear(y, b.Mask)
}

// NeedsInput reports whether restore reads its input.
func (b Bypass) NeedsInput() bool { return b.Kept > 0 || b.Mask != nil }

// Restore turns what the filter made of the input into the output.
func (b Bypass) Restore(dst, input []float64) {
	b.Baseline.Add(dst, b.Offset, 1)
	if b.Kept > 0 {
		for i, v := range input {
			// The conversions forbid a fused multiply-add, which only some CPUs would use.
			dst[i] = float64((1-b.Kept)*dst[i]) + float64(b.Kept*v)
		}
	}
	for i, masked := range b.Mask {
		if masked {
			dst[i] = input[i]
		}
	}
}

// KeptShare returns the share of the input in an output whose reduction is
// limited to dB; 0 dB means no limit.
func KeptShare(dB float64) float64 {
	if dB == 0 {
		return 0
	}
	return math.Pow(10, -dB/20)
}

// An Excerpt is what a filter sees: data less their bypass, with their noise.
type Excerpt struct {
	Values []float64
	Shape  ogs.Shape
	Parts  int
	Noise  LocalNoise
	// Continuation predicts a series past its ends and into its masked stretches.
	Continuation func() []predict.Guess
}

// continued returns n samples of a series, from lead before its start.
func (x Excerpt) continued(dst []float64, lead, n int) []float64 {
	dst = numeric.Reuse(dst, n)
	clear(dst[:lead])
	clear(dst[lead+copy(dst[lead:], x.Values):])
	for _, guess := range x.Continuation() {
		guess.AddTo(dst, -lead)
	}
	return dst
}

// A Transform is a domain at one filter's settings. It is safe for concurrent use.
type Transform interface {
	// Analyze does the work that does not depend on λ. It may keep x, and reuse
	// the memory of spare, which is nil or an analysis of any kind.
	Analyze(x Excerpt, spare Analysis, w *Workspace) Analysis
	Margins() Margins
}

// An Analysis is an excerpt's coefficients, each over its own level of noise.
type Analysis interface {
	// Shrink applies OGS's gains and synthesises dst, which may be the excerpt's
	// own values. Calls with different workspaces may overlap.
	Shrink(dst []float64, lambda, sigma float64, w *Workspace) error
}

// recycled returns spare if it is a *T, and otherwise a new one.
func recycled[T any](spare Analysis) *T {
	if a, ok := any(spare).(*T); ok {
		return a
	}
	return new(T)
}

// Margins say how data may be cut into blocks with no effect on the output.
type Margins struct {
	Halo  int // how far, in samples, the input affects the output
	Align int // what the start of a block must be a multiple of
	// Plain says that the solver sees the samples as they are, so they need no
	// continuation and no scaling.
	Plain bool
	// Axes, if not nil, gives each axis of an array a halo and an alignment of its own.
	Axes []Margins
	// Footprint is about how many values a run holds for each value of an array.
	Footprint int
}

// Workspace is the memory of one run.
type Workspace struct {
	Solver               ogs.Workspace
	blocks               blockWork
	gain, unfolded, wave []float64
	bands                bandMemory
}

// params are the solver's, for groups that have the shape k in memory.
func (f Filter) params(k ogs.Shape, lambda float64) ogs.Params {
	return ogs.Params{K: k, Lambda: lambda, Penalty: f.Penalty, Beta: f.Beta, Iterations: f.Iterations}
}

// gain returns what f multiplies coefficients of the given power by. It lies in w.
func (f Filter) gain(power []float64, shape, k ogs.Shape, lambda, sigma float64, w *Workspace) (_ []float64, err error) {
	if w.gain, err = w.Solver.Gain(w.gain, power, shape, f.params(k, lambda)); err == nil && f.Wiener {
		stft.WienerGain(w.gain, w.gain, power, sigma*sigma)
	}
	return w.gain, err
}
