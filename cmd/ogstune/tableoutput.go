package main

import (
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/internal/notation"
	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tables"
)

// A tableOutput is where tables are written, and in what form.
type tableOutput struct {
	path   string // - is standard output
	alphas []float64
	layout report.TableLayout // of CSV and Markdown; empty means the points, or with alphas the grid
}

// tableExports has a writer for each extension that does not get a table file.
var tableExports = map[string]func(*tableOutput, io.Writer, *tables.File) error{
	".csv": func(o *tableOutput, w io.Writer, f *tables.File) error { return o.print(w, report.CSV, f) },
	".md":  func(o *tableOutput, w io.Writer, f *tables.File) error { return o.print(w, report.Markdown, f) },
	".npz": func(o *tableOutput, w io.Writer, f *tables.File) error { return f.WriteNPZ(w, o.alphas) },
	".mat": func(o *tableOutput, w io.Writer, f *tables.File) error { return f.WriteMAT(w, o.alphas) },
	".tex": func(o *tableOutput, w io.Writer, f *tables.File) error { return f.WriteLaTeX(w, o.alphas) },
	".h": func(o *tableOutput, w io.Writer, f *tables.File) error {
		return f.WriteC(w, strings.TrimSuffix(filepath.Base(o.path), filepath.Ext(o.path)), o.alphas)
	},
}

const tableExportNames = ".npz, .mat, .h, .tex, .csv and .md"

func (o *tableOutput) addTo(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&o.path, "output", "o", "", "write to `TABLE.json`, or - for standard output; "+tableExportNames+" export it, and cannot be read back")
	cmd.Flags().Var(newList(&o.alphas, notation.ParseAlphas), "alpha", "give a grid of λ/σ at these α, and not the tables' own points: a list, or `LO:HI:N` spaced by ratio")
}

func extensionOf(path string) string { return strings.ToLower(filepath.Ext(path)) }

func (o *tableOutput) isExport() bool { return tableExports[extensionOf(o.path)] != nil }

// reach makes tables go down to the least α of the grid, unless their depth was given.
func (o *tableOutput) reach(s *lamgen.Settings) {
	if s.MinAlpha == 0 && o.alphas != nil {
		s.MinAlpha = slices.Min(o.alphas)
	}
}

// check finds what is wrong with the output before any long work.
func (o *tableOutput) check(a *app, tableFiles ...string) error {
	if o.path == "" {
		return usagef("say where to write the tables, with -o TABLE.json")
	}
	for _, path := range tableFiles {
		if o.isExport() && atomicfile.Same(path, o.path) {
			return usagef("-o %s would overwrite an input with a file that cannot be read back", o.path)
		}
	}
	if !o.isExport() && o.alphas != nil {
		a.note("a table file holds whole tables, and not the grid of --alpha; " + tableExportNames + " hold a grid")
	}
	if ext := extensionOf(o.path); !o.isExport() && ext != "" && ext != ".json" {
		a.warn(fmt.Sprintf("%s is not a format for tables, so %s gets JSON; the exports are %s", ext, o.path, tableExportNames))
	}
	if o.path == "-" {
		return nil
	}
	return atomicfile.Check(o.path)
}

// print lays the tables out for people, or as CSV or JSON.
func (o *tableOutput) print(w io.Writer, format report.Format, file *tables.File) error {
	switch {
	case o.alphas != nil:
		return report.WriteTableGrid(w, format, file, o.alphas)
	case o.layout != "":
		return report.WriteTables(w, format, file, o.layout)
	}
	return report.WriteTables(w, format, file, report.TablePoints)
}

// write stores the file, and lists its tables unless they went to a stream.
func (o *tableOutput) write(a *app, file *tables.File) error {
	write := file.Write
	if o.isExport() {
		write = func(w io.Writer) error { return tableExports[extensionOf(o.path)](o, w, file) }
	}
	a.progress.Clear()
	var err error
	if o.path == "-" {
		err = write(a.stdout)
	} else {
		err = atomicfile.Write(o.path, write)
	}
	switch {
	case err != nil:
		return err
	case file.Shard != tables.Shard{}:
		a.note(fmt.Sprintf("wrote shard %v to %s; join all the shards with 'ogstune table merge'", file.Shard, o.path))
		return nil
	}
	warnOfTables(a, file, o.alphas...)
	if atomicfile.IsStream(o.path) {
		return nil
	}
	return report.WriteTables(a.stdout, a.format, file, report.TableList)
}

// warnOfTables says where tables fall short of what they were made for, or of the α of a grid.
func warnOfTables(a *app, file *tables.File, alphas ...float64) {
	for i, row := range file.Grid(alphas) {
		t := &file.Tables[i]
		for _, warning := range lamgen.TableWarnings(t) {
			a.warn(warning)
		}
		if slices.ContainsFunc(row, func(e tables.Estimate) bool { return math.IsNaN(e.Lambda) }) {
			a.warn(fmt.Sprintf("%v: the table runs from α = %.2g to %.2g, so the grid has no λ beyond that", t.Spec, t.Points[0].Alpha, t.Points[len(t.Points)-1].Alpha))
		}
	}
}
