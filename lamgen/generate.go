package lamgen

import (
	"context"
	"errors"
	"sync"

	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/tables"
)

// Job is a set of tables to compute.
type Job struct {
	// Specs lists the tables. Those with the same α as an earlier one are left out.
	Specs []tables.Spec
	// Shard, unless zero, picks one part of the job. [tables.Merge] joins the parts
	// into exactly what the whole job gives.
	Shard tables.Shard
	// ResumeDir, unless empty, is a folder that keeps each point as it is finished.
	// A job that is run again takes them from there.
	ResumeDir string
}

// Generate computes a job's tables on fresh noise. See [TableWarnings] for those that fell short.
func Generate(ctx context.Context, job Job, settings Settings) (*tables.File, error) {
	if err := errors.Join(settings.Validate(), job.Shard.Validate()); err != nil {
		return nil, err
	}
	for _, spec := range job.Specs {
		if err := spec.Validate(); err != nil {
			return nil, err
		}
	}
	specs := distinct(job.Specs)
	if len(specs) == 0 {
		return nil, errors.New("no tables were asked for")
	}
	settings = settings.withDefaults()
	file := &tables.File{Shard: job.Shard, Tables: make([]tables.Table, len(specs))}
	var owned []int
	owners := make([]func(point int) bool, len(specs))
	for i, spec := range specs {
		file.Tables[i] = *newCurve(spec, settings, "").table(nil)
		if owners[i] = pointsOf(job.Shard, i, len(specs)); owners[i] != nil {
			owned = append(owned, i)
		}
	}

	const ticksPerTable = 100
	var mu sync.Mutex
	ticks, done := make([]int, len(specs)), 0
	settings.Progress(0, ticksPerTable*len(owned))
	// Twice as many goroutines as workers take turns, so that no core idles while
	// a table is between rounds, or while the last one finishes.
	each, atOnce := settings, min(2, settings.Workers)
	each.turns = make(chan struct{}, settings.Workers)
	if len(owned) >= 4*settings.Workers {
		each.Workers, atOnce = atOnce, settings.Workers
	}
	err := parallel.For(ctx, atOnce, len(owned), func(ctx context.Context, _, n int) error {
		i := owned[n]
		t, err := newCurve(specs[i], each, job.ResumeDir).share(ctx, owners[i], func(fraction float64) {
			mu.Lock()
			defer mu.Unlock()
			now := int(fraction * ticksPerTable)
			done, ticks[i] = done+now-ticks[i], now
			settings.Progress(done, ticksPerTable*len(owned))
		})
		if err != nil {
			return err
		}
		if job.Shard == (tables.Shard{}) {
			t.Points = tables.Monotone(t.Points)
		}
		file.Tables[i] = *t
		return nil
	})
	if err != nil {
		return nil, err
	}
	return file, nil
}

// pointsOf returns which points of a table fall to a shard, or nil if none do.
// Tables are dealt out whole, since each shard that shares one repeats its pilot run,
// unless there are more shards than tables.
func pointsOf(shard tables.Shard, table, tableCount int) func(point int) bool {
	index, count := max(shard.Index-1, 0), max(shard.Count, 1)
	groups := min(count, tableCount)
	if index%groups != table%groups {
		return nil
	}
	sharers := ceilDiv(count-index%groups, groups)
	return func(point int) bool { return point%sharers == index/groups }
}

func distinct(specs []tables.Spec) []tables.Spec {
	var kept []tables.Spec
	seen := map[string]bool{}
	for _, spec := range specs {
		if key := spec.Key(); !seen[key] {
			seen[key] = true
			kept = append(kept, spec)
		}
	}
	return kept
}
