package chart

import (
	"slices"
	"strings"

	"github.com/ogstune/ogstune/report/internal/summary"
	"github.com/ogstune/ogstune/tune"
)

// AllCurves plots those of an exhaustive search together, with a colour for each K and a dash for each penalty.
func AllCurves(r *tune.Result) Figure {
	g := summary.GridOf(r)
	f := curveAxes(r)
	f.Title = "Estimated error for every penalty and K"
	const colors, mostNamed = int(Ink), 3
	labels := make([][]string, min(colors, len(g.Rows))) // colours come round again
	for i, row := range g.Rows {
		labels[i%colors] = append(labels[i%colors], row.Label)
		for column, c := range row.Curves {
			if c != nil {
				f.Series = append(f.Series, curveLine(c, r.Sigma, "", Style{Color: Color(i % colors), Dash: dashOf(column), Width: 0.7}))
			}
		}
	}
	for i, names := range labels {
		if len(names) > mostNamed {
			names = append(names[:mostNamed-1], "…")
		}
		f.Series = append(f.Series, Series{Name: "K = " + strings.Join(names, "; "), Style: Style{Color: Color(i)}})
	}
	for column, p := range g.Penalties {
		f.Series = append(f.Series, Series{Name: p.String(), Style: Style{Color: Grey, Dash: dashOf(column)}})
	}
	f.Series = append(f.Series, chosenDot(r, g.Best, "Chosen: K = "+r.K.String()+", "+r.Penalty.String())...)
	return f
}

// SmallCurves has a figure for each K of an exhaustive search, all on the same axes.
func SmallCurves(r *tune.Result) (figures []Figure) {
	g, axes := summary.GridOf(r), curveAxes(r)
	for _, row := range g.Rows {
		f := axes
		f.Title = "K = " + row.Label
		if g.Best != nil {
			f.Series = []Series{{Name: "The least of all", Kind: Level, Y: []float64{g.Best.MSE}, Style: Style{Color: Grey, Width: 0.5}}}
		}
		for column, c := range row.Curves {
			if c != nil {
				f.Series = append(f.Series, curveLine(c, r.Sigma, c.Penalty.String(), nthStyle(column)))
			}
		}
		if slices.Contains(row.Curves, g.Best) {
			f.Series = append(f.Series, chosenDot(r, g.Best, "")...)
		}
		figures = append(figures, f)
	}
	return figures
}

func dashOf(column int) Dash { return nthStyle(column).Dash }

func curveLine(c *tune.FilterCurve, sigma float64, name string, style Style) Series {
	points := curveOf(&tune.Result{Curve: c.Curve}, sigma, 1)
	s := Series{Name: name, X: points.lambda, Y: points.mse, Style: style}
	if len(s.X) == 1 {
		s.Kind = Dots
	}
	return s
}

func chosenDot(r *tune.Result, best *tune.FilterCurve, name string) []Series {
	if best == nil {
		return nil
	}
	return []Series{{Name: name, Kind: Dots, X: []float64{best.Lambda / r.Sigma}, Y: []float64{best.MSE}, Style: Style{Color: Ink}}}
}

// curveAxes shows the floor of every curve.
func curveAxes(r *tune.Result) Figure {
	var xs, ys [][]float64
	highest := 0.0
	for i := range r.Curves {
		line := curveLine(&r.Curves[i], r.Sigma, "", Style{})
		xs, ys, highest = append(xs, line.X), append(ys, line.Y), max(highest, r.Curves[i].MSE, 2*r.MSE)
	}
	return Figure{X: lambdaAxis("multiples of σ", xs...), Y: errorAxis("data units²", highest, ys...)}
}
