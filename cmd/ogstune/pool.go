package main

import (
	"context"
	"fmt"

	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tune"
)

// A member is one channel of one file.
type member struct{ file, channel int }

// pool finds the one setting for all channels and files. That there is none is only a warning.
func (t *tuneCommand) pool(ctx context.Context, tuning *report.Tuning, progress progressFunc) error {
	var members []member
	var results []*tune.Result
	for i, file := range tuning.Files {
		for c, channel := range file.Channels {
			members, results = append(members, member{i, c}), append(results, channel.Value)
		}
	}
	if len(results) < 2 {
		if t.isDataSet && len(results) == 1 {
			tuning.Pooled = results[0]
		}
		return nil
	}
	loader := &memberLoader{command: t}
	defer loader.close()
	shared, err := t.filter.settingsFor(t.app, &t.noise, tuning.Files[members[0].file].Rate)
	if err != nil {
		return err
	}
	shared.Progress = progress
	tuning.Pooled, err = tune.Pool(ctx, results, func(i int) (tune.Data, *tune.Settings, error) {
		return loader.load(ctx, members[i])
	}, shared)
	if err != nil && ctx.Err() == nil {
		tuning.Pooled = nil
		tuning.Diagnostics = report.Coded(report.CodeNotPooled, "No one setting was pooled: "+err.Error()+".")
	}
	return ctx.Err()
}

// A memberLoader reads the members of a data set again, with one file open at a time.
type memberLoader struct {
	command  *tuneCommand
	index    int
	in       *input
	settings []*tune.Settings
	releases []func()
}

// load returns a member, whose data last until the next call.
func (l *memberLoader) load(ctx context.Context, m member) (tune.Data, *tune.Settings, error) {
	if l.in == nil || l.index != m.file {
		l.close()
		in, release, err := l.command.open(ctx, m.file)
		if err != nil {
			return tune.Data{}, nil, err
		}
		l.releases = append(l.releases, release)
		if l.settings, release, err = l.command.channelSettings(ctx, in); err != nil {
			return tune.Data{}, nil, err
		}
		l.index, l.in, l.releases = m.file, in, append(l.releases, release)
	}
	if m.channel >= len(l.in.channels) {
		return tune.Data{}, nil, fmt.Errorf("%s has changed since it was read", l.in.name())
	}
	return l.in.channels[m.channel], l.settings[m.channel], nil
}

func (l *memberLoader) close() {
	for _, release := range l.releases {
		release()
	}
	l.in, l.settings, l.releases = nil, nil, nil
}
