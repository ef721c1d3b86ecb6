package tune

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/internal/paths"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/tune/internal/diag"
)

// A shardRecord says that a shard has gone through all its files.
type shardRecord struct {
	Shard tables.Shard `json:"shard"`
	Run   runStamp     `json:"run"`
}

const shardSuffix = ".shard"

// filesOf returns the indices of a shard's files. Neighbours tend to be alike in length, so they are dealt out in turn.
func (b *Batch) filesOf(s tables.Shard) (files []int) {
	for i := max(0, s.Index-1); i < len(b.Paths); i += max(1, s.Count) {
		files = append(files, i)
	}
	return files
}

func (j *openJournal) shardPath() string {
	return filepath.Join(j.Dir, fmt.Sprintf("%d-of-%d%s", j.Shard.Index, j.Shard.Count, shardSuffix))
}

// setStamp adds to the run's stamp what shards must agree on, but one file's result does not depend on.
func (j *openJournal) setStamp() runStamp {
	stamp := runStamp{
		"the list of files":   digest([]byte(strings.Join(j.batch.Paths, "\x00")))[:16],
		"whether there is -o": fmt.Sprint(j.batch.output(0) != ""),
	}
	maps.Copy(stamp, j.run)
	return stamp
}

// startShards checks what a shard or a merge needs, before any long work.
func (j *openJournal) startShards() error {
	if !j.Merge && !j.isShard() {
		return nil
	}
	for _, path := range j.batch.Paths {
		if isStream(path) {
			return diag.SettingsErrorf("%s is a stream, which shards cannot share", path)
		}
	}
	if j.Merge {
		if err := j.checkShards(); err != nil {
			return fmt.Errorf("cannot merge: %w", err)
		}
		return nil
	}
	if err := os.Remove(j.shardPath()); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return os.MkdirAll(j.Dir, 0o777)
}

func isStream(path string) bool {
	_, err := os.Stat(path)
	return path == "-" || err == nil && !paths.IsRegular(path) && !paths.IsFolder(path)
}

func (j *openJournal) finishShard() error {
	if j == nil || !j.isShard() {
		return nil
	}
	return writeRecord(j.shardPath(), &shardRecord{j.Shard, j.setStamp()}, true)
}

// checkShards requires the journal to hold each shard of this very run once.
func (j *openJournal) checkShards() error {
	entries, err := os.ReadDir(j.Dir)
	if err != nil {
		return err
	}
	var problems []error
	var first tables.Shard
	seen, stamp := map[tables.Shard]string{}, j.setStamp()
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), shardSuffix) {
			continue
		}
		var r shardRecord
		path := filepath.Join(j.Dir, entry.Name())
		if err := errors.Join(readRecord(path, &r), r.Shard.Validate()); err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", path, err))
			continue
		} else if len(seen) == 0 {
			first = r.Shard
		}
		switch differences := stamp.differences(r.Run); {
		case r.Shard.Count != first.Count:
			problems = append(problems, fmt.Errorf("%s (shard %v) conflicts with %s (shard %v): remove the shards of one of the two runs", path, r.Shard, seen[first], first))
		case seen[r.Shard] != "":
			problems = append(problems, fmt.Errorf("%s and %s are both shard %v: remove one", seen[r.Shard], path, r.Shard))
		case differences != "":
			problems = append(problems, fmt.Errorf("shard %v differs from this run in %s", r.Shard, differences))
		}
		seen[r.Shard] = path
	}
	if len(seen)+len(problems) == 0 {
		return fmt.Errorf("%s holds no finished shard", j.Dir)
	}
	var missing []error
	for i := range first.Count {
		if s := (tables.Shard{Index: i + 1, Count: first.Count}); seen[s] == "" {
			missing = append(missing, fmt.Errorf("shard %v is missing, or has not finished", s))
		}
	}
	j.shards = first.Count
	return errors.Join(firstFew(problems), firstFew(missing))
}

func firstFew(problems []error) error {
	const mostNamed = 20
	if len(problems) > mostNamed {
		problems = append(problems[:mostNamed], fmt.Errorf("and %d more", len(problems)-mostNamed))
	}
	return errors.Join(problems...)
}

// mergeShards returns the results of all the files, from their records.
func mergeShards[T any](ctx context.Context, b *Batch) (*BatchResult[T], error) {
	found := &BatchResult[T]{IsDataSet: true, Files: make([]FileResult[T], len(b.Paths))}
	stale := make([]error, len(b.Paths))
	err := parallel.For(ctx, b.settings.Workers, len(b.Paths), func(ctx context.Context, _, i int) (err error) {
		if found.Files[i], err = recall[T](b.journal.entry(ctx, i)); err != nil {
			shard := tables.Shard{Index: i%b.journal.shards + 1, Count: b.journal.shards}
			stale[i] = fmt.Errorf("%s: %w; run shard %v again", b.Paths[i], err, shard)
		}
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	} else if err := firstFew(slices.DeleteFunc(stale, func(err error) bool { return err == nil })); err != nil {
		return nil, fmt.Errorf("cannot merge: %w", err)
	}
	for _, file := range found.Files {
		if file.Err != nil && b.Failed != nil && !b.Journal.isShard() {
			b.Failed(file.Err)
		}
	}
	return found, nil
}
