package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tune"
)

// A batch is the files that one command works through, one at a time.
type batch struct {
	*app
	input  inputFlags
	output outputFlags
	noise  noiseFlags
	want   intent

	paths     []string
	isDataSet bool
	targets   []string // for each path; empty strings without -o
	folder    string   // that holds the targets, if -o names one
	noiseFile *dataio.Data
	// kept holds the inputs that stay open until the end, by index.
	kept    map[int]*input
	cleanUp []func()
}

// plan checks the call and lists the files, before any is read. The caller
// names the other files that it reads and writes.
func (b *batch) plan(cmd *cobra.Command, args, alsoRead, alsoWritten []string) (err error) {
	b.input.Stdin, b.input.Depth, b.input.Overwrite = b.stdin, b.output.depth, b.output.force
	if err := errors.Join(checkSwitches(cmd, b.args), asUsage(b.input.Validate()), b.noise.validate()); err != nil {
		return err
	}
	if b.paths, err = b.expandFolders(args); err != nil {
		return err
	}
	b.isDataSet = len(args) > 1 || isFolder(args[0])
	alsoRead = append(alsoRead, b.noise.from)
	if read := slices.Concat(b.paths, alsoRead); slices.Contains(read[slices.Index(read, "-")+1:], "-") {
		return usagef("standard input (-) can be read only once")
	}
	if err := b.planTargets(); err != nil {
		return err
	}
	return checkTargets(slices.Concat(b.targets, alsoWritten), b.paths, alsoRead, b.output.force)
}

func (b *batch) planTargets() error {
	out := b.output.path
	b.targets = make([]string, len(b.paths))
	switch {
	case out == "":
		return nil
	case isFolder(out) || os.IsPathSeparator(out[len(out)-1]):
	case !b.isDataSet:
		b.targets[0] = out
		return asUsage(dataio.CheckOutputName(out))
	case out == "-" || dataio.IsDataName(out) || exists(out):
		return usagef("with several files or a folder to read, -o must name a folder, not %s", out)
	}
	b.folder = out
	for i, path := range b.paths {
		b.targets[i] = filepath.Join(out, outputName(path))
	}
	return nil
}

// start makes ready what all the files share. The caller then defers close.
func (b *batch) start(ctx context.Context) (err error) {
	b.kept = map[int]*input{}
	if b.folder != "" && !exists(b.folder) {
		if err := os.MkdirAll(b.folder, 0o777); err != nil {
			return err
		}
		b.cleanUp = append(b.cleanUp, func() { os.Remove(b.folder) }) // succeeds only if nothing was written
	}
	if b.noise.from != "" {
		if b.noiseFile, err = openCompanion(ctx, b.noise.from, b.input.Options); err != nil {
			return fmt.Errorf("--noise-from: %w", err)
		}
		b.closeAtEnd(b.noiseFile)
	}
	return nil
}

func (b *batch) closeAtEnd(file io.Closer) { b.cleanUp = append(b.cleanUp, func() { file.Close() }) }

func (b *batch) close() {
	for _, step := range b.cleanUp {
		step()
	}
}

// openCompanion opens a file that goes with the input. It may lack the other
// columns and variables that the input's are picked from.
func openCompanion(ctx context.Context, path string, options dataio.Options) (*dataio.Data, error) {
	file, err := dataio.Open(ctx, path, options)
	if err != nil && isRegular(path) && (options.Columns != nil || options.Var != "") {
		options.Columns, options.Var = nil, ""
		if whole, wholeErr := dataio.Open(ctx, path, options); wholeErr == nil {
			return whole, nil
		}
	}
	return file, err
}

// open returns input i, and a function that lets go of it. An input that cannot
// be read again, or is the only one, is read once and kept.
func (b *batch) open(ctx context.Context, i int) (in *input, release func(), err error) {
	if in = b.kept[i]; in != nil {
		return in, func() {}, nil
	}
	if in, err = openInput(ctx, b.paths[i], b.input.Options, b.input.layout, b.want); err != nil {
		return nil, nil, err
	}
	if err := in.setAnnotationsAside(b.input.Options); err != nil {
		in.file.Close()
		return nil, nil, err
	}
	if b.isDataSet && isRegular(b.paths[i]) {
		return in, func() { in.file.Close() }, nil
	}
	b.kept[i] = in
	b.closeAtEnd(in.file)
	return in, func() {}, nil
}

// A task is one file of a batch.
type task struct {
	*input
	index    int
	out      *dataio.Output // nil without -o
	progress progressFunc
}

// stages divides the task's progress. Writing takes a share only if the data are long.
func (t task) stages() (choosing, writing progressFunc) {
	if t.out != nil && t.channels[0].Len() > loadLimit {
		return t.progress.part(0, 2), t.progress.part(1, 2)
	}
	return t.progress, func(stage string, _ float64) { t.progress(stage, 1) }
}

