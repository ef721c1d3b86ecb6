package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/report/chart"
	"github.com/ogstune/ogstune/tables"
)

type tablePlotCommand struct {
	tableSource
	output string
}

func newTablePlotCommand(a *app) *cobra.Command {
	p := &tablePlotCommand{}
	p.app = a
	cmd := &cobra.Command{
		Use:   "plot [TABLE.json] -o PLOT.svg",
		Short: "Draw α against λ/σ, with error bars",
		Example: `  ogstune table plot --k 1-5 -o alpha.svg
  ogstune table plot --k 8x2 --noise complex,stft -o speech.png
  ogstune table plot mine.json -o mine.svg`,
		Args: p.takeArgument,
		RunE: p.run,
	}
	cmd.Flags().StringVarP(&p.output, "output", "o", "", "write the plot to `PLOT`, an .svg or .png file")
	cmd.Flags().StringVar(&p.output, "plot", "", "the same as -o, as tune calls it")
	cmd.Flags().MarkHidden("plot")
	p.addTo(cmd, tablePaperShapesHelp)
	p.addDepthTo(cmd)
	return cmd
}

func (p *tablePlotCommand) run(cmd *cobra.Command, _ []string) error {
	if p.output == "" {
		return usagef("say where to write the plot, with -o PLOT.svg or -o PLOT.png")
	}
	format, err := chart.FormatOf(p.output)
	if err != nil {
		return asUsage(err)
	}
	if p.path != "" && atomicfile.Same(p.path, p.output) {
		return usagef("-o %s would overwrite the table file", p.output)
	}
	if err := atomicfile.Check(p.output); err != nil {
		return err
	}
	file, err := p.load(cmd.Context())
	if err != nil {
		return err
	}
	warnOfTables(p.app, file)
	title, names := tableNames(file.Tables)
	curves := make([]chart.AlphaCurve, len(names))
	for i, t := range file.Tables {
		curves[i].Name = names[i]
		for _, point := range t.Points {
			curves[i].Points = append(curves[i].Points, chart.AlphaPoint{Lambda: point.Lambda, Alpha: point.Alpha, RelativeStdError: point.RelativeStdError})
		}
	}
	return atomicfile.Write(p.output, func(w io.Writer) error { return chart.Alpha(title, curves...).Write(w, format) })
}

// tableWords describes each field of a spec; β is empty for abs, which has none.
func tableWords(s tables.Spec) []string {
	s = s.WithDefaults()
	beta := fmt.Sprintf("β = %g", *s.Beta)
	if s.Penalty == penalty.Abs {
		beta = ""
	}
	return []string{s.Penalty.String(), beta, "K = " + s.K.String(), render.Count(s.Iterations, "iteration"), s.Noise.String() + " noise"}
}

// tableNames puts what the tables share in a title, and what differs in their names.
func tableNames(all []tables.Table) (title string, names []string) {
	var shared []string
	own := make([][]string, len(all))
	for field := range tableWords(all[0].Spec) {
		words := make([]string, len(all))
		for i, t := range all {
			words[i] = tableWords(t.Spec)[field]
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
		names = append(names, strings.Join(tableListOr(words, "K = "+all[i].K.String()), ", "))
	}
	return strings.Join(shared, ", "), names
}
