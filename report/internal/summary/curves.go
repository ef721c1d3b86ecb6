package summary

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/report/internal/words"
	"github.com/ogstune/ogstune/tune"
)

// A CurveGrid arranges the curves of an exhaustive search, with a column for each penalty.
type CurveGrid struct {
	Penalties []penalty.Penalty
	Rows      []CurveRow
	// Best is the curve of the chosen filter.
	Best *tune.FilterCurve
}

// A CurveRow holds the curves that differ in the penalty alone. One is nil where β has no effect.
type CurveRow struct {
	// Label is K, and whatever else tells the row from the others.
	Label  string
	Curves []*tune.FilterCurve
}

// GridOf has no rows unless the search was exhaustive.
func GridOf(r *tune.Result) (g CurveGrid) {
	varies := func(text func(tune.Filter) string) bool {
		return slices.ContainsFunc(r.Curves, func(c tune.FilterCurve) bool { return text(c.Filter) != text(r.Curves[0].Filter) })
	}
	beta := func(f tune.Filter) string { return words.Beta(f, "%s") }
	domains, betas := varies(DomainText), varies(beta)
	for _, c := range r.Curves {
		if !slices.Contains(g.Penalties, c.Penalty) {
			g.Penalties = append(g.Penalties, c.Penalty)
		}
	}
	for i := range r.Curves {
		c := &r.Curves[i]
		label := c.K.String()
		if domains {
			label += ", " + DomainText(c.Filter)
		}
		if betas {
			label += ", β " + cmp.Or(beta(c.Filter), "1")
		}
		at := slices.IndexFunc(g.Rows, func(row CurveRow) bool { return row.Label == label })
		if at < 0 {
			at, g.Rows = len(g.Rows), append(g.Rows, CurveRow{label, make([]*tune.FilterCurve, len(g.Penalties))})
		}
		g.Rows[at].Curves[slices.Index(g.Penalties, c.Penalty)] = c
		if g.Best == nil && slices.Equal(c.K, r.K) && DomainText(c.Filter) == DomainText(r.Filter) && penaltyText(c.Filter) == penaltyText(r.Filter) {
			g.Best = c
		}
	}
	return g
}

// table fills a cell for each curve.
func (g CurveGrid) table(cell func(*tune.FilterCurve) string) *render.Table {
	t := &render.Table{Header: []string{"K"}}
	for _, p := range g.Penalties {
		t.Header = append(t.Header, p.String())
	}
	for _, row := range g.Rows {
		cells := []render.Cell{render.String(row.Label)}
		for _, c := range row.Curves {
			cells = append(cells, render.Cell{})
			if c != nil {
				cells[len(cells)-1] = render.String(cell(c))
			}
		}
		t.Add(cells...)
	}
	return t
}

func curveSections(r *tune.Result) []Section {
	g := GridOf(r)
	best := g.table(func(c *tune.FilterCurve) string {
		text := RelativeLambda(c.Lambda, r.Sigma) + " " + render.Digits(c.MSE, 3)
		if c == g.Best {
			return text + " *"
		} else if c.Tied {
			return text + " ="
		}
		return text
	})
	return []Section{
		{Heading: "Every penalty and K: the best λ, and its MSE", Table: best, Key: "* is the choice. The data cannot tell those marked = from it, at 95 %."},
		{
			Heading: "Their curves", Table: g.table(g.sparkline), IsPlot: true,
			Key: "The MSE over log λ, from a third of each curve's best λ to three times it. ▁ is the least MSE of all, and each step is 1 dB more.",
		},
	}
}

// sparkline draws a curve in one line of text, with dots where it does not reach.
func (g CurveGrid) sparkline(c *tune.FilterCurve) string {
	const width, reach = 13, 3
	bars := []rune("▁▂▃▄▅▆▇█")
	best := cmp.Or(g.Best, c)
	floor := max(best.MSE, (best.MSEInterval[1]-best.MSEInterval[0])/4) // an estimate may be near or below zero
	var line strings.Builder
	for i := range width {
		lambda := c.Lambda * math.Pow(reach, 2*float64(i)/(width-1)-1)
		mse, ok := mseAt(c.Curve, lambda)
		if steps := 10 * math.Log10(1+max(0, mse-best.MSE)/floor); !ok {
			line.WriteRune('·')
		} else if steps < float64(len(bars)-1) {
			line.WriteRune(bars[int(math.Round(steps))])
		} else {
			line.WriteRune(bars[len(bars)-1])
		}
	}
	return line.String()
}

// mseAt reads a curve between its points.
func mseAt(curve []tune.Point, lambda float64) (mse float64, ok bool) {
	i, exact := slices.BinarySearchFunc(curve, lambda, func(p tune.Point, lambda float64) int { return cmp.Compare(p.Lambda, lambda) })
	if exact {
		return curve[i].MSE, true
	} else if i == 0 || i == len(curve) {
		return 0, false
	}
	a, b := curve[i-1], curve[i]
	return a.MSE + (b.MSE-a.MSE)*(lambda-a.Lambda)/(b.Lambda-a.Lambda), true
}
