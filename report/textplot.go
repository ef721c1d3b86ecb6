package report

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/report/internal/summary"
	"github.com/ogstune/ogstune/tune"
)

const (
	plotRows    = 6
	plotColumns = 26

	estimateMark, truthMark  = '•', 'o'
	intervalMark, chosenMark = '═', '▲'
)

// A series is values over increasing log λ.
type series struct{ x, y []float64 }

func (s series) at(x float64) float64 {
	i := min(max(sort.SearchFloat64s(s.x, x), 1), len(s.x)-1)
	t := (x - s.x[i-1]) / (s.x[i] - s.x[i-1])
	return s.y[i-1] + t*(s.y[i]-s.y[i-1])
}

// plotLines draws the risk curve in characters. It returns nothing if the curve
// has fewer than two points to draw.
func plotLines(r *tune.Result) []string {
	var estimate, truth series
	var lambdas []float64
	for _, p := range r.Curve {
		x := math.Log(p.Lambda)
		if p.Lambda <= 0 || len(estimate.x) > 0 && x <= estimate.x[len(estimate.x)-1] {
			continue
		}
		lambdas = append(lambdas, p.Lambda)
		estimate = series{append(estimate.x, x), append(estimate.y, p.MSE)}
		if p.TrueMSE != nil {
			truth = series{append(truth.x, x), append(truth.y, *p.TrueMSE)}
		}
	}
	if len(lambdas) < 2 {
		return nil
	}
	left, right := estimate.x[0], estimate.x[len(lambdas)-1]
	values := slices.Concat(estimate.y, truth.y)
	low, high := slices.Min(values), slices.Max(values)
	height := func(v float64) float64 { return (v - low) / (high - low) }
	if low > 0 {
		height = func(v float64) float64 { return math.Log(v/low) / math.Log(high/low) }
	}

	grid := make([][]rune, plotRows)
	for i := range grid {
		grid[i] = slices.Repeat([]rune{' '}, plotColumns)
	}
	draw := func(s series, mark rune) {
		for column := range plotColumns {
			v := s.at(left + (right-left)*float64(column)/(plotColumns-1))
			grid[plotRows-1-nearest(height(v), plotRows)][column] = mark
		}
	}
	title := "Estimated MSE over λ"
	if r.MSEIsLowerBound {
		title = "MSE over λ, at least"
	}
	if len(truth.x) > 1 {
		draw(truth, truthMark)
		title = "MSE over λ: " + string(estimateMark) + " " + cmp.Or(summary.IfBound(r, "at least"), "estimated") + ", " + string(truthMark) + " true"
	}
	draw(estimate, estimateMark)

	columnOf := func(lambda float64) int { return nearest((math.Log(lambda)-left)/(right-left), plotColumns) }
	axis := slices.Repeat([]rune{'─'}, plotColumns)
	for column := columnOf(r.LambdaInterval[0]); column <= columnOf(r.LambdaInterval[1]); column++ {
		axis[column] = intervalMark
	}
	axis[columnOf(r.Lambda)] = chosenMark

	labels := make([]string, plotRows)
	labels[0], labels[plotRows-1] = render.Digits(high, 2), render.Digits(low, 2)
	margin := max(len(labels[0]), len(labels[plotRows-1]))
	lines := []string{title}
	for i, cells := range grid {
		edge := " │"
		if labels[i] != "" {
			edge = " ┤"
		}
		lines = append(lines, padLeft(labels[i], margin)+edge+strings.TrimRight(string(cells), " "))
	}
	first, last := summary.RelativeLambda(lambdas[0], r.Sigma), summary.RelativeLambda(lambdas[len(lambdas)-1], r.Sigma)
	return append(lines,
		padLeft("", margin)+" └"+string(axis),
		padLeft("", margin+2)+first+padLeft(last, plotColumns-render.Columns(first)))
}

// nearest returns which of n cells a fraction from 0 to 1 falls on. NaN gives the first.
func nearest(fraction float64, n int) int {
	if !(fraction > 0) {
		return 0
	}
	return int(math.Round(min(fraction, 1) * float64(n-1)))
}

func padding(s string, columns int) string {
	return strings.Repeat(" ", max(0, columns-render.Columns(s)))
}

func padLeft(s string, columns int) string  { return padding(s, columns) + s }
func padRight(s string, columns int) string { return s + padding(s, columns) }
