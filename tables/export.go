package tables

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
)

// WriteCSV writes one row for each point, with its table's spec and seed.
func (f *File) WriteCSV(w io.Writer) error {
	number := func(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
	rows := [][]string{{"penalty", "beta", "k", "iterations", "noise", "seed", "lambda", "alpha", "relative_std_error"}}
	for _, t := range f.Tables {
		s := t.WithDefaults()
		for _, p := range t.Points {
			rows = append(rows, []string{
				s.Penalty.String(), number(*s.Beta), s.K.String(), strconv.Itoa(s.Iterations), s.Noise.String(),
				strconv.FormatUint(t.Seed, 10), number(p.Lambda), number(p.Alpha), number(p.RelativeStdError),
			})
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// WriteMarkdown writes a heading and a Markdown table for each table.
func (f *File) WriteMarkdown(w io.Writer) error {
	var out bytes.Buffer
	for i, t := range f.Tables {
		if i > 0 {
			out.WriteByte('\n')
		}
		fmt.Fprintf(&out, "### %v\n\n| λ/σ | α | standard error |\n|---:|---:|---:|\n", t.Spec)
		for _, p := range t.Points {
			fmt.Fprintf(&out, "| %g | %.3e | %.2f %% |\n", p.Lambda, p.Alpha, 100*p.RelativeStdError)
		}
	}
	_, err := out.WriteTo(w)
	return err
}
