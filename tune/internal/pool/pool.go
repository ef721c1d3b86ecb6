package pool

import (
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// A Pool gathers the members that were measured for one plan.
type Pool struct {
	*Plan
	// Layouts has that of each member so far. It is zero for one without noise.
	Layouts []samples.Layout

	weights []float64
	// curves holds each member's, in units of its σ. The rest are weighted sums over the members.
	curves [][][]Point
	means  [][]sure.Point
	within [][]float64
	across []float64

	mu    sync.Mutex
	first int             // the first member with noise, or -1
	early map[int]arrival // those that wait for an earlier one
}

type arrival struct {
	Member
	err error
}

// New takes a weight for each member. They sum to 1.
func New(plan *Plan, weights []float64) *Pool {
	p := &Pool{Plan: plan, weights: weights, first: -1, early: map[int]arrival{}, across: make([]float64, len(plan.Options)*len(plan.Options))}
	for _, o := range plan.Options {
		n := len(o.Lambdas)
		p.means, p.within = append(p.means, make([]sure.Point, n)), append(p.within, make([]float64, n*n))
	}
	return p
}

// Add takes in member i, or the reason that it could not be measured. Members may come in any order and from
// any goroutine. They are summed in their own order, so that rounding, and which error is met first, never vary.
func (p *Pool) Add(i int, m Member, err error) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.early[i] = arrival{m, err}
	for next := len(p.curves); ; next++ {
		a, arrived := p.early[next]
		if !arrived {
			return nil
		} else if err := p.sum(next, a); err != nil {
			return Blame(next, err)
		}
		delete(p.early, next)
	}
}

// Blame names the member that an error is about.
func Blame(i int, err error) error { return fmt.Errorf("signal %d of the data set: %w", i+1, err) }

// CheckAlike reports that no one filter can serve data of both layouts.
func CheckAlike(l, other samples.Layout) error {
	if l.Rank() != other.Rank() || l.Parts != other.Parts {
		return fmt.Errorf("it is %s, and another is %s", l.Describe(), other.Describe())
	}
	return nil
}

func (p *Pool) sum(i int, a arrival) error {
	if a.Parts != 0 && p.first < 0 {
		p.first = i
	} else if a.Parts != 0 {
		if err := CheckAlike(a.Layout(), p.Layouts[p.first]); err != nil {
			return err
		}
	}
	if a.err != nil {
		return a.err
	}
	p.Layouts, p.curves = append(p.Layouts, a.Layout()), append(p.curves, a.Curves)
	w := p.weights[i]
	for o, curve := range a.Curves {
		for at, point := range curve {
			mean := &p.means[o][at]
			mean.Lambda, mean.MSE = p.Options[o].Lambdas[at], mean.MSE+w*point.MSE
			mean.Residual, mean.Divergence = mean.Residual+w*point.Residual, mean.Divergence+w*point.Divergence
		}
		floats.AddScaled(p.within[o], w*w, a.Within[o])
	}
	floats.AddScaled(p.across[:len(a.Across)], w*w, a.Across)
	return nil
}

// A Place is one λ of one option.
type Place struct{ Option, Lambda int }

// Layout is that of the first member with noise.
func (p *Pool) Layout() samples.Layout { return p.Layouts[p.first] }

// Curve returns an option's mean curve, in units of σ.
func (p *Pool) Curve(option int) []sure.Point { return p.means[option] }

// Score is the mean of MSE/σ², by which the pool chooses.
func (p *Pool) Score(at Place) float64 { return p.means[at.Option][at.Lambda].MSE }

// BestOf returns the best place of one option.
func (p *Pool) BestOf(option int) Place {
	best := Place{option, 0}
	for i := range p.means[option] {
		if at := (Place{option, i}); p.Score(at) < p.Score(best) {
			best = at
		}
	}
	return best
}

// Best returns the best place of all.
func (p *Pool) Best() Place {
	best := p.BestOf(0)
	for option, o := range p.Options {
		if at := p.BestOf(option); !o.Beaten && p.Score(at) < p.Score(best) {
			best = at
		}
	}
	return best
}

// Tied reports whether the data cannot tell a place to be worse than the best, at 95 %.
func (p *Pool) Tied(at, best Place) bool {
	variance := p.across[at.Option*len(p.Options)+best.Option]
	if at.Option == best.Option {
		variance = p.within[at.Option][at.Lambda*len(p.means[at.Option])+best.Lambda]
	}
	return p.Score(at)-p.Score(best) <= numeric.Z95*math.Sqrt(variance)
}

// Interval spans the values of λ/σ that are tied with the best of one option.
func (p *Pool) Interval(option int) [2]float64 {
	best, lambdas := p.BestOf(option), p.Options[option].Lambdas
	span := [2]float64{lambdas[best.Lambda], lambdas[best.Lambda]}
	for i, lambda := range lambdas {
		if p.Tied(Place{option, i}, best) {
			span = [2]float64{min(span[0], lambda), max(span[1], lambda)}
		}
	}
	return span
}

// Figures returns each member's at one place, in units of its own σ².
func (p *Pool) Figures(at Place) []Figure {
	figures := make([]Figure, len(p.curves))
	for i, curves := range p.curves {
		if curves != nil {
			figures[i] = curves[at.Option][at.Lambda].Figure
		}
	}
	return figures
}
