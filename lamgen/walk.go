package lamgen

import (
	"context"
	"fmt"
	"math"

	"github.com/ogstune/ogstune/tables"
)

// origin is the first point of every table: λ = 0 leaves all the noise.
var origin = tables.Point{Level: tables.Level{Alpha: 1}}

// walk goes down a curve with cheap pilot measurements. It picks the λ of a
// table's points, and adapts the mixture on the way. It does not know where it
// will be stopped, so a deeper table starts with the points of a shallower one.
type walk struct {
	meter *meter
	stops []reading
}

func newWalk(m *meter) *walk { return &walk{m, []reading{{Point: origin}}} }

// maxStops ends the walk on tails so heavy that α hardly falls.
const maxStops = 160

// advance adds a stop, or returns false at the end of the curve.
func (w *walk) advance(ctx context.Context) (bool, error) {
	last := w.stops[len(w.stops)-1]
	if len(w.stops) >= maxStops || last.Alpha < leastAlpha/100 {
		return false, nil
	}
	// The curve bends most at the top, so log α falls in short steps there.
	fall := min(0.1-0.22*math.Log(min(last.Alpha, 1)), 1)
	if _, exact := w.meter.direct.(*quadrature); exact {
		fall /= 2
	}
	step := fall / math.Sqrt(float64(w.meter.spec.K.Size()))
	if len(w.stops) > 1 {
		before := w.stops[len(w.stops)-2]
		stretch := fall / max(math.Log(before.Alpha/last.Alpha), fall/2)
		if fall == 1 {
			// Down here the curve is nearly straight, and the pilots are noisy.
			stretch = math.Pow(stretch, 0.7)
		}
		step = stretch * (last.Lambda - before.Lambda)
		if len(w.stops) > 3 {
			step = min(step, last.Lambda/2)
		}
	}
	mix := last.mix
	if mix == nil {
		mix = w.meter.startingMixture(last.Alpha * math.Exp(-fall))
	}
	for try := 0; ; try++ {
		lambda := significant(last.Lambda+max(step, 2e-4*last.Lambda), 5)
		next, err := w.meter.pilot(ctx, lambda, mix, fall/8, try)
		if err != nil {
			return false, err
		}
		fell := math.Log(last.Alpha / next.Alpha)
		if fell <= 1.5*fall || try == 6 {
			w.stops = append(w.stops, next)
			return true, nil
		}
		step *= max(fall/fell, 0.25)
	}
}

// startingMixture returns the mixture to start from near alpha: nil for plain sampling.
func (m *meter) startingMixture(alpha float64) mixture {
	if m.tail == nil || alpha >= m.tailBelow {
		return nil
	}
	return evenMixture(len(m.set.windows), alpha)
}

// pilot measures roughly, on a small part of the budget.
func (m *meter) pilot(ctx context.Context, lambda float64, mix mixture, precision float64, try int) (reading, error) {
	return m.measure(ctx, lambda, mix, goal{
		stream:     fmt.Sprint("pilot ", try),
		precision:  precision,
		leastUnits: 5,
		maxSamples: max(m.settings.MaxSamples/32, 1<<18),
	})
}

// refine measures a pilot's λ again, on fresh noise and to the precision asked for.
func (m *meter) refine(ctx context.Context, pilot reading) (tables.Point, error) {
	if pilot.Lambda == 0 || m.fixed {
		return pilot.Point, nil
	}
	mix, units := pilot.mix, 16
	if mix != nil {
		// These units are smaller and more skewed.
		mix, units = mix.trimmed(m.set.windows), 40
	}
	r, err := m.measure(ctx, pilot.Lambda, mix, goal{
		stream:     "point",
		precision:  m.settings.Precision,
		leastUnits: units,
		maxSamples: m.settings.MaxSamples,
	})
	return r.Point, err
}
