package chart

import (
	"fmt"
	"math"
	"slices"

	"github.com/ogstune/ogstune/report/internal/words"
	"github.com/ogstune/ogstune/tune"
)

// Tuning is one result to plot.
type Tuning struct {
	Name   string // of the file or channel; may be empty for a lone curve
	Result *tune.Result
	Pooled bool // the result is that of a whole data set
}

// Risk plots estimated error against λ. One result is shown with its band, its
// choice and any true error. Several share axes in units of each one's own σ.
// Tunings without a result are left out.
func Risk(tunings ...Tuning) Figure {
	tunings = slices.DeleteFunc(slices.Clone(tunings), func(t Tuning) bool { return t.Result == nil })
	if len(tunings) == 1 {
		return oneRisk(tunings[0])
	}
	return manyRisks(tunings)
}

// curve is a result's curve in columns, with λ and errors each in a given unit.
type curve struct{ lambda, mse, low, high, trueLambda, trueMSE []float64 }

func curveOf(r *tune.Result, lambdaUnit, mseUnit float64) curve {
	var c curve
	for _, p := range r.Curve {
		c.lambda, c.mse = append(c.lambda, p.Lambda/lambdaUnit), append(c.mse, p.MSE/mseUnit)
		c.low, c.high = append(c.low, p.MSEInterval[0]/mseUnit), append(c.high, p.MSEInterval[1]/mseUnit)
		if p.TrueMSE != nil {
			c.trueLambda, c.trueMSE = append(c.trueLambda, p.Lambda/lambdaUnit), append(c.trueMSE, *p.TrueMSE/mseUnit)
		}
	}
	return c
}

// at returns the estimate at lambda. That of the result itself may be a blend's.
func (c curve) at(lambda float64) float64 {
	i, _ := slices.BinarySearch(c.lambda, lambda)
	if i == 0 || i == len(c.lambda) {
		return c.mse[min(i, len(c.mse)-1)]
	}
	t := (lambda - c.lambda[i-1]) / (c.lambda[i] - c.lambda[i-1])
	return (1-t)*c.mse[i-1] + t*c.mse[i]
}

func oneRisk(t Tuning) Figure {
	r := t.Result
	unit, unitName, sign := r.Sigma, "multiples of σ = "+Number(r.Sigma, 3), "σ"
	if r.Sigma <= 0 {
		unit, unitName, sign = 1, "data units", ""
	}
	c := curveOf(r, unit, 1)
	chosen := r.Lambda / unit
	f := Figure{Title: words.Filter(r.Filter), X: lambdaAxis(unitName, c.lambda, []float64{chosen})}
	if len(c.lambda) == 0 {
		f.Title = "No curve: the data hold no noise to remove"
	}
	if t.Name != "" {
		f.Title = t.Name + " · " + f.Title
	}
	if len(c.lambda) == 0 {
		f.Y = Linear("MSE per sample", "data units²")
		return f
	}

	line, interval, blended := "Estimated MSE (SURE)", "95 % interval of the MSE", "Estimated MSE of the blend"
	if r.MSEIsLowerBound {
		line, interval, blended = "MSE, at least", "95 % interval of that bound", "MSE of the blend, at least"
		if reasons := r.BoundReasons(); len(reasons) > 0 {
			line += ": " + reasons[0] // a legend has room for one
		}
	}
	band := Series{Name: interval, Kind: Band, X: c.lambda, Low: c.low, High: c.high}
	if len(c.lambda) == 1 {
		band.Kind, band.Y = ErrorBars, c.mse
	}
	f.Series = []Series{
		{Name: "λ as good as the best, at 95 %", Kind: Span, X: []float64{r.LambdaInterval[0] / unit, r.LambdaInterval[1] / unit}, Style: Style{Color: Orange}},
		band,
		{Name: line, X: c.lambda, Y: c.mse, Style: Style{Width: 1.2}},
	}
	// Dots tell the values of λ that were tried from the straight lines between them.
	if len(c.lambda) <= 40 {
		f.Series = append(f.Series, Series{Kind: Dots, X: c.lambda, Y: c.mse, Style: Style{Width: 0.55}})
	}
	if len(c.trueMSE) > 0 {
		truth := Series{Name: "True MSE", X: c.trueLambda, Y: c.trueMSE, Style: Style{Color: Vermilion, Dash: Dashed}}
		if len(c.trueMSE) == 1 {
			truth.Kind = Dots
		}
		f.Series = append(f.Series, truth)
	}
	var blend []float64
	if len(r.Blend) > 0 {
		blend = []float64{r.MSE}
		f.Series = append(f.Series, Series{Name: blended, Kind: Level, Y: blend, Style: Style{Color: Green, Dash: DashDot}})
	}
	f.Series = append(f.Series, Series{
		Name: "Chosen: λ = " + Number(chosen, 3) + sign, Kind: Dots,
		X: []float64{chosen}, Y: []float64{c.at(chosen)}, Style: Style{Color: Ink},
	})

	noise := r.Sigma * r.Sigma
	height := max(noise, c.at(chosen))
	if len(c.trueMSE) > 0 {
		height = max(height, slices.Min(c.trueMSE))
	}
	f.Y = errorAxis("data units²", height, c.mse, c.low, c.high, c.trueMSE, blend)
	if noise > 0 && r.Deconvolution == nil && f.Y.Position(noise) > 0 && f.Y.Position(noise) < 1 {
		f.Series = append(f.Series, Series{Name: "No denoising (σ²)", Kind: Level, Y: []float64{noise}, Style: Style{Color: Grey, Dash: Dotted}})
	}
	return f
}

