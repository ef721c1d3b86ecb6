package tables

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Shard is part Index of Count, from 1. The zero value is a whole run.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// maxShards is far above the job arrays that schedulers allow.
const maxShards = 1 << 20

// ParseShard reads "I/N".
func ParseShard(text string) (Shard, error) {
	index, count, _ := strings.Cut(text, "/")
	i, indexErr := strconv.Atoi(index)
	n, countErr := strconv.Atoi(count)
	if indexErr != nil || countErr != nil || n == 0 {
		return Shard{}, fmt.Errorf("shard %q: want I/N with I from 1 to N, as in 3/8", text)
	}
	return Shard{i, n}, Shard{i, n}.Validate()
}

// String returns "I/N".
func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// Validate reports what is wrong with the shard, if anything.
func (s Shard) Validate() error {
	switch {
	case s.Count > maxShards:
		return fmt.Errorf("shard %v: there can be at most %d shards", s, maxShards)
	case s != Shard{} && (s.Index < 1 || s.Index > s.Count):
		return fmt.Errorf("shard %v: want I/N with I from 1 to N", s)
	}
	return nil
}

// NamedFile is a file with the name that errors call it by.
type NamedFile struct {
	Name string
	*File
}

// Merge joins all the shards of a run, in any order, into what the run would have
// made in one piece. Given whole files instead, it collects their tables. Its
// error names the shards that are missing and the files that conflict.
func Merge(files ...NamedFile) (*File, error) {
	if len(files) == 0 {
		return nil, errors.New("no files to merge")
	}
	first := files[0]
	for _, f := range files {
		if f.Shard.Count != first.Shard.Count {
			return nil, fmt.Errorf("%s (%s) conflicts with %s (%s): they are not of the same run", f.Name, f.part(), first.Name, first.part())
		}
	}
	if first.Shard == (Shard{}) {
		return collect(files)
	}
	shards, err := distinctShards(files)
	if err != nil {
		return nil, err
	}
	merged := &File{Tables: slices.Clone(first.Tables)}
	for i := range merged.Tables {
		var points []Point
		for _, f := range shards {
			points = append(points, f.Tables[i].Points...)
		}
		slices.SortStableFunc(points, func(a, b Point) int { return cmp.Compare(a.Lambda, b.Lambda) })
		merged.Tables[i].Points = Monotone(points)
	}
	if err := merged.validate(); err != nil {
		return nil, fmt.Errorf("the shards do not fit together: %w", err)
	}
	return merged, nil
}

func (f *File) part() string {
	if f.Shard == (Shard{}) {
		return "a whole file"
	}
	return "shard " + f.Shard.String()
}

// distinctShards returns one file for each shard of the run, in order.
func distinctShards(files []NamedFile) ([]NamedFile, error) {
	first := files[0]
	shards := make([]NamedFile, first.Shard.Count)
	var problems []error
	for _, f := range files {
		if err := f.Shard.Validate(); err != nil {
			return nil, fmt.Errorf("%s: %w", f.Name, err)
		}
		seen := &shards[f.Shard.Index-1]
		if difference := runDifference(f.File, first.File); difference != "" {
			problems = append(problems, fmt.Errorf("%s (%s) conflicts with %s (%s): %s", f.Name, f.part(), first.Name, first.part(), difference))
		} else if seen.File != nil && !slices.EqualFunc(f.Tables, seen.Tables, samePoints) {
			problems = append(problems, fmt.Errorf("%s conflicts with %s: both are %s, with different points", f.Name, seen.Name, f.part()))
		}
		if seen.File == nil {
			*seen = f
		}
	}
	var missing []string
	for i, f := range shards {
		if f.File == nil {
			missing = append(missing, Shard{i + 1, len(shards)}.String())
		}
	}
	const mostNamed = 50
	if len(missing) > mostNamed {
		missing = append(missing[:mostNamed], fmt.Sprintf("and %d more", len(missing)-mostNamed))
	}
	if len(missing) == 1 {
		problems = append(problems, fmt.Errorf("missing shard %s", missing[0]))
	} else if len(missing) > 1 {
		problems = append(problems, fmt.Errorf("missing shards %s", strings.Join(missing, ", ")))
	}
	return shards, errors.Join(problems...)
}

// runDifference says how the runs of two shards differ, or is empty.
func runDifference(a, b *File) string {
	if len(a.Tables) != len(b.Tables) {
		return fmt.Sprintf("its run has %d tables, not %d", len(a.Tables), len(b.Tables))
	}
	for i := range a.Tables {
		s, t := &a.Tables[i], &b.Tables[i]
		switch {
		case s.Key() != t.Key():
			return fmt.Sprintf("its table %d is for [%v], not [%v]", i+1, s.Spec, t.Spec)
		case s.settings() != t.settings():
			return fmt.Sprintf("it has [%s], not [%s]", s.settings(), t.settings())
		}
	}
	return ""
}

func (t *Table) settings() string {
	return fmt.Sprintf("seed %d, precision %g, least α %g, at most %d samples, method %d", t.Seed, t.Precision, t.MinAlpha, t.MaxSamples, t.Method)
}

func samePoints(a, b Table) bool { return slices.Equal(a.Points, b.Points) }

// collect gathers the tables of whole files, each once.
func collect(files []NamedFile) (*File, error) {
	type origin struct {
		name  string
		table Table
	}
	seen := map[string]origin{}
	merged := &File{}
	for _, f := range files {
		for _, t := range f.Tables {
			earlier, ok := seen[t.Key()]
			if !ok {
				seen[t.Key()] = origin{f.Name, t}
				merged.Tables = append(merged.Tables, t)
			} else if !samePoints(t, earlier.table) {
				return nil, fmt.Errorf("%s conflicts with %s: they hold different tables for [%v]", f.Name, earlier.name, t.Spec)
			}
		}
	}
	return merged, nil
}
