package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/tables"
)

type tableGenCommand struct {
	tableFlags
	output tableOutput
	shard  tables.Shard
}

func newTableGenCommand(a *app) *cobra.Command {
	g := &tableGenCommand{tableFlags: tableFlags{app: a}}
	cmd := withHelp(&cobra.Command{Args: cobra.NoArgs, RunE: g.run}, "table_gen")
	g.output.addTo(cmd)
	cmd.Flags().Var(newValue(&g.shard, tables.ParseShard), "shard", "compute only part `I/N` of the work, with I from 1 to N; see table merge")
	g.addTo(cmd, tablePaperShapesHelp)
	g.addDepthTo(cmd)
	return cmd
}

func (g *tableGenCommand) run(cmd *cobra.Command, _ []string) error {
	if g.shard != (tables.Shard{}) && g.output.isExport() {
		return usagef("a shard must be written as JSON, or it cannot be merged")
	}
	if err := errors.Join(g.spareRecordings(g.output.path), g.output.check(g.app)); err != nil {
		return err
	}
	g.output.reach(&g.settings)
	specs, err := g.specs(cmd.Context(), tables.PaperShapes()...)
	if err != nil {
		return err
	}
	job := lamgen.Job{Specs: specs, Shard: g.shard}
	if !atomicfile.IsStream(g.output.path) {
		job.ResumeDir = g.output.path + ".resume"
		if job.Started() {
			g.note("resuming from " + job.ResumeDir)
		}
	}
	file, err := lamgen.Generate(cmd.Context(), job, g.engineSettings())
	if err != nil {
		if cmd.Context().Err() != nil && job.ResumeDir != "" {
			g.note("run the same command again to resume")
		}
		return err
	}
	if err := g.output.write(g.app, file); err != nil {
		return err
	}
	job.RemoveResumeDir()
	return nil
}

func newTableMergeCommand(a *app) *cobra.Command {
	var output tableOutput
	cmd := withHelp(&cobra.Command{
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("name the files to merge")
			}
			return nil
		},
		RunE: func(_ *cobra.Command, args []string) error {
			if err := output.check(a, args...); err != nil {
				return err
			}
			var files []tables.NamedFile
			var problems []error
			for _, path := range args {
				file, err := tables.ReadFile(path, a.stdin)
				files, problems = append(files, tables.NamedFile{Name: path, File: file}), append(problems, err)
			}
			if err := errors.Join(problems...); err != nil {
				return err
			}
			merged, err := tables.Merge(files...)
			if err != nil {
				return fmt.Errorf("cannot merge: %w", err)
			}
			return output.write(a, merged)
		},
	}, "table_merge")
	output.addTo(cmd)
	return cmd
}
