package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/tune"
)

// truthFlags locates the clean twin of each input.
type truthFlags struct {
	path, variable string

	candidates []string     // the files in path, if it is a folder
	shared     *dataio.Data // the file at path, once it is open
}

func (f *truthFlags) define(flags *pflag.FlagSet) {
	flags.Var(verbatim(&f.path), "truth", "show the true error against the file `CLEAN`, or a folder of them; it has no part in any choice")
	flags.Var(verbatim(&f.variable), "truth-var", "the variable `NAME` in --truth (default: as --var)")
}

// list returns the files that may be read.
func (f *truthFlags) list() (paths []string, err error) {
	switch {
	case f.path == "" && f.variable != "":
		return nil, usagef("--truth-var needs --truth, the file that holds the variable")
	case !isFolder(f.path):
		return []string{f.path}, nil
	}
	f.candidates, _, err = listFolder(f.path)
	return f.candidates, err
}

// open returns the clean twin of each of in's channels; they are nil without --truth.
func (f *truthFlags) open(ctx context.Context, b *batch, in *input) (twins []*tune.Data, release func(), err error) {
	twins, release = make([]*tune.Data, len(in.channels)), func() {}
	if f.path == "" {
		return twins, release, nil
	}
	file := f.shared
	if file == nil {
		path, options := f.path, b.input.Options
		options.Var = cmp.Or(f.variable, options.Var)
		if isFolder(path) {
			if path, err = matchTruth(in.file.Path, f.candidates); err != nil {
				return nil, nil, err
			}
		}
		if file, err = openCompanion(ctx, path, options); err != nil {
			return nil, nil, fmt.Errorf("--truth: %w", err)
		}
		if path == f.path {
			f.shared = file
			b.closeAtEnd(file)
		} else {
			release = func() { file.Close() }
		}
	}
	truth, err := divide(file, in.layout, b.want)
	if err == nil {
		truth.matchChannels(in)
		err = checkTwin(truth, in)
	}
	if err != nil {
		release()
		return nil, nil, err
	}
	for c := range twins {
		twins[c] = &truth.channels[c]
	}
	return twins, release, nil
}

func checkTwin(truth, in *input) error {
	describe := func(in *input) string {
		text := in.shape().String() + " samples"
		if len(in.channels) > 1 {
			text = render.Count(len(in.channels), "channel") + " of " + text
		}
		if in.file.IsComplex() {
			text += ", complex"
		}
		return text
	}
	if len(truth.channels) != len(in.channels) || !slices.Equal(truth.shape(), in.shape()) || truth.file.IsComplex() != in.file.IsComplex() {
		return fmt.Errorf("%s has %s, but --truth %s has %s", in.name(), describe(in), truth.name(), describe(truth))
	}
	return checkCompanion("--truth", truth, in)
}
