package summary

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/tune"
)

// filterColumns describes filters in a table. The penalty has a column only
// where they differ in it, and so do shifts, for which text has no room.
type filterColumns struct{ shifts, penalty bool }

func columnsFor(filters []tune.Filter, narrow bool) (c filterColumns) {
	for _, f := range filters {
		c.shifts = c.shifts || f.Shifts != filters[0].Shifts && !narrow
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
	cells := []render.Cell{render.String(f.K.String()), render.String(DomainText(f))}
	if c.shifts {
		cells = append(cells, render.Int(f.Shifts))
	}
	if c.penalty {
		cells = append(cells, render.String(penaltyText(f)))
	}
	return append(cells, RatioCell(f.Lambda, sigma))
}

// Columns returns the header of a table with a row for each result, and what fills a row.
// A narrow table is for a terminal.
func Columns(results []*tune.Result, narrow bool) (header []string, cells func(*tune.Result) []render.Cell) {
	var filters []tune.Filter
	for _, r := range results {
		filters = append(filters, r.Filter)
	}
	columns, truth := columnsFor(filters, narrow), slices.ContainsFunc(results, HasTruth)
	header = slices.Concat([]string{"σ"}, columns.header(), []string{"gain dB"})
	if truth {
		header = append(header, "true")
	}
	loss := slices.ContainsFunc(results, HasLoss)
	if loss {
		header = append(header, "loss")
	}
	return append(header, "SNR in"), func(r *tune.Result) []render.Cell {
		gain := OptionalCell(r.Gain(), func(db float64) string { return IfBound(r, atMost) + Decibels(db) })
		cells := slices.Concat([]render.Cell{render.Number(r.Sigma, 3)}, columns.cells(r.Filter, r.Sigma), []render.Cell{gain})
		if len(r.Blend) > 0 {
			cells[2] = render.String(fmt.Sprintf("blend of %d", len(r.Blend))) // in place of the domain
		}
		if truth {
			cells = append(cells, OptionalCell(r.TrueGain(), Decibels))
		}
		if loss {
			cells = append(cells, OptionalCell(r.Loss, Decibels))
		}
		return append(cells, OptionalCell(r.SNRBefore, Decibels))
	}
}

// HasLoss reports whether r, which may be nil, says what one setting for all costs it.
func HasLoss(r *tune.Result) bool { return r != nil && r.Loss != nil }

const atMost = "≤"

// ColumnsKey explains the marks in the rows of [Columns], in a sentence for each.
func ColumnsKey(results []*tune.Result) (key []string) {
	var reasons []string
	for _, r := range results {
		if r.Gain() != nil {
			reasons = append(reasons, r.BoundReasons()...)
		}
	}
	if len(reasons) > 0 {
		slices.Sort(reasons)
		key = append(key, atMost+" marks a gain that is at most this, since "+strings.Join(slices.Compact(reasons), ", or ")+".")
	}
	if slices.ContainsFunc(results, HasLoss) {
		key = append(key, "The loss is the dB that each gives up under the one setting, against its own.")
	}
	return key
}
