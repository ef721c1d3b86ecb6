package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/tune"
)

// This file has the tables that people read; records.go has those for programs.

// filterColumns describes filters in a table. The penalty has a column only
// where they differ in it, and so do shifts, for which text has no room.
type filterColumns struct{ shifts, penalty bool }

func columnsFor(filters []tune.Filter, format Format) (c filterColumns) {
	for _, f := range filters {
		c.shifts = c.shifts || f.Shifts != filters[0].Shifts && format != Text
		c.penalty = c.penalty || penaltyText(f) != penaltyText(filters[0])
	}
	return c
}

func (c filterColumns) header() []string {
	header := []string{"K", "domain"}
	if c.shifts {
		header = append(header, "shifts")
	}
	if c.penalty {
		header = append(header, "penalty")
	}
	return append(header, "λ/σ")
}

func (c filterColumns) cells(f tune.Filter, sigma float64) []render.Cell {
	cells := []render.Cell{render.String(f.K.String()), render.String(domainText(f))}
	if c.shifts {
		cells = append(cells, render.Int(f.Shifts))
	}
	if c.penalty {
		cells = append(cells, render.String(penaltyText(f)))
	}
	return append(cells, ratioCell(f.Lambda, sigma))
}

func ratioCell(lambda, sigma float64) render.Cell {
	if sigma == 0 {
		return render.Cell{}
	}
	return render.Number(lambda/sigma, 3)
}

func optionalCell(v *float64, show func(float64) string) render.Cell {
	if v == nil {
		return render.Cell{}
	}
	return render.NumberAs(*v, show(*v))
}

func fourDigits(v float64) string { return render.Digits(v, 4) }

// differsInShiftsAlone reports whether text would describe two filters alike.
func differsInShiftsAlone(a, b tune.Filter) bool {
	return slices.Equal(a.K, b.K) && domainText(a) == domainText(b) && penaltyText(a) == penaltyText(b)
}

// runnersUpTable lists the next best filters, and how much SNR each gives up.
func runnersUpTable(r *tune.Result, format Format) *render.Table {
	const besidePlot = 5
	var runners []tune.Candidate
	filters := []tune.Filter{r.Filter}
	for _, c := range r.RunnersUp {
		seen := slices.ContainsFunc(filters, func(f tune.Filter) bool { return differsInShiftsAlone(f, c.Filter) })
		if format != Text || !seen && len(runners) < besidePlot {
			runners, filters = append(runners, c), append(filters, c.Filter)
		}
	}
	columns := columnsFor(filters, format)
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

func blendTable(r *tune.Result, format Format) *render.Table {
	var filters []tune.Filter
	for _, term := range r.Blend {
		filters = append(filters, term.Filter)
	}
	columns := columnsFor(filters, format)
	t := &render.Table{Header: append(columns.header(), "weight")}
	for _, term := range r.Blend {
		t.Add(append(columns.cells(term.Filter, r.Sigma), render.NumberAs(term.Weight, fmt.Sprintf("%.3f", term.Weight)))...)
	}
	return t
}

func hasTruth(r *tune.Result) bool { return r != nil && r.TrueMSE != nil }

func curveTable(r *tune.Result) *render.Table {
	t := &render.Table{Header: []string{"λ", "λ/σ", "MSE" + ifBound(r, " at least"), "95 % from", "to"}}
	if hasTruth(r) {
		t.Header = append(t.Header, "true MSE")
	}
	t.Header = append(t.Header, "note")
	for _, p := range r.Curve {
		cells := []render.Cell{render.Number(p.Lambda, 4), ratioCell(p.Lambda, r.Sigma),
			render.Number(p.MSE, 4), render.Number(p.MSEInterval[0], 3), render.Number(p.MSEInterval[1], 3)}
		if hasTruth(r) {
			cells = append(cells, optionalCell(p.TrueMSE, fourDigits))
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

// rowTable has a row for each channel of each file. As text, its labels are cut to fit the width.
func rowTable[T any](in *inputs[T], format Format, header []string, cells func(T) []render.Cell) *render.Table {
	t := &render.Table{Header: append([]string{in.labelHeader()}, header...)}
	rows := in.rows()
	for _, r := range rows {
		if r.file.Err != nil {
			t.Add(render.Cell{}, render.String("failed"))
		} else {
			t.Add(append([]render.Cell{{}}, cells(r.Value)...)...)
		}
	}
	room := math.MaxInt
	if format == Text {
		const leastRoom = 12
		room = max(leastRoom, render.Width-widest(tableLines(t))+len(t.Header[0]))
	}
	for i, r := range rows {
		t.Rows[i][0] = render.String(render.Shorten(r.label, room))
	}
	return t
}

const atMost = "≤"

// boundsKey explains the mark in resultsTable. It is empty if no row has one.
func (t *Tuning) boundsKey() []string {
	var reasons []string
	for _, r := range t.inputs().rows() {
		if r.Value != nil && r.Value.SNRAfter != nil {
			reasons = append(reasons, r.Value.BoundReasons()...)
		}
	}
	if len(reasons) == 0 {
		return nil
	}
	slices.Sort(reasons)
	return []string{atMost + " marks an SNR that is at most this, since " + strings.Join(slices.Compact(reasons), ", or ") + "."}
}

// resultsTable has the choice for each channel of each file, and the SNR in dB.
func (t *Tuning) resultsTable(format Format) *render.Table {
	var filters []tune.Filter
	truth := false
	for _, r := range t.inputs().rows() {
		if r.Value != nil {
			filters, truth = append(filters, r.Value.Filter), truth || hasTruth(r.Value)
		}
	}
	columns := columnsFor(filters, format)
	header := slices.Concat([]string{"σ"}, columns.header(), []string{"SNR dB", "after"})
	if truth {
		header = append(header, "true")
	}
	return rowTable(t.inputs(), format, header, func(r *tune.Result) []render.Cell {
		cells := slices.Concat([]render.Cell{render.Number(r.Sigma, 3)}, columns.cells(r.Filter, r.Sigma),
			[]render.Cell{optionalCell(r.SNRBefore, decibels), optionalCell(r.SNRAfter, decibels)})
		if r.MSEIsLowerBound && r.SNRAfter != nil {
			cells[len(cells)-1] = render.NumberAs(*r.SNRAfter, atMost+decibels(*r.SNRAfter))
		}
		if len(r.Blend) > 0 {
			cells[2] = render.String(fmt.Sprintf("blend of %d", len(r.Blend))) // in place of the domain
		}
		if truth {
			cells = append(cells, optionalCell(r.TrueSNRAfter, decibels))
		}
		return cells
	})
}

func factsTable(facts []fact) *render.Table {
	t := &render.Table{Header: []string{"quantity", "value"}}
	for _, f := range facts {
		t.Add(render.String(f.label), render.String(f.text))
	}
	return t
}
