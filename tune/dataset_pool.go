package tune

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/pool"
)

// A seat says which channel of which file a member of a pool is.
type seat struct{ file, channel int }

func firstSeat(seats []seat, file int) int {
	first, _ := slices.BinarySearchFunc(seats, file, func(s seat, file int) int { return s.file - file })
	return first
}

// membersOf returns the channels of all the files as a set, or nil if there are none.
func (b *Batch) membersOf(found *BatchResult[*Result]) (_ *memberSet, seats []seat, _ error) {
	var results []*Result
	var names []string
	bases := map[string]int{}
	for _, file := range found.Files {
		bases[filepath.Base(file.Path)]++
	}
	for i, file := range found.Files {
		name := file.Path
		if !found.IsDataSet {
			name = ""
		} else if bases[filepath.Base(name)] == 1 {
			name = filepath.Base(name)
		}
		for c, channel := range file.Channels {
			results, seats = append(results, channel.Value), append(seats, seat{i, c})
			names = append(names, cmp.Or(strings.TrimSpace(name+" "+channel.Name), filepath.Base(file.Path)))
		}
	}
	if len(results) == 0 {
		return nil, nil, nil
	}
	shared, err := b.settingsAt(found.Files[seats[0].file].Rate)
	return newMemberSet(results, names, &shared), seats, err
}

// pool finds the one setting for all channels and files. That there is none is only a warning.
// A shard only measures its own files for that, and needs the results of all.
func (b *Batch) pool(ctx context.Context, found *BatchResult[*Result]) (err error) {
	defer heap.Catch(&err)
	set, seats, err := b.membersOf(found)
	switch {
	case err != nil || set == nil || len(seats) == 1 && !found.IsDataSet:
		return err
	case len(seats) == 1:
		found.Pooled = set.results[0]
		return nil
	case set.isNoiseless():
		found.Pooled = set.header
		return nil
	}
	p, err := b.measureMembers(ctx, found, set, seats)
	if _, unrecorded := errors.AsType[journalError](err); unrecorded || ctx.Err() != nil {
		return cmp.Or(ctx.Err(), err)
	} else if b.Journal.isShard() {
		return nil // the last merge meets any failure again, and reports it
	}
	var pooled *Result
	var remarks []Diagnostic
	if err == nil {
		pooled, remarks, err = set.finish(p)
	}
	if err != nil {
		found.Diagnostics = []Diagnostic{diag.Newf(CodeNotPooled, "No one setting was pooled: %v.", err)}
		return nil
	}
	set.publish(found, pooled, remarks)
	return nil
}

// publish gives each member its loss. The channels of one file keep their own settings, so that they differ is no cause for a warning.
func (set *memberSet) publish(found *BatchResult[*Result], pooled *Result, remarks []Diagnostic) {
	for i, r := range set.results {
		r.Loss = pooled.Losses[i]
	}
	if found.Pooled = pooled; found.IsDataSet {
		pooled.warn(remarks...)
	} else {
		pooled.Notes = append(pooled.Notes, diag.Texts(remarks)...)
	}
}

func (b *Batch) measureMembers(ctx context.Context, found *BatchResult[*Result], set *memberSet, seats []seat) (*pool.Pool, error) {
	plan, err := b.planPool(ctx, set, seats)
	if err != nil {
		return nil, err
	}
	p, digest := pool.New(plan, set.weights), digestOf(plan)
	files := slices.DeleteFunc(b.filesOf(b.Journal.Shard), func(i int) bool { return found.Files[i].Err != nil })
	return p, b.eachFile(ctx, files, func(ctx context.Context, t *task) error {
		first, channels := firstSeat(seats, t.index), found.Files[t.index].Channels
		const mostRecorded = 1 << 16 // which a long list of λ can pass
		var entry *journalEntry
		if plan.Size() <= mostRecorded {
			entry = b.journal.entry(ctx, t.index)
		}
		members := entry.recallPooling(plan, digest, len(channels))
		isNew := members == nil
		for c, channel := range channels {
			var m pool.Member
			var failure error
			if !isNew {
				m = members[c]
			} else if channel.Value.Sigma > 0 {
				m, failure = t.measureChannel(ctx, set, plan, c, t.progress.part(c, len(channels)))
			}
			if !b.Journal.isShard() {
				if err := p.Add(first+c, m, failure); err != nil {
					return err
				}
			}
			if failure != nil {
				return nil
			} else if isNew && entry != nil {
				members = append(members, m)
			}
		}
		if !isNew {
			return nil
		}
		return entry.rememberPooling(digest, members)
	})
}

// planPool reads the files of the panel, one at a time, unless the journal has the plan.
func (b *Batch) planPool(ctx context.Context, set *memberSet, seats []seat) (*pool.Plan, error) {
	var files []int
	for _, d := range set.delegates() {
		files = append(files, seats[d.Member].file)
	}
	record := b.journal.recallPlan(ctx, set, slices.Compact(files))
	if record.Plan != nil {
		return record.Plan, nil
	}
	var f *openFile
	defer func() { f.close() }()
	open := -1
	plan, err := set.plan(ctx, func(i int) (_ Data, _ *Settings, err error) {
		if seats[i].file != open {
			f.close()
			if f, err = b.open(ctx, seats[i].file); err != nil {
				return Data{}, nil, err
			} else if err := b.prepareChannels(ctx, f); err != nil {
				return Data{}, nil, err
			}
			open = seats[i].file
		}
		return f.member(seats[i].channel)
	}, b.settings.Progress)
	if err != nil {
		return nil, err
	}
	record.Plan = plan
	return plan, b.journal.rememberPlan(record)
}

// member returns a channel as [Pool] loads it.
func (f *openFile) member(c int) (Data, *Settings, error) {
	if err := f.checkHas(c); err != nil {
		return Data{}, nil, err
	}
	return f.data(c), new(f.settings[c]), nil
}

// member is [openFile.member] for the task's file, which it opens if need be.
func (t *task) member(ctx context.Context, c int) (Data, *Settings, error) {
	if t.file == nil {
		if _, err := t.open(ctx, nil); err != nil {
			return Data{}, nil, err
		} else if err := t.batch.prepareChannels(ctx, t.file); err != nil {
			return Data{}, nil, err
		}
	}
	data, s, err := t.file.member(c)
	if err == nil {
		s.Workers = t.workers
	}
	return data, s, err
}

func (t *task) measureChannel(ctx context.Context, set *memberSet, plan *pool.Plan, c int, progress progressFunc) (_ pool.Member, err error) {
	defer heap.Catch(&err)
	data, s, err := t.member(ctx, c)
	if err != nil {
		return pool.Member{}, err
	}
	return set.measure(ctx, plan, data, s, progress)
}
