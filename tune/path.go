package tune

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

// A bypass is the part of some data that goes round the filter.
type bypass struct {
	baseline *trend.Trend // nil for none
	offset   int          // of the data's first value, along the baseline
	mask     []bool       // values that hold no noise; nil for none
	kept     float64      // the share of the input that is mixed back in
}

// remove leaves in y what the filter is to see.
func (b bypass) remove(y []float64) {
	b.baseline.Add(y, b.offset, -1)
	silence.Clear(y, b.mask)
}

// needsInput reports whether restore reads its input.
func (b bypass) needsInput() bool { return b.kept > 0 || b.mask != nil }

// restore turns what the filter made of the input into the output.
func (b bypass) restore(dst, input []float64) {
	b.baseline.Add(dst, b.offset, 1)
	if b.kept > 0 {
		for i, v := range input {
			// The conversions forbid a fused multiply-add, which only some CPUs would use.
			dst[i] = float64((1-b.kept)*dst[i]) + float64(b.kept*v)
		}
	}
	for i, masked := range b.mask {
		if masked {
			dst[i] = input[i]
		}
	}
}

// keptShare returns the share of the input in an output whose reduction is
// limited to dB; 0 dB means no limit.
func keptShare(dB float64) float64 {
	if dB == 0 {
		return 0
	}
	return math.Pow(10, -dB/20)
}

// An excerpt is what a filter sees: data less their bypass, with their noise.
type excerpt struct {
	values []float64
	shape  ogs.Shape
	parts  int
	noise  localNoise
	// continuation predicts a series past its ends and into its masked stretches.
	continuation func() []predict.Guess
}

// continued returns n samples of a series, from lead before its start.
func (x excerpt) continued(dst []float64, lead, n int) []float64 {
	dst = numeric.Reuse(dst, n)
	clear(dst[:lead])
	clear(dst[lead+copy(dst[lead:], x.values):])
	for _, guess := range x.continuation() {
		guess.AddTo(dst, -lead)
	}
	return dst
}

// A transform is a domain at one filter's settings. It is safe for concurrent use.
type transform interface {
	// analyze does the work that does not depend on λ. It may keep x, and reuse
	// the memory of spare, which is nil or an analysis of any kind.
	analyze(x excerpt, spare analysis, w *workspace) analysis
	margins() margins
}

// An analysis is an excerpt's coefficients, each over its own level of noise.
type analysis interface {
	// shrink applies OGS's gains and synthesises dst, which may be the excerpt's
	// own values. Calls with different workspaces may overlap.
	shrink(dst []float64, lambda, sigma float64, w *workspace) error
}

// recycled returns spare if it is a *T, and otherwise a new one.
func recycled[T any](spare analysis) *T {
	if a, ok := any(spare).(*T); ok {
		return a
	}
	return new(T)
}

// margins say how data may be cut into blocks with no effect on the output.
type margins struct {
	halo  int // how far, in samples, the input affects the output
	align int // what the start of a block must be a multiple of
	// plain says that the solver sees the samples as they are, so they need no
	// continuation and no scaling.
	plain bool
	// axes, if not nil, gives each axis of an array a halo and an alignment of its own.
	axes []margins
	// footprint is about how many values a run holds for each value of an array.
	footprint int
}

// workspace is the memory of one run.
type workspace struct {
	solver               ogs.Workspace
	blocks               blockWork
	gain, unfolded, wave []float64
	bands                bandMemory
}

// params are the solver's, for groups that have the shape k in memory.
func (f Filter) params(k ogs.Shape, lambda float64) ogs.Params {
	return ogs.Params{K: k, Lambda: lambda, Penalty: f.Penalty, Beta: f.Beta, Iterations: f.Iterations}
}

// gain returns what f multiplies coefficients of the given power by. It lies in w.
func (f Filter) gain(power []float64, shape, k ogs.Shape, lambda, sigma float64, w *workspace) (_ []float64, err error) {
	if w.gain, err = w.solver.Gain(w.gain, power, shape, f.params(k, lambda)); err == nil && f.Wiener {
		stft.WienerGain(w.gain, w.gain, power, sigma*sigma)
	}
	return w.gain, err
}
