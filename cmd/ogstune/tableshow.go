package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tables"
)

type tableShowCommand struct {
	tableSource
	layout   report.TableLayout
	embedded bool
}

func newTableShowCommand(a *app) *cobra.Command {
	s := &tableShowCommand{}
	s.app = a
	cmd := withHelp(&cobra.Command{Args: s.takeArgument, RunE: s.run}, "table_show")
	cmd.Flags().Var(textValue(&s.layout), "layout", "the `LAYOUT`: points, paper or list (default points; paper with neither a file nor --k; list with --embedded)")
	cmd.Flags().BoolVar(&s.embedded, "embedded", false, "show all the built-in tables that fit the flags")
	completeWith(cmd, "layout", "points", "paper", "list")
	s.addTo(cmd, tablePaperShapesHelp)
	s.addDepthTo(cmd)
	return cmd
}

func (s *tableShowCommand) run(cmd *cobra.Command, _ []string) (err error) {
	layout := s.layout
	switch {
	case s.embedded && (s.path != "" || s.fresh):
		return usagef("--embedded goes with neither a table file nor --fresh")
	case layout != "":
	case s.embedded:
		layout = report.TableList
	case s.path == "" && s.selection.Shapes == nil:
		layout = report.TablePaper
	default:
		layout = report.TablePoints
	}
	if layout == report.TablePaper && s.settings.MinAlpha == 0 {
		s.settings.MinAlpha = report.PaperLastAlpha
	}
	var file *tables.File
	if !s.embedded {
		file, err = s.load(cmd.Context())
	} else if file, err = tables.AllEmbedded(); err == nil {
		file, err = s.pick(cmd.Context(), file, "the built-in set")
	}
	if err != nil {
		return err
	}
	s.progress.Clear()
	warnOfTables(s.app, file)
	return report.WriteTables(s.stdout, s.format, file, layout)
}

type tablePlotCommand struct {
	tableSource
	output string
}

func newTablePlotCommand(a *app) *cobra.Command {
	p := &tablePlotCommand{}
	p.app = a
	cmd := withHelp(&cobra.Command{Args: p.takeArgument, RunE: p.run}, "table_plot")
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
	format, err := report.PlotFormatOf(p.output)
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
	return atomicfile.Write(p.output, func(w io.Writer) error { return report.PlotTables(w, format, file) })
}
