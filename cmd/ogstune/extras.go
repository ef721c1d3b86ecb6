package main

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/report/chart"
	"github.com/ogstune/ogstune/report/htmlreport"
	"github.com/ogstune/ogstune/tune"
)

// extraFiles are what tune writes beside its report and the denoised data.
type extraFiles struct {
	save, report, plot string
	plotFormat         chart.Format
}

func (f *extraFiles) define(flags *pflag.FlagSet) {
	flags.Var(verbatim(&f.save), "save", "also write the result as JSON to `FILE`, for denoise --params")
	flags.Var(verbatim(&f.report), "report", "write the evidence as one self-contained HTML `PAGE`")
	flags.Var(verbatim(&f.plot), "plot", "draw the curve of error over λ in `FILE`, which is .svg or .png")
}

func (f *extraFiles) paths() []string {
	return slices.DeleteFunc([]string{f.save, f.report, f.plot}, func(path string) bool { return path == "" })
}

func (f *extraFiles) validate() (err error) {
	if slices.Contains(f.paths(), "-") {
		return usagef("--save, --report and --plot need a file name, not -; --format json prints what --save writes")
	}
	for _, path := range []string{f.save, f.report} {
		if dataio.IsDataName(path) {
			return usagef("%s is named as a data file, but --save writes JSON and --report HTML; -o writes the denoised data", path)
		}
	}
	if f.plot != "" {
		f.plotFormat, err = chart.FormatOf(f.plot)
	}
	return asUsage(err)
}

func (f *extraFiles) checkWritable() error {
	for _, path := range f.paths() {
		if err := atomicfile.Check(path); err != nil {
			return err
		}
	}
	return nil
}

func (t *tuneCommand) writeExtras(cmd *cobra.Command, tuning *report.Tuning) error {
	if tuning.Failures() == len(tuning.Files) {
		return nil
	}
	write := func(path string, fill func(io.Writer) error) error {
		if path == "" || cmd.Context().Err() != nil {
			return nil
		}
		return atomicfile.Write(path, fill)
	}
	return errors.Join(
		write(t.extras.save, func(w io.Writer) error { return tuning.Write(w, render.JSON) }),
		write(t.extras.plot, func(w io.Writer) error { return riskChart(tuning).Write(w, t.extras.plotFormat) }),
		write(t.extras.report, func(w io.Writer) error { return t.writePage(cmd.Context(), w, tuning) }),
	)
}

func riskChart(tuning *report.Tuning) chart.Figure {
	var curves []chart.Tuning
	for _, file := range tuning.Files {
		for _, channel := range file.Channels {
			name := channel.Name
			if tuning.IsDataSet {
				name = strings.TrimSpace(filepath.Base(file.Path) + " " + name)
			}
			curves = append(curves, chart.Tuning{Name: name, Result: channel.Value})
		}
	}
	if tuning.Pooled != nil && len(curves) > 1 {
		curves = append(curves, chart.Tuning{Name: "pooled", Result: tuning.Pooled, Pooled: true})
	}
	return chart.Risk(curves...)
}

func (t *tuneCommand) writePage(ctx context.Context, w io.Writer, tuning *report.Tuning) error {
	t.progress.Update("drawing the page", 1)
	page := htmlreport.Report{
		Version: versionText(), Command: render.ShellCommand(withoutWorkers(t.args)),
		Pooled: tuning.Pooled, Workers: t.workers,
	}
	repeat := render.FoldedCommand("", tuning.Repeat)
	if t.isDataSet {
		page.PooledRepeat, repeat = repeat, ""
	}
	loader := &memberLoader{command: t}
	defer loader.close()
	for i, file := range tuning.Files {
		name := report.DisplayName(file.Path)
		if file.Err != nil {
			page.Entries = append(page.Entries, htmlreport.Entry{File: name, Err: file.Err})
		}
		for c, channel := range file.Channels {
			page.Entries = append(page.Entries, htmlreport.Entry{
				File: name, Channel: channel.Name, Result: channel.Value, Output: channel.Value.Output(), Repeat: repeat,
				Load: func() (tune.Data, error) {
					data, _, err := loader.load(ctx, member{i, c})
					return data, err
				},
			})
		}
	}
	return htmlreport.Write(ctx, w, page)
}

// withoutWorkers returns the command line but for --workers, so that a page does not depend on it.
func withoutWorkers(args []string) []string {
	words := []string{"ogstune"}
	for i := 0; i < len(args); i++ {
		if args[i] == "--workers" {
			i++
		} else if !strings.HasPrefix(args[i], "--workers=") {
			words = append(words, args[i])
		}
	}
	return words
}
