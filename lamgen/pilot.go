package lamgen

import (
	"context"
	"fmt"
	"math"

	"github.com/ogstune/ogstune/tables"
)

// origin is the first point of every table: λ = 0 leaves all the noise.
var origin = tables.Point{Level: tables.Level{Alpha: 1}}

// pilotRun goes down a curve with cheap pilot measurements. It picks the λ of a
// table's points, and adapts the mixture on the way. It does not know where it
// will be stopped, so a deeper table starts with the points of a shallower one.
type pilotRun struct {
	estimator *alphaEstimator
	knots     []measurement
}

func newPilotRun(m *alphaEstimator) *pilotRun { return &pilotRun{m, []measurement{{Point: origin}}} }

// maxKnots ends the pilot run on tails so heavy that α hardly falls.
const maxKnots = 160

// advance adds a knot, or returns false at the end of the curve.
func (p *pilotRun) advance(ctx context.Context) (bool, error) {
	last := p.knots[len(p.knots)-1]
	if len(p.knots) >= maxKnots || last.Alpha < leastAlpha/100 {
		return false, nil
	}
	// The curve bends most at the top, so log α falls in short steps there.
	fall := min(0.1-0.22*math.Log(min(last.Alpha, 1)), 1)
	if _, exact := p.estimator.direct.(*quadrature); exact {
		fall /= 2
	}
	step := fall / math.Sqrt(float64(p.estimator.spec.K.Size()))
	if len(p.knots) > 1 {
		before := p.knots[len(p.knots)-2]
		stretch := fall / max(math.Log(before.Alpha/last.Alpha), fall/2)
		if fall == 1 {
			// Down here the curve is nearly straight, and the pilots are noisy.
			stretch = math.Pow(stretch, 0.7)
		}
		step = stretch * (last.Lambda - before.Lambda)
		if len(p.knots) > 3 {
			step = min(step, last.Lambda/2)
		}
	}
	mix := last.mix
	if mix == nil {
		mix = p.estimator.startingMixture(last.Alpha * math.Exp(-fall))
	}
	for try := 0; ; try++ {
		lambda := significant(last.Lambda+max(step, 2e-4*last.Lambda), 5)
		next, err := p.estimator.pilot(ctx, lambda, mix, fall/8, try)
		if err != nil {
			return false, err
		}
		fell := math.Log(last.Alpha / next.Alpha)
		if fell <= 1.5*fall || try == 6 {
			p.knots = append(p.knots, next)
			return true, nil
		}
		step *= max(fall/fell, 0.25)
	}
}

// startingMixture returns the mixture to start from near alpha: nil for plain sampling.
func (est *alphaEstimator) startingMixture(alpha float64) mixture {
	switch {
	case alpha >= est.tailBelow:
		return nil
	case est.planted != nil:
		return mixture{}
	}
	return evenMixture(len(est.set.windows), alpha)
}

// pilot measures roughly, on a small part of the budget.
func (est *alphaEstimator) pilot(ctx context.Context, lambda float64, mix mixture, precision float64, try int) (measurement, error) {
	return est.measure(ctx, lambda, mix, stoppingRule{
		stream:          fmt.Sprint("pilot ", try),
		precision:       precision,
		leastReplicates: 5,
		maxSamples:      max(est.settings.MaxSamples/32, 1<<18),
	})
}

// refine measures a pilot's λ again, on fresh noise and to the precision asked for.
func (est *alphaEstimator) refine(ctx context.Context, pilot measurement) (tables.Point, error) {
	if pilot.Lambda == 0 || est.fixed {
		return pilot.Point, nil
	}
	mix, replicates := pilot.mix, 16
	if mix != nil { // these replicates are smaller and more skewed
		replicates = 40
	}
	if len(mix) > 0 {
		mix = mix.trimmed(est.set.windows)
	}
	r, err := est.measure(ctx, pilot.Lambda, mix, stoppingRule{
		stream:          "point",
		precision:       est.settings.Precision,
		leastReplicates: replicates,
		maxSamples:      est.settings.MaxSamples,
	})
	return r.Point, err
}
