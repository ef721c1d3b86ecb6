package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/report"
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
	if g.shard != (tables.Shard{}) && g.output.format() != report.JSON {
		return usagef("a shard must be written as JSON, or it cannot be merged")
	}
	for _, n := range g.choice.Sources {
		if atomicfile.Same(n.Path(), string(g.output)) {
			return usagef("-o %s would overwrite the noise recording", g.output)
		}
	}
	if err := g.output.check(); err != nil {
		return err
	}
	specs, err := g.specs(cmd.Context(), tables.PaperShapes()...)
	if err != nil {
		return err
	}
	job := lamgen.Job{Specs: specs, Shard: g.shard}
	if !atomicfile.IsStream(string(g.output)) {
		job.ResumeDir = string(g.output) + ".resume"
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
			if err := output.check(); err != nil {
				return err
			}
			var files []tables.NamedFile
			var problems []error
			for _, path := range args {
				file, err := tables.ReadFile(path, a.stdin)
				files, problems = append(files, tables.NamedFile{Name: path, File: file}), append(problems, err)
				if output.format() != report.JSON && atomicfile.Same(path, string(output)) {
					return usagef("-o %s would overwrite an input with a file that cannot be read back", output)
				}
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

// A tableOutput is where gen and merge write: a path, or - for standard output.
type tableOutput string

func (o *tableOutput) addTo(cmd *cobra.Command) {
	cmd.Flags().StringVarP((*string)(o), "output", "o", "", "write to `TABLE.json`, or - for standard output; .csv and .md export it, and cannot be read back")
}

// format is JSON, the only one that can be read back, unless the extension names another.
func (o tableOutput) format() report.Format {
	exports := map[string]report.Format{".csv": report.CSV, ".md": report.Markdown}
	return cmp.Or(exports[strings.ToLower(filepath.Ext(string(o)))], report.JSON)
}

// check finds what is wrong with the output before any long work.
func (o tableOutput) check() error {
	switch o {
	case "":
		return usagef("say where to write the tables, with -o TABLE.json")
	case "-":
		return nil
	}
	return atomicfile.Check(string(o))
}

// write stores the file, and lists its tables unless they went to a stream.
func (o tableOutput) write(a *app, file *tables.File) error {
	write := func(w io.Writer) error { return report.WriteTables(w, o.format(), file, report.TablePoints) }
	a.progress.Clear()
	var err error
	if o == "-" {
		err = write(a.stdout)
	} else {
		err = atomicfile.Write(string(o), write)
	}
	switch {
	case err != nil:
		return err
	case file.Shard != tables.Shard{}:
		a.note(fmt.Sprintf("wrote shard %v to %s; join all the shards with 'ogstune table merge'", file.Shard, o))
		return nil
	}
	warnOfTables(a, file)
	if atomicfile.IsStream(string(o)) {
		return nil
	}
	return report.WriteTables(a.stdout, a.format, file, report.TableList)
}
