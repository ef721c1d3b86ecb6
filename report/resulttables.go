package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/report/internal/summary"
	"github.com/ogstune/ogstune/tune"
)

// This file has the tables that people read; records.go has those for programs.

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
		t.Rows[i][0] = render.String(render.Shorten(cmp.Or(r.label, "own best"), room))
	}
	return t
}

// results returns that of each channel of each file.
func (t *Tuning) results() []*tune.Result {
	return slices.DeleteFunc(t.inputs().values(), func(r *tune.Result) bool { return r == nil })
}

// resultsTable has the choice for each channel of each file.
func (t *Tuning) resultsTable(format Format) *render.Table {
	header, cells := summary.Columns(t.results(), format == Text)
	return rowTable(t.inputs(), format, header, cells)
}

func factsTable(facts []summary.Fact) *render.Table {
	t := &render.Table{Header: []string{"quantity", "value"}}
	for _, f := range facts {
		t.Add(render.String(f.Label), render.String(f.Text()))
	}
	return t
}
