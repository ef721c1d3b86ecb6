package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/report/internal/chart"
	"github.com/ogstune/ogstune/tables"
)

// PlotTables draws α against λ/σ for each table, with error bars. K sets the colour, and the penalty the dash.
func PlotTables(w io.Writer, format PlotFormat, file *tables.File) error {
	if err := checkTables(file); err != nil {
		return err
	}
	title, names := tableNames(file.Tables)
	curves := make([]chart.AlphaCurve, len(names))
	for i, t := range file.Tables {
		curves[i] = chart.AlphaCurve{Name: names[i], Shape: "K = " + t.K.String(), Penalty: t.Penalty.String(), Rest: otherWords(t.Spec, names[i])}
		for _, point := range t.Points {
			curves[i].Points = append(curves[i].Points, chart.AlphaPoint{Lambda: point.Lambda, Alpha: point.Alpha, RelativeStdError: point.RelativeStdError})
		}
	}
	return chart.Alpha(title, curves...).Write(w, chart.Format(format))
}

// specWords describes each field of a spec; β is empty for abs, which has none.
func specWords(s tables.Spec) []string {
	s = s.WithDefaults()
	beta := fmt.Sprintf("β = %g", *s.Beta)
	if s.Penalty == penalty.Abs {
		beta = ""
	}
	return []string{s.Penalty.String(), beta, "K = " + s.K.String(), render.Count(s.Iterations, "iteration"), s.Noise.String() + " noise"}
}

// otherWords returns what a table's name holds besides its penalty and K.
func otherWords(s tables.Spec, name string) string {
	isStyled := func(word string) bool { return word == s.Penalty.String() || strings.HasPrefix(word, "K = ") }
	return strings.Join(slices.DeleteFunc(strings.Split(name, ", "), isStyled), ", ")
}

// tableNames puts what the tables share in a title, and what differs in their names.
func tableNames(all []tables.Table) (title string, names []string) {
	var shared []string
	own := make([][]string, len(all))
	for field := range specWords(all[0].Spec) {
		words := make([]string, len(all))
		for i, t := range all {
			words[i] = specWords(t.Spec)[field]
		}
		distinct := slices.Compact(slices.DeleteFunc(slices.Clone(words), func(s string) bool { return s == "" }))
		if len(distinct) <= 1 {
			shared = append(shared, distinct...)
			continue
		}
		for i, word := range words {
			if word != "" {
				own[i] = append(own[i], word)
			}
		}
	}
	for i, words := range own {
		names = append(names, cmp.Or(strings.Join(words, ", "), "K = "+all[i].K.String()))
	}
	return strings.Join(shared, ", "), names
}
