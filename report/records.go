package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/report/internal/summary"
	"github.com/ogstune/ogstune/tune"
)

// The CSV columns here are named as the JSON fields are.

func exactCell(v float64) render.Cell { return render.NumberAs(v, render.Exact(v)) }
func boolCell(v bool) render.Cell     { return render.String(strconv.FormatBool(v)) }

// curveRecords has a row for each λ, and a column for the channel if there are several.
func curveRecords(channels []tune.ChannelResult[*tune.Result]) *render.Table {
	t := &render.Table{Header: []string{"lambda", "lambda_over_sigma", "mse", "mse_low", "mse_high"}}
	truth := summary.HasTruth(channels[0].Value)
	if truth {
		t.Header = append(t.Header, "true_mse")
	}
	t.Header = append(t.Header, "chosen")
	if len(channels) > 1 {
		t.Header = slices.Insert(t.Header, 0, "channel")
	}
	var results []*tune.Result
	for _, c := range channels {
		for _, p := range c.Value.Curve {
			cells := []render.Cell{exactCell(p.Lambda), summary.RatioCell(p.Lambda, c.Value.Sigma),
				exactCell(p.MSE), exactCell(p.MSEInterval[0]), exactCell(p.MSEInterval[1])}
			if truth {
				cells = append(cells, summary.OptionalCell(p.TrueMSE, render.Exact))
			}
			if len(channels) > 1 {
				cells = slices.Insert(cells, 0, render.String(c.Name))
			}
			t.Add(append(cells, boolCell(p.Lambda == c.Value.Lambda))...)
			results = append(results, c.Value)
		}
	}
	addBounds(t, results)
	addRepairs(t, results, func(r *tune.Result) *tune.Recipe { return &r.Recipe })
	return t
}

// addColumn appends a column, with a cell for each value that is not nil.
func addColumn[T any](t *render.Table, name string, values []*T, cell func(*T) render.Cell) {
	for i, v := range values {
		if v != nil {
			t.Rows[i] = append(append(t.Rows[i], make([]render.Cell, len(t.Header)-len(t.Rows[i]))...), cell(v))
		}
	}
	t.Header = append(t.Header, name)
}

// addBounds says which rows' errors are lower bounds, and why, if any is.
func addBounds(t *render.Table, results []*tune.Result) {
	if slices.ContainsFunc(results, func(r *tune.Result) bool { return r != nil && r.MSEIsLowerBound }) {
		addColumn(t, "mse_is_lower_bound", results, func(r *tune.Result) render.Cell { return boolCell(r.MSEIsLowerBound) })
		addColumn(t, "diagnostics", results, func(r *tune.Result) render.Cell {
			var codes []string
			for _, d := range r.Diagnostics {
				codes = append(codes, string(d.Code))
			}
			return render.String(strings.Join(codes, " "))
		})
	}
}

// addLimits gives each row's limit on the reduction, if any has one.
func addLimits[T any](t *render.Table, values []*T, limit func(*T) float64) {
	if slices.ContainsFunc(values, func(v *T) bool { return v != nil && limit(v) > 0 }) {
		addColumn(t, "max_reduction_db", values, func(v *T) render.Cell { return exactCell(limit(v)) })
	}
}

// addParameters gives a column to each parameter of the rows' domains that has none yet.
func addParameters[T any](t *render.Table, values []*T, describe func(*T) tune.Description) {
	for _, v := range values {
		if v == nil {
			continue
		}
		for _, p := range describe(v).Parameters {
			if slices.Contains(t.Header, p.Name) {
				continue
			}
			addColumn(t, p.Name, values, func(v *T) render.Cell {
				for _, own := range describe(v).Parameters {
					if own.Name == p.Name {
						return render.String(own.Value)
					}
				}
				return render.Cell{}
			})
		}
	}
}

// values returns that of each row, which is the zero T for a failure.
func (in *inputs[T]) values() []T {
	var values []T
	for _, r := range in.rows() {
		values = append(values, r.Value)
	}
	return values
}

