package summary

import (
	"fmt"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/tune"
)

// A Section is a table under a heading.
type Section struct {
	Heading string
	// Table is left out, with its heading, if it has no rows.
	Table *render.Table
	// Key explains the marks in the table.
	Key string
	// IsPlot says that the table draws in characters what the page has plots for.
	IsPlot bool
	// Help is an explanation for which only the page has room.
	Help string
}

// Sections returns the tables that follow the facts of a result. Narrow ones are for a terminal,
// which shows the first beside the plot if it fits.
func Sections(r *tune.Result, narrow bool) []Section {
	sections := []Section{{
		Heading: "The blend", Table: blendTable(r, narrow),
		Help: "The output is this weighted sum. The MSE and SNR above are the blend's; λ, K and the curve are those of the best single filter.",
	}}
	if !narrow || len(r.Blend) == 0 {
		sections = append(sections, Section{
			Heading: "Runners-up, of " + render.Count(r.Tried, "filter") + " tried", Table: runnersUpTable(r, narrow),
			Help: "The estimated error above that of the choice: in dB, or else as MSE. The data cannot tell a tie from the choice, at 95 %.",
		})
	}
	sections = append(sections, curveSections(r)...)
	return slices.DeleteFunc(sections, func(s Section) bool { return len(s.Table.Rows) == 0 })
}

// differsInShiftsAlone reports whether text would describe two filters alike.
func differsInShiftsAlone(a, b tune.Filter) bool {
	return slices.Equal(a.K, b.K) && DomainText(a) == DomainText(b) && penaltyText(a) == penaltyText(b)
}

// runnersUpTable lists the next best filters, and how much SNR each gives up.
func runnersUpTable(r *tune.Result, narrow bool) *render.Table {
	const besidePlot = 5
	var runners []tune.Candidate
	filters := []tune.Filter{r.Filter}
	for _, c := range r.RunnersUp {
		seen := slices.ContainsFunc(filters, func(f tune.Filter) bool { return differsInShiftsAlone(f, c.Filter) })
		if !narrow || !seen && len(runners) < besidePlot {
			runners, filters = append(runners, c), append(filters, c.Filter)
		}
	}
	columns := columnsFor(filters, narrow)
	t := &render.Table{Header: append(columns.header(), "worse by")}
	for _, c := range runners {
		loss := "+" + render.Digits(c.Excess, 2)
		if best := c.MSE - c.Excess; c.Tied {
			loss = "a tie"
		} else if best > 0 && c.MSE > 0 {
			loss = fmt.Sprintf("%.2f dB", 10*math.Log10(c.MSE/best))
		}
		t.Add(append(columns.cells(c.Filter, r.Sigma), render.NumberAs(c.Excess, loss))...)
	}
	return t
}

func blendTable(r *tune.Result, narrow bool) *render.Table {
	var filters []tune.Filter
	for _, term := range r.Blend {
		filters = append(filters, term.Filter)
	}
	columns := columnsFor(filters, narrow)
	t := &render.Table{Header: append(columns.header(), "weight")}
	for _, term := range r.Blend {
		t.Add(append(columns.cells(term.Filter, r.Sigma), render.NumberAs(term.Weight, fmt.Sprintf("%.3f", term.Weight)))...)
	}
	return t
}

// HasTruth reports whether r, which may be nil, has true errors.
func HasTruth(r *tune.Result) bool { return r != nil && r.TrueMSE != nil }

// CurveTable lists the values that a plot of the error over λ shows.
func CurveTable(r *tune.Result) *render.Table {
	t := &render.Table{Header: []string{"λ", "λ/σ", "MSE" + IfBound(r, " at least"), "95 % from", "to"}}
	if HasTruth(r) {
		t.Header = append(t.Header, "true MSE")
	}
	t.Header = append(t.Header, "note")
	for _, p := range r.Curve {
		cells := []render.Cell{render.Number(p.Lambda, 4), RatioCell(p.Lambda, r.Sigma),
			render.Number(p.MSE, 4), render.Number(p.MSEInterval[0], 3), render.Number(p.MSEInterval[1], 3)}
		if HasTruth(r) {
			cells = append(cells, OptionalCell(p.TrueMSE, func(v float64) string { return render.Digits(v, 4) }))
		}
		if p.Lambda == r.Lambda {
			cells = append(cells, render.String("chosen"))
		} else if r.LambdaInterval[0] <= p.Lambda && p.Lambda <= r.LambdaInterval[1] {
			cells = append(cells, render.String("as good"))
		}
		t.Add(cells...)
	}
	return t
}
