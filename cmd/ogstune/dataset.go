package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/tune"
)

func (b *batch) addDataSetFlags(cmd *cobra.Command) {
	flagGroup(cmd, "Data sets", func(flags *pflag.FlagSet) {
		flags.Var(verbatim(&b.Journal.Dir), "journal", "record finished files in the folder `DIR`, skip those that it has, and keep it (default: one by -o or --save, until the run succeeds)")
		flags.Var(newValue(&b.Journal.Shard, tables.ParseShard), "shard", "do only part `I/N` of the files, with I from 1 to N, and record it in --journal")
		flags.BoolVar(&b.Journal.Merge, "merge", false, "join the shards in --journal into the result of one run; with --shard, do that part of the pooling")
	})
}

// planJournal gives a data set that has no --journal one in its output folder, or else beside the file save.
func (b *batch) planJournal(cmd *cobra.Command, save string) {
	j := &b.Journal
	for _, name := range []string{"frame", "period", "noise-range"} {
		if f := cmd.Flag(name); f != nil {
			j.Tag += strings.Join(flagWords(f), " ") + "\n"
		}
	}
	switch {
	case *j != tune.Journal{Tag: j.Tag} || !b.IsDataSet || !b.CanResume(nil):
	case b.folder != "":
		j.Dir, b.ownJournal = filepath.Join(b.folder, ".ogstune-resume"), true
	case isRegularOrNew(save):
		j.Dir, b.ownJournal = save+".resume", true
	}
}

// conclude has publish write and print what a batch found, unless that is only a shard.
func conclude[T any](b *batch, found *tune.BatchResult[T], publish func() error) error {
	if found.Resumed > 0 {
		b.note(fmt.Sprintf("resumed from %s, which had %d of %s", b.Journal.Dir, found.Resumed, render.Count(len(found.Files), "file")))
	}
	if shard := b.Journal.Shard; shard != (tables.Shard{}) {
		b.note(fmt.Sprintf("shard %v is recorded in %s; once all are, give --merge in place of --shard", shard, b.Journal.Dir))
		if b.Journal.Merge {
			return nil // the files that failed are not this pass's
		}
		return found.Err()
	}
	err := errors.Join(publish(), found.Err())
	if err == nil && b.ownJournal {
		b.RemoveJournal()
	}
	return err
}
