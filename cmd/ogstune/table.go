package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/tables"
)

func newTableCommand(a *app) *cobra.Command {
	cmd := newGroupCommand("table", "Find the λ that leaves a stated fraction α of pure noise")
	cmd.Long = `A table lists α = rms(OGS(noise))/σ against λ/σ, for one penalty, β, K,
iteration count and kind of noise. Common tables are built in. Others are
computed on the spot and kept in your cache folder, or in $OGSTUNE_CACHE_DIR.`
	cmd.AddCommand(
		newTableLookupCommand(a),
		newTableShowCommand(a),
		newTablePlotCommand(a),
		newTableGenCommand(a),
		newTableMergeCommand(a),
	)
	return cmd
}

func readTableFile(a *app, path string) (*tables.File, error) {
	in := a.stdin
	if path != "-" {
		f, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer f.Close()
		in = f
	}
	file, err := tables.Read(in)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

// A tableOutput is where gen and merge write: a path, or - for standard output.
type tableOutput string

func (o *tableOutput) addTo(cmd *cobra.Command) {
	cmd.Flags().StringVarP((*string)(o), "output", "o", "", "write to `TABLE.json`, or - for standard output; .csv and .md export it, and cannot be read back")
}

func (o tableOutput) extension() string { return strings.ToLower(filepath.Ext(string(o))) }

func (o tableOutput) isExport() bool { return o.extension() == ".csv" || o.extension() == ".md" }

// isStream reports whether the output is standard output, a pipe or a device.
func (o tableOutput) isStream() bool {
	info, err := os.Stat(string(o))
	return o == "-" || strings.HasPrefix(string(o), "/dev/fd/") || o == "/dev/stdout" || err == nil && !info.Mode().IsRegular()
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
	write := file.Write
	switch o.extension() {
	case ".csv":
		write = file.WriteCSV
	case ".md":
		write = file.WriteMarkdown
	}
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
	if o.isStream() {
		return nil
	}
	return writeTableList(a.stdout, render.Format(a.format), file)
}

func warnOfTables(a *app, file *tables.File) {
	for i := range file.Tables {
		for _, warning := range lamgen.TableWarnings(&file.Tables[i]) {
			a.warn(warning)
		}
	}
}

// tableSchema is the version of the JSON that the table commands print.
const tableSchema = 1

// tableSpecJSON names a table as the flags do.
type tableSpecJSON struct {
	Penalty    string  `json:"penalty"`
	Beta       float64 `json:"beta"`
	K          []int   `json:"k"`
	Iterations int     `json:"iterations"`
	Noise      string  `json:"noise"`
}

func newTableSpecJSON(s tables.Spec) tableSpecJSON {
	s = s.WithDefaults()
	return tableSpecJSON{s.Penalty.String(), *s.Beta, s.K, s.Iterations, s.Noise.String()}
}

// tableSpecColumns heads the cells of tableSpecCells. CSV gets the names of the JSON fields.
func tableSpecColumns(format render.Format) []string {
	if format == render.CSV {
		return []string{"penalty", "beta", "k", "iterations", "noise"}
	}
	return []string{"penalty", "β", "K", "iters", "noise"}
}

func tableSpecCells(s tables.Spec, more ...render.Cell) []render.Cell {
	s = s.WithDefaults()
	return append([]render.Cell{
		render.String(s.Penalty.String()), render.NumberAs(*s.Beta, render.Exact(*s.Beta)),
		render.String(s.K.String()), render.Int(s.Iterations), render.String(s.Noise.String()),
	}, more...)
}

// tableErrorCell shows a relative standard error to people in per cent.
func tableErrorCell(relative float64) render.Cell {
	if relative == 0 {
		return render.NumberAs(0, "exact")
	}
	return render.NumberAs(relative, fmt.Sprintf("%.2f %%", max(100*relative, 0.01)))
}

// writeTableList prints one line for each table.
func writeTableList(w io.Writer, format render.Format, file *tables.File) error {
	type summary struct {
		tableSpecJSON
		Points     int     `json:"points"`
		LeastAlpha float64 `json:"least_alpha"`
		WorstError float64 `json:"largest_relative_std_error"`
	}
	var summaries []summary
	list := render.Table{Header: append(tableSpecColumns(format), "points", "least α", "worst error")}
	if format == render.CSV {
		list.Header = append(tableSpecColumns(format), "points", "least_alpha", "largest_relative_std_error")
	}
	for _, t := range file.Tables {
		s := summary{newTableSpecJSON(t.Spec), len(t.Points), t.Points[len(t.Points)-1].Alpha, 0}
		for _, p := range t.Points {
			s.WorstError = max(s.WorstError, p.RelativeStdError)
		}
		summaries = append(summaries, s)
		list.Add(tableSpecCells(t.Spec, render.Int(s.Points), render.Number(s.LeastAlpha, 2), tableErrorCell(s.WorstError))...)
	}
	if format == render.JSON {
		return render.WriteJSON(w, struct {
			Schema int       `json:"schema"`
			Tables []summary `json:"tables"`
		}{tableSchema, summaries})
	}
	return list.Write(w, format)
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
		specs, err := s.specs(ctx, tablePaperShapes)
		if err != nil {
			return nil, err
		}
		return s.finder().Tables(ctx, specs)
	}
	file, err := readTableFile(s.app, s.path)
	if err != nil {
		return nil, err
	}
	if file.Shard != (tables.Shard{}) {
		return nil, fmt.Errorf("%s is only shard %v of a run: join the shards with 'ogstune table merge' first", s.path, file.Shard)
	}
	return s.pick(ctx, file, s.path)
}
