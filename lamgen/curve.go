package lamgen

import (
	"context"
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/tables"
)

// curve yields the numbered points of one spec's table, from a folder where it
// can and by computing where it must. Either way they are the same points.
type curve struct {
	spec     tables.Spec
	settings Settings // with defaults
	dir      string   // empty to keep nothing
	entry    cacheEntry
	pilot    *pilotRun
	// computed says that some point was not in the folder.
	computed bool
}

func newCurve(spec tables.Spec, settings Settings, dir string) *curve {
	settings = settings.suiting(spec)
	key := fmt.Sprintf("%s method=%d seed=%d precision=%g samples=%d", spec.Key(), method, settings.Seed, settings.Precision, settings.MaxSamples)
	return &curve{spec: spec.WithDefaults(), settings: settings, dir: dir, entry: loadCacheEntry(dir, key)}
}

// pilotTo extends the pilot run until knot i is at hand with its mixture, or the curve ends.
func (c *curve) pilotTo(ctx context.Context, i int) error {
	if c.pilot == nil {
		m, err := newAlphaEstimator(c.spec, c.settings)
		if err != nil {
			return err
		}
		c.pilot = newPilotRun(m)
	}
	for more := true; more && len(c.pilot.knots) <= i; {
		var err error
		if more, err = c.pilot.advance(ctx); err != nil {
			return err
		}
		c.entry.Ended = c.entry.Ended || !more
	}
	for _, r := range c.pilot.knots[min(len(c.entry.Knots), len(c.pilot.knots)):] {
		c.entry.Knots = append(c.entry.Knots, knot{Lambda: r.Lambda, PilotAlpha: r.Alpha})
	}
	return nil
}

// firstKnot returns the number of the first knot that is beyond, or of the last if none is.
func (c *curve) firstKnot(ctx context.Context, beyond func(knot) bool) (int, error) {
	for i := 0; ; i++ {
		if ok, err := c.has(ctx, i); !ok {
			return i - 1, err
		}
		if beyond(c.entry.Knots[i]) {
			return i, nil
		}
	}
}

// has reports whether the curve has a knot i.
func (c *curve) has(ctx context.Context, i int) (bool, error) {
	if i >= len(c.entry.Knots) && !c.entry.Ended {
		if err := c.pilotTo(ctx, i); err != nil {
			return false, err
		}
	}
	return i < len(c.entry.Knots), nil
}

// point returns the point of knot i.
func (c *curve) point(ctx context.Context, i int) (tables.Point, error) {
	if known := c.entry.Knots[i].Point; known != nil {
		return *known, nil
	}
	if err := c.pilotTo(ctx, i); err != nil {
		return tables.Point{}, err
	}
	if i >= len(c.pilot.knots) || c.pilot.knots[i].Lambda != c.entry.Knots[i].Lambda {
		// Another CPU architecture rounds otherwise, and now and then takes another step.
		return tables.Point{}, fmt.Errorf("%s was made on another kind of machine and cannot be continued here: delete it", c.entry.path(c.dir))
	}
	point, err := c.pilot.estimator.refine(ctx, c.pilot.knots[i])
	if err != nil {
		return tables.Point{}, err
	}
	c.entry.Knots[i].Point, c.computed = &point, true
	c.entry.save(c.dir)
	return point, nil
}

func (c *curve) table(points []tables.Point) *tables.Table {
	return &tables.Table{
		Spec: c.spec, Method: method, Seed: c.settings.Seed, Precision: c.settings.Precision,
		MaxSamples: c.settings.MaxSamples, MinAlpha: c.settings.MinAlpha,
		EdgeBins: edgeBinsOf(c.spec), Points: points,
	}
}

// share returns the table down to MinAlpha, with those of its points that owns
// picks. It reports the fraction done.
func (c *curve) share(ctx context.Context, owns func(point int) bool, progress func(float64)) (*tables.Table, error) {
	// The pilot is rough, so it should be well past MinAlpha.
	last, err := c.firstKnot(ctx, func(s knot) bool {
		return s.PilotAlpha < c.settings.MinAlpha*max(c.settings.MinAlpha, 0.6)
	})
	if err != nil {
		return nil, err
	}
	// Where it is close, the point decides. Every shard that shares the table must
	// end at the same knot, so each computes it.
	for c.entry.Knots[last].PilotAlpha > c.settings.MinAlpha/4 {
		point, err := c.point(ctx, last)
		if err != nil {
			return nil, err
		}
		if point.Alpha <= c.settings.MinAlpha {
			break
		}
		if more, err := c.has(ctx, last+1); err != nil {
			return nil, err
		} else if !more {
			break
		}
		last++
	}
	var points []tables.Point
	for i := range last + 1 {
		if owns(i) {
			point, err := c.point(ctx, i)
			if err != nil {
				return nil, err
			}
			points = append(points, point)
		}
		progress(float64(i+1) / float64(last+1))
	}
	return c.table(points), nil
}

// around returns the stretch of the table that a look-up reads: two points on
// either side of the place where beyond turns true. The rest is not computed.
func (c *curve) around(ctx context.Context, beyond func(lambda, alpha float64) bool) (*tables.Table, error) {
	at, err := c.firstKnot(ctx, func(s knot) bool { return beyond(s.Lambda, s.PilotAlpha) })
	if err != nil {
		return nil, err
	}
	var points []tables.Point
	for low, high := at, at; ; {
		kept := tables.Monotone(points)
		before := slices.IndexFunc(kept, func(p tables.Point) bool { return beyond(p.Lambda, p.Alpha) })
		if before < 0 {
			before = len(kept)
		}
		c.settings.Progress(min(before, 2)+min(len(kept)-before, 2), 4)
		deeper := len(kept)-before < 2 || low == 0 && len(kept) < 3
		if deeper {
			if deeper, err = c.has(ctx, high); err != nil {
				return nil, err
			}
		}
		next := high
		switch {
		case deeper:
			high++
		case before < 2 && low > 0:
			low--
			next = low
		default:
			c.settings.Progress(4, 4)
			if before == len(kept) && low > 0 {
				// The error of the look-up will name the ends of the whole curve.
				kept = slices.Insert(kept, 0, origin)
			}
			return c.table(kept), nil
		}
		point, err := c.point(ctx, next)
		if err != nil {
			return nil, err
		}
		points = slices.Insert(points, next-low, point)
	}
}