// forEachFile calls work on each file. In a data set it reports a file that
// fails and goes on; its own error means that there is nothing to show.
func forEachFile[T any](ctx context.Context, b *batch, progress progressFunc, work func(task) (report.File[T], error)) (report.Inputs[T], error) {
	inputs := report.Inputs[T]{IsDataSet: b.isDataSet}
	for i, path := range b.paths {
		var file report.File[T]
		err := b.do(ctx, i, progress.part(i, len(b.paths)), func(t task) (err error) {
			file, err = work(t)
			return err
		})
		if err != nil && (!b.isDataSet || ctx.Err() != nil) {
			return inputs, err
		} else if err != nil {
			b.printError(err)
			file = report.File[T]{Path: path, Err: err}
		}
		inputs.Files = append(inputs.Files, file)
	}
	return inputs, nil
}

func (b *batch) do(ctx context.Context, i int, progress progressFunc, work func(task) error) error {
	t := task{index: i, progress: progress}
	if b.isDataSet {
		t.progress = func(stage string, done float64) { progress(filepath.Base(b.paths[i])+": "+stage, done) }
	}
	t.progress("reading", 0)
	in, release, err := b.open(ctx, i)
	if err != nil {
		return err
	}
	defer release()
	t.input = in
	for _, note := range in.file.Notes {
		b.note(in.name() + ": " + note)
	}
	if b.targets[i] != "" {
		if t.out, err = dataio.NewOutput(b.targets[i], in.file, b.stdout); err != nil {
			return err
		}
	}
	return work(t)
}

// noiseSamples returns the sample of noise alone for each channel; they are nil if there is none.
func (b *batch) noiseSamples(in *input) ([]*tune.Data, error) {
	samples := make([]*tune.Data, len(in.channels))
	if !b.noise.hasSample() {
		return samples, nil
	}
	source := in
	if b.noiseFile != nil {
		var err error
		if source, err = divide(b.noiseFile, in.layout, b.want); err != nil {
			return nil, err
		}
		source.matchChannels(in)
		if err := checkCompanion("--noise-from", source, in); err != nil {
			return nil, err
		}
	}
	for c := range samples {
		sample := source.channels[c%len(source.channels)]
		sample.SampleRate = max(sample.SampleRate, in.file.Rate)
		if b.noise.stretch != nil {
			var err error
			if sample, err = cut(sample, b.noise.stretch); err != nil {
				return nil, usagef("%s: --noise-range: %w", source.name(), err)
			}
		}
		samples[c] = &sample
	}
	return samples, nil
}

// checkCompanion requires a file that goes with an input to have its rate, and its channels or else just one.
func checkCompanion(flag string, companion, in *input) error {
	own, other := in.file.Rate, companion.file.Rate
	switch n := len(companion.channels); {
	case n != 1 && n != len(in.channels):
		return fmt.Errorf("%s has %s, but %s %s has %d", in.name(), render.Count(len(in.channels), "channel"), flag, companion.name(), n)
	case own > 0 && other > 0 && max(own, other) > 1.001*min(own, other):
		return fmt.Errorf("%s is sampled at %g Hz, but %s %s at %g Hz", in.name(), own, flag, companion.name(), other)
	}
	return nil
}

// channelError says where an error of package tune arose, and whether it is a wrong call.
func channelError(in *input, c int, err error) error {
	err = fmt.Errorf("%s: %w", in.label(c), err)
	if errors.Is(err, tune.ErrSettings) {
		return asUsage(err)
	}
	return err
}

// A result is what a command prints.
type result interface {
	Write(io.Writer, report.Format) error
}

// print writes a result, and then its warnings, where the eye rests. The result
// goes to stderr if the data have stdout.
func (b *batch) print(r result, diagnostics []tune.Diagnostic) error {
	b.progress.Clear()
	w := b.stdout
	if isStdout(b.output.path, b.stdout) {
		w = b.stderr
	}
	if err := r.Write(w, b.format); err != nil {
		return fmt.Errorf("cannot print the result: %w", err)
	}
	for _, d := range diagnostics {
		b.warn(withAdvice(d))
	}
	return nil
}

// isStdout reports whether writing to path is writing to stdout.
func isStdout(path string, stdout io.Writer) bool {
	if path == "-" {
		return true
	}
	file, ok := stdout.(*os.File)
	if !ok || path == os.DevNull {
		return false
	}
	own, ownErr := file.Stat()
	other, err := os.Stat(path)
	return ownErr == nil && err == nil && os.SameFile(own, other)
}

// failures returns the error that ends a data set in which files failed.
func failures[T any](inputs report.Inputs[T]) error {
	if n := inputs.Failures(); n > 0 {
		return fmt.Errorf("%d of %s failed", n, render.Count(len(inputs.Files), "file"))
	}
	return nil
}
