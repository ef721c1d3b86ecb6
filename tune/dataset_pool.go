package tune

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/tune/internal/diag"
)

// pool finds the one setting for all channels and files. That there is none is only a warning.
// A shard only measures its own files for that, and needs the results of all.
func (b *Batch) pool(ctx context.Context, found *BatchResult[*Result]) (err error) {
	defer heap.Catch(&err)
	var results []*Result
	firstMember := make([]int, len(found.Files))
	for i, file := range found.Files {
		firstMember[i] = len(results)
		for _, channel := range file.Channels {
			results = append(results, channel.Value)
		}
	}
	if len(results) < 2 {
		if found.IsDataSet && len(results) == 1 {
			found.Pooled = results[0]
		}
		return nil
	}
	first := slices.IndexFunc(found.Files, func(f FileResult[*Result]) bool { return f.Err == nil })
	shared, err := b.settingsAt(found.Files[first].Rate)
	if err != nil {
		return err
	}
	p := newPool(results, &shared)
	if p.result.Sigma == 0 {
		found.Pooled = p.result
		return nil
	}
	files := slices.DeleteFunc(b.filesOf(b.Journal.Shard), func(i int) bool { return found.Files[i].Err != nil })
	add := p.add
	if b.Journal.isShard() {
		add = func(int, poolMember) error { return nil }
	}
	err = b.eachFile(ctx, files, func(ctx context.Context, t *task) error {
		return t.measureForPool(ctx, p, found.Files[t.index].Channels, func(c int, m poolMember) error { return add(firstMember[t.index]+c, m) })
	})
	if _, unrecorded := errors.AsType[journalError](err); unrecorded || b.Journal.isShard() || ctx.Err() != nil {
		return cmp.Or(ctx.Err(), err)
	} else if err == nil {
		found.Pooled, err = p.finish()
	}
	if err != nil {
		found.Pooled, found.Diagnostics = nil, []Diagnostic{diag.Newf(CodeNotPooled, "No one setting was pooled: %v.", err)}
	}
	return nil
}

// measureForPool hands add what each channel of the task's file brings to p, from the journal if it is there.
func (t *task) measureForPool(ctx context.Context, p *pool, channels []ChannelResult[*Result], add func(c int, m poolMember) error) error {
	// A record grows as the square of the points, which a long list of λ makes too many.
	const mostRecorded = 256
	var entry *journalEntry
	if len(p.filters) <= mostRecorded {
		entry = t.batch.journal.entry(ctx, t.index)
	}
	t.progress("pooling", 0)
	members := entry.recallPooling(p, len(channels))
	isNew := members == nil
	for c, channel := range channels {
		var m poolMember
		if !isNew {
			m = members[c]
		} else if channel.Value.Sigma > 0 {
			m = t.measureChannel(ctx, p, c)
		}
		if err := add(c, m); err != nil {
			return err
		} else if m.err != nil {
			return nil
		} else if isNew && entry != nil {
			members = append(members, m)
		}
		t.progress("pooling", float64(c+1)/float64(len(channels)))
	}
	if !isNew {
		return nil
	}
	return entry.rememberPooling(p, members)
}

func (t *task) measureChannel(ctx context.Context, p *pool, c int) (m poolMember) {
	defer heap.Catch(&m.err)
	if t.file == nil {
		if _, m.err = t.open(ctx, nil); m.err == nil {
			m.err = t.batch.prepareChannels(ctx, t.file)
		}
	}
	if m.err == nil {
		m.err = t.file.checkHas(c)
	}
	if m.err != nil {
		return m
	}
	s := t.file.settings[c]
	s.MapShapes, s.Workers = false, t.workers
	return p.measure(ctx, t.file.data(c), &s)
}
