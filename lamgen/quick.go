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
	// quickCells is the size of an array, of which Quick takes a few.
	quickCells = 1 << 14
	// quickMargin trades a bias of a few per cent for much smaller arrays.
	quickMargin = 2.5
	// largestQuickField is where Quick gives up.
	largestQuickField = 1 << 17
	// A redundant transform has many coefficients for each sample.
	largestRedundantField = 1 << 21
	// plainFloor is where so small a plain sample may hold no survivor at all.
	plainFloor = 0.01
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
	m, err := newSizedEstimator(spec, Settings{Workers: 1, MaxSamples: 8 * quickCells}.withDefaults(), quickCells, quickMargin)
	if errors.Is(err, errTooLarge) {
		return unknown, nil
	} else if err != nil {
		return Rough{}, err
	}
	measure, largest := m.quickLevel, largestQuickField
	if m.planted != nil {
		measure, largest = m.quickRedundantLevel, largestRedundantField
	}
	if cells, _ := m.direct.batchSize(); cells > largest {
		return unknown, nil
	}
	found, floor, err := measure(lambda)
	if err != nil {
		return Rough{}, err
	}
	if found.Alpha >= floor && found.RelativeStdError <= 0.25 {
		found.Alpha = min(found.Alpha, 1)
		return Rough{Level: found}, nil
	}
	bound := math.Pow10(int(math.Ceil(math.Log10(max(2*found.Alpha, floor)))))
	return Rough{Level: tables.Level{Alpha: min(bound, 1)}, Below: true, estimate: found.Alpha}, nil
}

// quickLevel measures α, and says below which value the result means little.
func (est *alphaEstimator) quickLevel(lambda float64) (found tables.Level, floor float64, err error) {
	ctx := context.Background()
	r, err := est.measure(ctx, lambda, nil, stoppingRule{stream: "quick", precision: 0.07, leastReplicates: 4, maxSamples: 5 * quickCells})
	if _, exact := est.direct.(*quadrature); exact || err != nil {
		return r.Level, DefaultMinAlpha, err
	}
	// An STFT's tilts take too long to set up, and large groups too long to run.
	if mix := est.startingMixture(r.Alpha); mix != nil && est.spec.Noise.Frame == 0 && (r.RelativeStdError > 0.07 || r.Alpha < plainFloor) {
		if cells, _ := est.tail(len(mix)).batchSize(); cells <= 2*quickCells {
			r, err = est.measure(ctx, lambda, mix, stoppingRule{stream: "quick", precision: 0.07, leastReplicates: 6, maxSamples: 6 * quickCells})
			return r.Level, DefaultMinAlpha, err
		}
	}
	return r.Level, plainFloor, nil
}

func (est *alphaEstimator) quickRedundantLevel(lambda float64) (found tables.Level, floor float64, err error) {
	r, err := est.measure(context.Background(), lambda, nil, stoppingRule{stream: "quick", precision: 0.07, leastReplicates: 4, maxSamples: 1 << 19})
	return r.Level, plainFloor, err
}
