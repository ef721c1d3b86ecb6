package tune

import (
	"context"
	"slices"

	"github.com/ogstune/ogstune/tune/internal/repair"
)

// Diagnostics say why the output so far may not be what the caller expects.
func (s *Stream) Diagnostics() []Diagnostic {
	found := slices.Clone(s.output.Diagnostics)
	if s.output.data.Source != s.tape { // a short input, which Apply has seen whole
		return found
	}
	if s.tape.Missing > 0 {
		found = append(found, repair.GapsStay(s.tape.Missing, s.tape.Len()))
	}
	if s.noise != nil && s.noise.Fit == nil {
		found = append(found, Diagnostic{Code: CodeNoNoise, Text: "No noise was found in the stream, so there was none to take out."})
	}
	return found
}

// checkStart sets what is pinned of the noise against the first samples, once they have come.
func (s *Stream) checkStart(ctx context.Context) error {
	if s.pinned == nil || s.tape.Len() < recent && !s.flushed {
		return nil
	}
	y := slices.Clone(s.tape.Between(0, min(recent, s.tape.Len())))
	s.tape.ReopenGaps(y, 0)
	pinned := *s.pinned
	s.pinned = nil
	in, _, err := repair.Run(ctx, Data{Real: y, SampleRate: s.output.data.Rate}, repair.Job{Workers: 1})
	if err != nil {
		return ctx.Err() // samples that are all missing contradict nothing
	}
	return s.output.checkNoise(ctx, in, pinned)
}
