package report

import (
	"slices"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/report/internal/summary"
	"github.com/ogstune/ogstune/tune"
)

func (t *Tuning) isExhaustive() bool {
	return slices.ContainsFunc(t.results(), func(r *tune.Result) bool { return len(r.Curves) > 0 })
}

// allCurveRecords has a row for each point of each curve of an exhaustive search. Columns
// for the file and the channel come first where there are several, and the pooled curves last.
func (t *Tuning) allCurveRecords() *render.Table {
	table := &render.Table{}
	if t.lone() == nil {
		table.Header = []string{"file", "channel"}
	}
	named := len(table.Header)
	table.Header = append(table.Header, "penalty", "beta", "k", "domain", "wiener", "lambda", "lambda_over_sigma", "mse", "mse_low", "mse_high", "best", "tied", "chosen")
	var results []*tune.Result
	var curves []*tune.FilterCurve
	var points []*tune.Point
	add := func(file, channel string, r *tune.Result) {
		chosen := summary.GridOf(r).Best
		for i := range r.Curves {
			c := &r.Curves[i]
			for j, p := range c.Curve {
				table.Add(append([]render.Cell{render.String(file), render.String(channel)}[:named],
					render.String(c.Penalty.String()), exactCell(betaOf(c.Filter)), render.String(c.K.String()), render.String(c.Domain.String()), boolCell(c.Wiener),
					exactCell(p.Lambda), summary.RatioCell(p.Lambda, r.Sigma), exactCell(p.MSE), exactCell(p.MSEInterval[0]), exactCell(p.MSEInterval[1]),
					boolCell(p.Lambda == c.Lambda), boolCell(c.Tied), boolCell(c == chosen && p.Lambda == r.Lambda))...)
				results, curves, points = append(results, r), append(curves, c), append(points, &c.Curve[j])
			}
		}
	}
	for _, row := range t.inputs().rows() {
		if row.Value != nil {
			add(row.file.Path, row.Name, row.Value)
		}
	}
	if t.Pooled != nil {
		add("(pooled)", "", t.Pooled)
	}
	if slices.ContainsFunc(points, func(p *tune.Point) bool { return p.TrueMSE != nil }) {
		addColumn(table, "true_mse", points, func(p *tune.Point) render.Cell { return summary.OptionalCell(p.TrueMSE, render.Exact) })
	}
	addBounds(table, results)
	addParameters(table, curves, (*tune.FilterCurve).Describe)
	return table
}
