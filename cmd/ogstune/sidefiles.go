package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/report"
)

// sideFiles are what tune writes beside its report and the denoised data.
type sideFiles struct {
	save, report, plot string
	text               string
	plotFormat         report.PlotFormat
}

func (f *sideFiles) define(flags *pflag.FlagSet) {
	flags.Var(verbatim(&f.save), "save", "also write the result as JSON to `FILE`, for denoise --params")
	flags.Var(verbatim(&f.report), "report", "write the evidence as one self-contained HTML `PAGE`, or as Markdown if it ends in .md")
	flags.Var(verbatim(&f.plot), "plot", "draw the curve of error over λ in `FILE`, which is .svg or .png")
	f.defineText(flags)
}

func (f *sideFiles) paths() []string {
	return slices.DeleteFunc([]string{f.save, f.report, f.plot}, func(path string) bool { return path == "" })
}

func (f *sideFiles) reportIsMarkdown() bool {
	return slices.Contains([]string{".md", ".markdown"}, extensionOf(f.report))
}

// wantsPage reports whether the HTML page is to be written.
func (f *sideFiles) wantsPage() bool { return f.report != "" && !f.reportIsMarkdown() }

func (f *sideFiles) validate(a *app) (err error) {
	if slices.Contains(f.paths(), "-") {
		return usagef("--save, --report and --plot need a file name, not -; --format json prints what --save writes")
	}
	for _, path := range []string{f.save, f.report} {
		if dataio.IsDataName(path) {
			return usagef("%s is named as a data file, but --save writes JSON and --report HTML; -o writes the denoised data", path)
		}
	}
	if ext := extensionOf(f.report); f.wantsPage() && !slices.Contains([]string{"", ".html", ".htm"}, ext) {
		a.warn(fmt.Sprintf("%s is not a format for reports, so %s gets HTML; .md gets Markdown", ext, f.report))
	}
	if f.plot != "" {
		f.plotFormat, err = report.PlotFormatOf(f.plot)
	}
	return asUsage(err)
}

func (f *sideFiles) checkWritable() error {
	for _, path := range f.paths() {
		if err := atomicfile.Check(path); err != nil {
			return err
		}
	}
	return nil
}

func (t *tuneCommand) writeSideFiles(cmd *cobra.Command, tuning *report.Tuning) error {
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
		write(t.sideFiles.save, func(w io.Writer) error { return tuning.Write(w, report.JSON) }),
		write(t.sideFiles.text, func(w io.Writer) error { return writeTextReport(w, *tuning) }),
		write(t.sideFiles.plot, func(w io.Writer) error { return tuning.WritePlot(w, t.sideFiles.plotFormat) }),
		write(t.sideFiles.report, func(w io.Writer) error { return t.writePage(cmd.Context(), w, tuning) }),
	)
}

func (t *tuneCommand) writePage(ctx context.Context, w io.Writer, tuning *report.Tuning) error {
	if t.sideFiles.reportIsMarkdown() {
		return tuning.Write(w, report.Markdown)
	}
	t.progress.Update("drawing the page", 1)
	return tuning.WriteHTML(ctx, w, &report.PageOptions{
		Version: versionText(), Command: withoutWorkers(t.args), Workers: t.workers,
		Load: t.Load,
	})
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
