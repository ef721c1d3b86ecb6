package chart

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/tune"
)

// Comparison plots each denoiser's error along the last of its parameters that varies, through its
// best setting. Parameters have no common unit, so each curve is drawn in steps from its best.
func Comparison(c *tune.Comparison) Figure {
	const reach = 6
	var f Figure
	xs, ys := [][]float64{{-1, 1}}, [][]float64{}
	for i, s := range c.Denoisers {
		line, best := through(s)
		series := Series{Name: s.Name, Kind: ErrorBars, Style: nthStyle(i)}
		if len(line) < 2 {
			series.Kind, series.Y = Level, []float64{s.MSE}
			line = nil
		}
		for k, p := range line {
			if k < best-reach || k > best+reach {
				continue
			}
			low, high := p.MSE, p.MSE // a bar on every point would hide the curves
			if k == best {
				low, high = p.MSEInterval[0], p.MSEInterval[1]
			}
			series.X, series.Y = append(series.X, float64(k-best)), append(series.Y, p.MSE)
			series.Low, series.High = append(series.Low, low), append(series.High, high)
		}
		f.Series, xs = append(f.Series, series), append(xs, series.X)
		ys = append(ys, []float64{s.MSE, s.MSEInterval[1]})
	}
	f.X = Linear("Setting", "steps from the best", xs...).Whole().Padded(0.03)
	if least := c.Denoisers[0]; least.MSE > 0 {
		f.Y = Log("Estimated MSE", "", append(ys, []float64{math.Max(least.MSEInterval[0], least.MSE/2)})...).Padded(0.05)
	} else {
		f.Y = Linear("Estimated MSE", "", ys...).Padded(0.05)
	}
	return f
}

// through returns the longest line of the curve that differs from the best setting in one parameter, and the best's place on it.
func through(s tune.Standing) (longest []tune.Score, best int) {
	for k := range slices.Backward(s.Values) {
		line := slices.DeleteFunc(slices.Clone(s.Curve), func(p tune.Score) bool {
			return !slices.Equal(p.Values[:k], s.Values[:k]) || !slices.Equal(p.Values[k+1:], s.Values[k+1:])
		})
		if len(line) > len(longest) && (s.Values[k].IsNumber() || len(longest) < 2) {
			longest = line
		}
	}
	for i, p := range longest {
		if p.MSE < longest[best].MSE {
			best = i
		}
	}
	if i := slices.IndexFunc(longest, func(p tune.Score) bool { return slices.Equal(p.Values, s.Values) }); i >= 0 {
		best = i
	}
	return longest, best
}
