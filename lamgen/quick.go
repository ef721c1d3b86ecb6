package lamgen

import (
	"context"
	"errors"
	"math"

	"github.com/ogstune/ogstune/tables"
)

// Rough is what [Quick] knows of α.
type Rough struct {
	tables.Level
	// Below says that Alpha is only an upper bound, and has no error. It is 1 for
	// a group too large to say anything about so quickly.
	Below bool

	estimate float64
}

const (
	// quickCells is the size of a field, of which Quick spends about eight.
	quickCells = 1 << 14
	// quickMargin trades a bias of a few per cent for much smaller fields.
	quickMargin = 2.5
	// largestQuickField is where Quick gives up.
	largestQuickField = 1 << 18
)

// Quick returns the α that lambda leaves within a few milliseconds: from an
// embedded table, or else from a small sample, to about 10 %. It touches no file,
// and always gives the same answer.
func Quick(spec tables.Spec, lambda float64) (Rough, error) {
	if err := errors.Join(spec.Validate(), checkLambda(lambda)); err != nil {
		return Rough{}, err
	}
	if lambda == 0 {
		return Rough{Level: origin.Level}, nil
	}
	if t, ok := tables.Embedded(spec); ok {
		if e, err := t.Alpha(lambda); err == nil {
			return Rough{Level: tables.Level{Alpha: e.Alpha, RelativeStdError: e.RelativeStdError}}, nil
		}
	}
	unknown := Rough{Level: origin.Level, Below: true, estimate: 1}
	m, err := newMeterWithFields(spec, Settings{Workers: 1, MaxSamples: 8 * quickCells}.withDefaults(), quickCells, quickMargin)
	if errors.Is(err, errTooLarge) {
		return unknown, nil
	} else if err != nil {
		return Rough{}, err
	}
	if cells, _ := m.direct.batchSize(); cells > largestQuickField {
		return unknown, nil
	}
	r, err := m.quickReading(lambda)
	if err != nil {
		return Rough{}, err
	}
	if r.RelativeStdError <= 0.25 && r.Alpha >= DefaultMinAlpha && r.trusted {
		return Rough{Level: tables.Level{Alpha: min(r.Alpha, 1), RelativeStdError: r.RelativeStdError}}, nil
	}
	bound := max(4*r.Alpha, DefaultMinAlpha)
	if !r.trusted {
		bound = max(bound, m.tailBelow, 0.01)
	}
	return Rough{Level: tables.Level{Alpha: min(math.Pow10(int(math.Ceil(math.Log10(bound)))), 1)}, Below: true, estimate: r.Alpha}, nil
}

type quickReading struct {
	tables.Level
	// trusted is false for plain sampling in the tail, which misses rare survivors.
	trusted bool
}

func (m *meter) quickReading(lambda float64) (quickReading, error) {
	ctx := context.Background()
	r, err := m.measure(ctx, lambda, nil, goal{stream: "quick", precision: 0.05, leastUnits: 6, maxSamples: 4 * quickCells})
	if err != nil {
		return quickReading{}, err
	}
	mix := m.startingMixture(r.Alpha)
	if mix == nil {
		_, exact := m.direct.(*quadrature)
		return quickReading{r.Level, exact || m.tail != nil || r.Alpha > 0.01}, nil
	}
	if cells, _ := m.tail(len(mix)).batchSize(); cells > largestQuickField/4 {
		// Large groups have no rare survivors to speak of.
		return quickReading{r.Level, true}, nil
	}
	r, err = m.measure(ctx, lambda, mix, goal{stream: "quick", precision: 0.07, leastUnits: 6, maxSamples: 6 * quickCells})
	return quickReading{r.Level, true}, err
}
