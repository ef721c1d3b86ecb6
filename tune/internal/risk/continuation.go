package risk

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/predict"
)

// continuation predicts one input past its ends and into its silence.
//
// Data with an empty band, as zero filling or oversampling leaves, are so predictable that the
// little of a probe which leaks into that band throws the prediction off. Their noise has nothing
// there, so that response would only make the divergence wild. The data's own prediction then stands.
func (r *Estimator) continuation(in *probedInput) []predict.Guess {
	guesses, plain := predict.Missing(in.Values, r.Silent, math.MinInt, math.MaxInt), r.inputs[0]
	if in == plain {
		return guesses
	}
	moved := 0.0
	for i, g := range plain.Continuation() {
		moved = math.Hypot(moved, floats.Distance(g.Values, guesses[i].Values, 2))
	}
	const wild = 10 // times the size of the probe; steady tones reach 3
	if moved > wild*floats.Distance(in.Values, plain.Values, 2) {
		return plain.Continuation()
	}
	return guesses
}