func manyRisks(tunings []Tuning) Figure {
	const mostNamed, mostDrawn = 8, 200
	var members, pooled []Tuning
	for _, t := range tunings {
		switch {
		case t.Result.Sigma <= 0 || len(t.Result.Curve) == 0:
		case t.Pooled:
			pooled = append(pooled, t)
		default:
			members = append(members, t)
		}
	}
	crowd := fmt.Sprintf("Each of the %d", len(members))
	if len(members) > mostDrawn {
		crowd = fmt.Sprintf("The first %d of %d", mostDrawn, len(members))
		members = members[:mostDrawn]
	}

	f := Figure{Title: "Estimated error, each curve in units of its own σ"}
	if slices.ContainsFunc(slices.Concat(members, pooled), func(t Tuning) bool { return t.Result.MSEIsLowerBound }) {
		f.Title += "; some are lower bounds"
	}
	choices := Series{Name: "Chosen λ", Kind: Dots, Style: Style{Color: Ink, Width: 0.7}}
	var xs, ys [][]float64
	var pooledSeries []Series
	highest := 1.0
	for i, t := range slices.Concat(members, pooled) {
		r := t.Result
		c := curveOf(r, r.Sigma, r.Sigma*r.Sigma)
		x := r.Lambda / r.Sigma
		y := c.at(x)
		xs, ys, highest = append(xs, c.lambda), append(ys, c.mse, c.trueMSE), max(highest, y)
		line := Series{Name: t.Name, X: c.lambda, Y: c.mse, Style: nthStyle(i)}
		bound := ""
		if r.MSEIsLowerBound {
			bound = " (at least)"
		}
		if t.Pooled {
			line.Name, line.Style = "Pooled"+bound, Style{Color: Ink, Width: 1.7}
			pooledSeries = append(pooledSeries, line, Series{
				Name: "Pooled λ = " + Number(x, 3) + "σ", Kind: Dots,
				X: []float64{x}, Y: []float64{y}, Style: Style{Color: Vermilion, Width: 1.3},
			})
			continue
		}
		line.Name += bound
		if len(members) > mostNamed {
			line.Name, line.Style, choices.Style.Color = crowd, Style{Color: Sky, Width: 0.5}, Blue
			crowd = ""
		} else if len(c.trueMSE) > 0 {
			truth := Series{Name: "True MSE", X: c.trueLambda, Y: c.trueMSE, Style: Style{Color: Grey, Width: 0.5}}
			if slices.ContainsFunc(f.Series, func(s Series) bool { return s.Name == truth.Name }) {
				truth.Name = ""
			}
			f.Series = slices.Insert(f.Series, 0, truth)
		}
		f.Series = append(f.Series, line)
		choices.X, choices.Y = append(choices.X, x), append(choices.Y, y)
	}
	f.Series = slices.Concat(f.Series, []Series{choices}, pooledSeries)
	f.X, f.Y = lambdaAxis("multiples of σ", xs...), errorAxis("multiples of σ²", highest, ys...)
	return f
}

// lambdaAxis is logarithmic, as the search is, unless λ = 0 was tried.
func lambdaAxis(unit string, values ...[]float64) Axis {
	if lo, _, _ := extent(values, math.Inf(-1)); lo <= 0 {
		return Linear("λ", unit, values...).Padded(0.02)
	}
	return Log("λ", unit, values...).Padded(0.02)
}

// errorAxis keeps the floor of a curve in view, by cutting it off some way
// above the given height: errors greater than the noise interest nobody.
func errorAxis(unit string, height float64, values ...[]float64) Axis {
	lo, hi, _ := extent(values, math.Inf(-1))
	if top := 1.5 * height; top > 0 && top > 2*lo {
		hi = min(hi, top)
	}
	if lo > 0 && hi > 20*lo {
		return Log("MSE per sample", unit, []float64{lo, hi}).Padded(0.05)
	}
	return Linear("MSE per sample", unit, []float64{lo, hi}).Padded(0.05)
}
