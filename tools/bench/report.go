package main

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
)

// report is one section's table, and the notes under it.
type report struct {
	table render.Table
	notes []string
}

func (r *report) header(titles ...string) { r.table.Header = titles }

func (r *report) row(texts ...string) {
	cells := make([]render.Cell, len(texts))
	for i, text := range texts {
		cells[i] = render.String(text)
	}
	r.table.Add(cells...)
}

func (r *report) note(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}

func (r *report) write(w io.Writer, title string) error {
	fmt.Fprintf(w, "\n### %s\n", title)
	if len(r.table.Rows) > 0 {
		fmt.Fprintln(w)
		if err := r.table.Write(w, render.Markdown); err != nil {
			return err
		}
	}
	for _, note := range r.notes {
		fmt.Fprintf(w, "\n%s\n", note)
	}
	return nil
}

// inC returns a time in units of c, or NaN if c is unknown.
func (b *bench) inC(seconds float64) float64 {
	if b.c == 0 {
		return math.NaN()
	}
	return seconds / b.c
}

// duration shows a time in c where that is known, and in seconds where not or where it is long enough to feel.
func (b *bench) duration(seconds float64) string {
	plain := render.Digits(seconds, 3) + " s"
	switch {
	case seconds < 1e-6 && b.c > 0:
		return fmt.Sprintf("%.2f c", b.inC(seconds))
	case seconds < 1e-6:
		return render.Digits(seconds*1e9, 3) + " ns"
	case b.c > 0:
		return fmt.Sprintf("%s c (%s)", short(b.inC(seconds), 3), plain)
	}
	return plain
}

// short shows a number to so many digits, as in 1.4 and 1.3e8.
func short(v float64, digits int) string {
	return strings.NewReplacer("e+0", "e", "e+", "e").Replace(strconv.FormatFloat(v, 'g', digits, 64))
}

// verdict shows a target, and whether it was met. A zero limit is no target.
func verdict(relation string, value, limit float64, unit string) string {
	target := fmt.Sprintf("%s %s%s", relation, short(limit, 3), unit)
	switch {
	case limit == 0:
		return ""
	case math.IsNaN(value):
		return target + ": not measured"
	case relation == atMost && value <= limit, relation == atLeast && value >= limit:
		return target + ": met"
	}
	return target + ": MISSED"
}

const atMost, atLeast = "≤", "≥"

func mebibytes(bytes float64) string { return fmt.Sprintf("%.0f MiB", bytes/(1<<20)) }

func times(ratio float64) string { return fmt.Sprintf("%.2f×", ratio) }
