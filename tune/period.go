package tune

import (
	"context"
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/period"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// Envelope is the amplitude spectrum of the envelope, in the data's units, in which
// a fault shows as lines at the multiples of one over its period.
type Envelope struct {
	// Step is the distance between points, in cycles a sample. The first is at 0.
	Step float64 `json:"step"`
	// Before is that of the input, and After that of the output.
	Before []float64 `json:"before"`
	After  []float64 `json:"after"`
	// LineBefore and LineAfter are how far, in dB, the first line stands above the median.
	LineBefore *float64 `json:"line_before_db"`
	LineAfter  *float64 `json:"line_after_db"`
}

// withPeriod returns the settings with their period settled.
func withPeriod(in *samples.Input, s *Settings) (*Settings, []Diagnostic, error) {
	f, doubts, err := domain.FindPeriod(in, s.pins().First())
	settled := *s
	if settled.Period, settled.Domain = f.Period, f.Domain; doubts != nil {
		settled.K = slices.Clone(s.K)
		for i, k := range s.K {
			settled.K[i] = k[:2]
		}
	}
	return &settled, doubts, err
}

// envelope returns nil unless the output's groups are periodic.
func (o *Output) envelope(ctx context.Context) (*Envelope, error) {
	const perLine, lines = 50, 5.5
	if o.Recipe.Period == 0 {
		return nil, nil
	}
	y, offset, err := o.data.Middle()
	if err != nil {
		return nil, err
	}
	e := &Envelope{Step: 1 / (perLine * o.Recipe.Period)}
	spectrum := func() ([]float64, *float64) {
		s := period.EnvelopeSpectrum(domain.WithoutGaps(y), e.Step, min(perLine*lines, int(0.5/e.Step)))
		line, floor := slices.Max(s[perLine-1:perLine+2]), numeric.Quantile(slices.Clone(s), 0.5)
		return s, diag.Decibels(line/floor*line/floor, 1)
	}
	e.Before, e.LineBefore = spectrum()
	if err := o.Read(ctx, y, offset); err != nil {
		return nil, err
	}
	e.After, e.LineAfter = spectrum()
	return e, nil
}
