package main

import (
	"fmt"
	"io"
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

// duration shows a time in seconds or nanoseconds, and then in c if that is known.
func (b *bench) duration(seconds float64) string {
	plain, inC := render.Digits(seconds, 3)+" s", short(seconds/b.c, 3)
	if seconds < 1e-6 {
		plain, inC = render.Digits(seconds*1e9, 3)+" ns", fmt.Sprintf("%.2f", seconds/b.c)
	}
	if b.c == 0 {
		return plain
	}
	return fmt.Sprintf("%s (%s c)", plain, inC)
}

// short shows a number to so many digits, as in 1.4 and 1.3e8.
func short(v float64, digits int) string {
	return strings.NewReplacer("e+0", "e", "e+", "e").Replace(strconv.FormatFloat(v, 'g', digits, 64))
}

func mebibytes(bytes float64) string { return fmt.Sprintf("%.0f MiB", bytes/(1<<20)) }

func times(ratio float64) string { return fmt.Sprintf("%.2f×", ratio) }