// records has a row for each channel of each file, and ends in a column for errors.
func records[T any](in *inputs[T], header []string, cells func(T) []render.Cell) *render.Table {
	t := &render.Table{Header: slices.Concat([]string{"file", "channel"}, header, []string{"error"})}
	for _, r := range in.rows() {
		names := []render.Cell{render.String(r.file.Path), render.String(r.Name)}
		if r.file.Err != nil {
			t.Add(slices.Concat(names, make([]render.Cell, len(header)), []render.Cell{render.String(r.file.Err.Error())})...)
		} else {
			t.Add(append(names, cells(r.Value)...)...)
		}
	}
	return t
}

var recipeHeader = []string{"sigma", "noise", "baseline", "domain", "frame", "shifts", "k", "penalty", "beta",
	"iterations", "wiener", "lambda", "lambda_over_sigma", "blend_terms"}

func betaOf(f tune.Filter) float64 {
	if f.Beta == nil {
		return 1
	}
	return *f.Beta
}

func recipeCells(r *tune.Recipe) []render.Cell {
	frame := render.Int(r.Frame)
	if r.FrameShape != nil {
		frame = render.String(r.FrameShape.String())
	}
	return []render.Cell{exactCell(r.Sigma), render.String(r.Noise.String()), render.String(r.Baseline.String()),
		render.String(r.Domain.String()), frame, render.Int(r.Shifts), render.String(r.K.String()),
		render.String(r.Penalty.String()), exactCell(betaOf(r.Filter)), render.Int(r.Iterations), boolCell(r.Wiener),
		exactCell(r.Lambda), exactCell(r.LambdaOverSigma), render.Int(len(r.Blend))}
}

// fileRecords has a row for each channel of each file, and then one for the pooled setting.
func (t *Tuning) fileRecords() *render.Table {
	header := slices.Concat(recipeHeader, []string{"lambda_low", "lambda_high", "mse", "mse_low", "mse_high", "snr_before_db", "snr_after_db"})
	truth := slices.ContainsFunc(t.inputs().rows(), func(r row[*tune.Result]) bool { return summary.HasTruth(r.Value) })
	if truth {
		header = append(header, "true_mse", "true_snr_before_db", "true_snr_after_db")
	}
	cells := func(r *tune.Result) []render.Cell {
		cells := append(recipeCells(&r.Recipe), exactCell(r.LambdaInterval[0]), exactCell(r.LambdaInterval[1]),
			exactCell(r.MSE), exactCell(r.MSEInterval[0]), exactCell(r.MSEInterval[1]))
		optional := []*float64{r.SNRBefore, r.SNRAfter}
		if truth {
			optional = append(optional, r.TrueMSE, r.TrueSNRBefore, r.TrueSNRAfter)
		}
		for _, v := range optional {
			cells = append(cells, summary.OptionalCell(v, render.Exact))
		}
		return cells
	}
	table, results := records(t.inputs(), header, cells), t.inputs().values()
	if t.Pooled != nil {
		table.Add(append([]render.Cell{render.String("(" + t.pooledKind() + ")"), {}}, cells(t.Pooled)...)...)
		results = append(results, t.Pooled)
	}
	addLimits(table, results, func(r *tune.Result) float64 { return r.MaxReduction })
	addBounds(table, results)
	addRepairs(table, results, func(r *tune.Result) *tune.Recipe { return &r.Recipe })
	addParameters(table, results, (*tune.Result).Describe)
	if slices.ContainsFunc(results, summary.HasLoss) {
		addColumn(table, "loss_db", results, func(r *tune.Result) render.Cell { return summary.OptionalCell(r.Loss, render.Exact) })
	}
	addColumn(table, "gain_db", results, func(r *tune.Result) render.Cell { return summary.OptionalCell(r.Gain(), render.Exact) })
	if truth {
		addColumn(table, "true_gain_db", results, func(r *tune.Result) render.Cell { return summary.OptionalCell(r.TrueGain(), render.Exact) })
	}
	return table
}
