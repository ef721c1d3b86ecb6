package screen

import (
	"math"

	"github.com/ogstune/ogstune/tune/internal/diag"
)

// Ends counts the values that lie at each end of a range, to tell whether they were clipped there.
type Ends struct{ low, high pile }

// NewEnds returns the Ends of no values.
func NewEnds() *Ends {
	empty := pile{top: math.Inf(-1), next: math.Inf(-1)}
	return &Ends{empty, empty}
}

// Add counts more values. It passes over NaN.
func (e *Ends) Add(values []float64) {
	for _, v := range values {
		e.low.add(-v)
		e.high.add(v)
	}
}

// Rails returns the lower and the upper value at which samples pile up, and how many lie on them.
// A side that is not clipped has ∓[NoRail].
func (e *Ends) Rails() (rails [2]float64, clipped int) {
	rails = [2]float64{-NoRail, NoRail}
	span := e.high.next + e.low.next
	if e.low.isRail(span) {
		rails[0], clipped = -e.low.top, e.low.atTop
	}
	if e.high.isRail(span) {
		rails[1], clipped = e.high.top, clipped+e.high.atTop
	}
	return rails, clipped
}

// Floor reports whether values pile up on the lowest, even if that is zero, and how far it is to the next.
func (e *Ends) Floor() (gap float64, piled bool) { return e.low.top - e.low.next, e.low.isPiled() }

// NoRail stands for that of a side which is not clipped. JSON has no infinity.
const NoRail = math.MaxFloat64

// Clipping warns if y has a rail.
func Clipping(y []float64) []diag.Diagnostic {
	ends := NewEnds()
	ends.Add(y)
	_, clipped := ends.Rails()
	if clipped == 0 {
		return nil
	}
	return []diag.Diagnostic{diag.Newf(diag.CodeClipped, "The data look clipped: %.2g %% of the samples sit at the largest or smallest value. "+
		"Clipping is not noise and is not undone, and it makes the estimated error too low.", 100*float64(clipped)/float64(len(y)))}
}

// A pile counts the values at the top of a range, and at the next value under it.
type pile struct {
	top, next     float64
	atTop, atNext int
}

func (p *pile) add(v float64) {
	switch {
	case v < p.next:
	case v > p.top:
		*p = pile{v, p.top, 1, p.atTop}
	case v == p.top:
		p.atTop++
	case v > p.next:
		p.next, p.atNext = v, 1
	case v == p.next:
		p.atNext++
	}
}

// isRail is false for zero, which is silence or an empty bin, and for a marker that the other values do not come near.
func (p pile) isRail(span float64) bool {
	return p.top != 0 && p.isPiled() && p.top-p.next <= span/10
}

func (p pile) isPiled() bool { return p.atTop >= 5 && p.atTop > 4*p.atNext }
