package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/internal/paths"
	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/tables"
)

func newTableCommand(a *app) *cobra.Command {
	cmd := withHelp(newGroupCommand("table", ""), "table")
	cmd.AddCommand(newTableLookupCommand(a), newTableShowCommand(a), newTablePlotCommand(a), newTableGenCommand(a), newTableMergeCommand(a))
	return cmd
}

// tableSource is the flags of the commands that read tables: from a file, or from
// the embedded set, the cache and the engine.
type tableSource struct {
	tableFlags
	path  string
	fresh bool
}

func (s *tableSource) addTo(cmd *cobra.Command, defaultK string) {
	cmd.Flags().StringVar(&s.path, "table", "", "read the tables in `TABLE.json`, and compute nothing")
	cmd.Flags().BoolVar(&s.fresh, "fresh", false, "compute anew, without the built-in tables or the cache")
	cmd.MarkFlagsMutuallyExclusive("table", "fresh")
	s.tableFlags.addTo(cmd, defaultK)
}

// takeArgument lets a table file be named without --table.
func (s *tableSource) takeArgument(_ *cobra.Command, args []string) error {
	switch {
	case len(args) > 1 || len(args) == 1 && s.path != "":
		return errors.New("name one table file; 'ogstune table merge' joins several")
	case len(args) == 1 && s.fresh:
		return errors.New("--fresh computes tables, so it takes no table file")
	case len(args) == 1:
		s.path = args[0]
	}
	return nil
}

func (s *tableSource) finder() lamgen.Finder {
	if s.fresh {
		return lamgen.Finder{Settings: s.engineSettings(), SkipEmbedded: true}
	}
	return lamgen.Finder{Settings: s.engineSettings(), CacheDir: lamgen.DefaultCacheDir()}
}

// load returns the tables that the flags pick.
func (s *tableSource) load(ctx context.Context) (*tables.File, error) {
	if s.path == "" {
		specs, err := s.specs(ctx, tables.PaperShapes()...)
		if err != nil {
			return nil, err
		}
		return s.finder().Tables(ctx, specs)
	}
	file, err := s.readTables(s.path)
	if err != nil {
		return nil, err
	}
	return s.pick(ctx, file, s.path)
}

// readTables reads a file of whole tables.
func (a *app) readTables(path string) (*tables.File, error) {
	file, err := tables.ReadFile(path, a.stdin)
	switch {
	case err != nil && tableExports[extensionOf(path)] != nil && paths.Exists(path):
		return nil, fmt.Errorf("%s: not a table file; an export cannot be read back, so use the TABLE.json of 'ogstune table gen'", path)
	case err != nil:
		return nil, err
	case file.Shard != tables.Shard{}:
		return nil, fmt.Errorf("%s is only shard %v of a run: join the shards with 'ogstune table merge' first", path, file.Shard)
	}
	return file, nil
}

// pick returns the tables of a file that agree with the flags that were given.
func (s *tableSource) pick(ctx context.Context, file *tables.File, name string) (*tables.File, error) {
	if err := s.readNoises(ctx); err != nil {
		return nil, err
	}
	picked, err := s.selection.Pick(file)
	if err != nil {
		return nil, asUsage(err)
	}
	if picked.Tables == nil {
		return nil, fmt.Errorf("%s has no table that fits the flags; it holds %s", name, tables.NameSpecs(file.Specs()))
	}
	return picked, nil
}
