package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tables"
)

type tableShowCommand struct {
	tableSource
	output   tableOutput
	embedded bool
}

func newTableShowCommand(a *app) *cobra.Command {
	s := &tableShowCommand{}
	s.app = a
	cmd := withHelp(&cobra.Command{Args: s.takeArgument, RunE: s.run}, "table_show")
	cmd.Flags().Var(textValue(&s.output.layout), "layout", "the `LAYOUT`: points, grid, paper or list (default points; grid with --alpha; paper with neither a file nor --k; list with --embedded)")
	s.output.addTo(cmd)
	cmd.Flags().BoolVar(&s.embedded, "embedded", false, "show all the built-in tables that fit the flags")
	completeWith(cmd, "layout", "points", "grid", "paper", "list")
	s.addTo(cmd, tablePaperShapesHelp)
	s.addDepthTo(cmd)
	return cmd
}

// settle checks the flags, and fills in the layout and the depth that they imply.
func (s *tableShowCommand) settle() error {
	o := &s.output
	switch {
	case s.embedded && (s.path != "" || s.fresh):
		return usagef("--embedded goes with neither a table file nor --fresh")
	case o.alphas != nil && o.layout != "" && o.layout != report.TableGrid:
		return usagef("--alpha gives the columns of --layout grid, and %s has none", o.layout)
	case o.layout == report.TableGrid && o.alphas == nil && s.path == "" && s.settings.MinAlpha == 0:
		o.alphas = []float64{1e-1, 1e-2, 1e-3, 1e-4} // all the built-in tables reach these
	case o.layout != "" || o.alphas != nil || o.path != "":
	case s.embedded:
		o.layout = report.TableList
	case s.path == "" && s.selection.Shapes == nil:
		o.layout = report.TablePaper
	}
	if o.layout == report.TablePaper && s.settings.MinAlpha == 0 {
		s.settings.MinAlpha = report.PaperLastAlpha
	}
	o.reach(&s.settings)
	if o.path == "" {
		return nil
	}
	if s.path != "" && s.path != "-" && atomicfile.Same(s.path, o.path) {
		return usagef("-o %s would overwrite the table file", o.path)
	}
	if ext := extensionOf(o.path); ext != ".csv" && ext != ".md" && (o.layout == report.TablePaper || o.layout == report.TableList) {
		return usagef("-o writes --layout %s only to .csv and .md", o.layout)
	}
	return errors.Join(s.spareRecordings(o.path), o.check(s.app))
}

func (s *tableShowCommand) run(cmd *cobra.Command, _ []string) (err error) {
	if err := s.settle(); err != nil {
		return err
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
	if s.output.layout == report.TableGrid && s.output.alphas == nil {
		s.output.alphas = file.Decades()
	}
	if s.output.path != "" {
		return s.output.write(s.app, file)
	}
	s.progress.Clear()
	warnOfTables(s.app, file, s.output.alphas...)
	return s.output.print(s.stdout, s.format, file)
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
