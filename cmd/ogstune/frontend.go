package main

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tune"
)

// The flags in this file serve the Python package, which carries its own binary. They are hidden, and no promise.

func (b *batch) defineNumbered(flags *pflag.FlagSet) {
	flags.BoolVar(&b.numbered, "numbered-npy", false, "name the outputs of a data set 0.npy, 1.npy and so on")
	flags.Lookup("numbered-npy").Hidden = true
}

// outputName returns the name in the output folder for the i-th input.
func (b *batch) outputName(i int) string {
	if b.numbered {
		return fmt.Sprintf("%d.npy", i)
	}
	return dataio.OutputName(b.Paths[i])
}

func (f *sideFiles) defineText(flags *pflag.FlagSet) {
	flags.Var(verbatim(&f.text), "text-report", "also write the text report to `FILE`")
	flags.Lookup("text-report").Hidden = true
}

// writeTextReport leaves out folders and the command to repeat, which would name temporary files.
func writeTextReport(w io.Writer, tuning report.Tuning) error {
	tuning.Repeat, tuning.BatchResult = nil, withoutFolders(tuning.BatchResult)
	return tuning.Write(w, report.Text)
}

func withoutFolders[T any](found tune.BatchResult[T]) tune.BatchResult[T] {
	found.Files = slices.Clone(found.Files)
	for i, file := range found.Files {
		found.Files[i].Path = filepath.Base(file.Path)
	}
	return found
}
