package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/notation"
	"github.com/ogstune/ogstune/internal/paths"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tune"
)

// A batch is the files that one command works through, as its flags describe them.
type batch struct {
	*app
	tune.Batch
	flags    *pflag.FlagSet
	settings tune.Settings // but for what depends on the sample rate
	frames   []frameOrShape
	period   notation.Extent
	lambdas  notation.Lambdas

	output                   string
	folder                   string // that holds the outputs, if -o names one
	residual, residualFolder string
	madeFolders              []string
	ownJournal               bool // the user named none
	notedLongFrame           bool
	readNotes                readNotes
	numbered                 bool
}

// newFileCommand returns a command that reads files, with the help of that name.
func newFileCommand(name string, run func(*cobra.Command, []string) error) *cobra.Command {
	return withHelp(&cobra.Command{RunE: run, Args: func(_ *cobra.Command, args []string) error {
		if len(args) == 0 {
			return errors.New("name a file to read, or - for standard input")
		}
		return nil
	}}, name)
}

// plan checks the call and lists the files, before any is read. The caller
// names the other files that it reads and writes.
func (b *batch) plan(cmd *cobra.Command, args, alsoRead, alsoWritten []string) (err error) {
	b.Options.Stdin, b.Stdout, b.settings.Workers, b.settings.Progress = b.stdin, b.stdout, b.workers, b.progress.Update
	b.flags, b.AtRate, b.Opened, b.Failed = cmd.Flags(), b.fitToRate, b.announce, b.printError
	if b.settings.Sigma > 0 && (b.NoiseFrom != "" || b.NoiseRange != nil) {
		err = usagef("--sigma states the noise level, and --noise-from and --noise-range measure it: give one or the other")
	}
	if err := errors.Join(checkSwitches(cmd, b.args), asUsage(b.Options.Validate()), err); err != nil {
		return err
	}
	if b.Paths, err = dataio.ExpandFolders(args, b.note); err != nil {
		return err
	}
	if b.IsDataSet = len(args) > 1 || paths.IsFolder(args[0]); b.IsDataSet {
		heap.CollectSeldom()
	}
	alsoRead = append(alsoRead, b.NoiseFrom, b.Options.ErrorsFile())
	if read := slices.Concat(b.Paths, alsoRead); slices.Contains(read[slices.Index(read, "-")+1:], "-") {
		return usagef("standard input (-) can be read only once")
	}
	if b.Outputs, b.folder, err = b.planTargets("-o", b.output); err != nil {
		return err
	} else if err := b.planResiduals(); err != nil {
		return err
	}
	return asUsage(paths.CheckTargets(slices.Concat(b.Outputs, b.Residuals, alsoWritten), b.Paths, alsoRead, b.Options.Overwrite))
}

// planTargets returns the file that a flag names for each input, and the folder that holds them, if it names one.
func (b *batch) planTargets(flag, name string) (targets []string, folder string, _ error) {
	targets = make([]string, len(b.Paths))
	switch {
	case name == "":
		return targets, "", nil
	case paths.IsFolder(name) || os.IsPathSeparator(name[len(name)-1]):
	case !b.IsDataSet:
		return []string{name}, "", asUsage(dataio.CheckOutputFor(name, b.Paths[0]))
	case name == "-" || dataio.IsDataName(name) || paths.Exists(name):
		return nil, "", usagef("with several files or a folder to read, %s must name a folder, not %s", flag, name)
	}
	for i := range b.Paths {
		targets[i] = filepath.Join(name, b.outputName(i))
	}
	return targets, name, nil
}

// makeFolder makes the folders for the outputs, which close removes if nothing is written.
func (b *batch) makeFolder() error {
	for _, folder := range []string{b.folder, b.residualFolder} {
		if folder == "" || paths.Exists(folder) {
			continue
		} else if err := os.MkdirAll(folder, 0o777); err != nil {
			return err
		}
		b.madeFolders = append(b.madeFolders, folder)
	}
	return nil
}

func (b *batch) close() {
	b.printReadNotes()
	if b.Close(); !b.Journal.Merge && b.Journal.Shard.Count == 0 { // other shards may be about to use it
		for _, folder := range slices.Backward(b.madeFolders) {
			os.Remove(folder)
		}
	}
	if b.ownJournal && paths.IsFolder(b.Journal.Dir) {
		b.note("the finished files are recorded in " + b.Journal.Dir + "; run the same command again to resume")
	}
}

func (b *batch) announce(in *dataio.Channels) {
	// The results of many short channels outweigh their samples, and are slow to collect.
	const shortChannel = 1024
	if ogs.Shape(in.Shape()).Size() > shortChannel {
		heap.CollectEarlyFor(ogs.Shape(in.File.Shape).Size())
	}
	if b.readNotes.add(in.Name(), in.File.Notes); !b.IsDataSet {
		b.printReadNotes()
	}
}

func (b *batch) printReadNotes() {
	for _, note := range b.readNotes.take() {
		b.note(note)
	}
}

// A result is what a command prints.
type result interface {
	Write(io.Writer, report.Format) error
	AllDiagnostics() []tune.Diagnostic
}

// print writes a result, and then its warnings, where the eye rests. The result
// goes to stderr if the data have stdout.
func (b *batch) print(r result) error {
	b.printReadNotes()
	b.progress.Clear()
	w := b.stdout
	if paths.IsStdout(b.output, b.stdout) {
		w = b.stderr
	}
	if err := r.Write(w, b.format); err != nil {
		return fmt.Errorf("cannot print the result: %w", err)
	}
	for _, d := range r.AllDiagnostics() {
		b.warn(b.withAdvice(d))
	}
	return nil
}
