package main

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/internal/parallel"
)

func TestAPanicBecomesAFailure(t *testing.T) {
	var stderr strings.Builder
	a := &app{args: []string{"break"}, stderr: &stderr}
	root := newRootCommand(a)
	root.AddCommand(&cobra.Command{Use: "break", RunE: func(*cobra.Command, []string) error { panic("out of range") }})
	if status := a.execute(t.Context(), root); status != exitFailure || !strings.Contains(stderr.String(), "internal error: out of range") {
		t.Errorf("status %d, stderr %q", status, &stderr)
	}
}

func faultyJob(context.Context, int, int) error { panic("out of range") }

func TestAWorkersStackIsShownOnlyOnRequest(t *testing.T) {
	for _, setting := range []string{"", "1"} {
		t.Setenv("OGSTUNE_DEBUG", setting)
		var stderr strings.Builder
		(&app{stderr: &stderr}).printError(fmt.Errorf("a.wav: %w", parallel.For(t.Context(), 1, 1, faultyJob)))
		if got := stderr.String(); strings.Contains(got, "faultyJob") != (setting != "") || !strings.Contains(got, "OGSTUNE_DEBUG") {
			t.Errorf("with OGSTUNE_DEBUG=%s: %s", setting, got)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestAnUnwritableStdoutIsAFailure(t *testing.T) {
	for _, command := range []string{"tune --k 5", "noise estimate --format json", "denoise --lambda 1 -o -"} {
		var stderr strings.Builder
		status := run(t.Context(), append(strings.Fields(command), exampleData+"/bursts.csv"), nil, fullDisk{}, &stderr)
		if status != exitFailure || !strings.Contains(stderr.String(), "no space left") {
			t.Errorf("%s: status %d, stderr %q", command, status, &stderr)
		}
	}
}

func TestBuildIdentity(t *testing.T) {
	revision := debug.BuildSetting{Key: "vcs.revision", Value: "0123456789abcdef0123"}
	for _, c := range []struct {
		module          string
		settings        []debug.BuildSetting
		version, commit string
	}{
		{"(devel)", nil, "", ""},
		{"v1.2.0", []debug.BuildSetting{revision}, "v1.2.0", "0123456789ab"},
		{"(devel)", []debug.BuildSetting{revision, {Key: "vcs.modified", Value: "true"}}, "", "0123456789ab+dirty"},
		{"v0.0.0-20260101000000-aaaabbbbcccc", nil, "v0.0.0-20260101000000-aaaabbbbcccc", "aaaabbbbcccc"},
	} {
		version, commit := buildIdentity(&debug.BuildInfo{Main: debug.Module{Version: c.module}, Settings: c.settings})
		if version != c.version || commit != c.commit {
			t.Errorf("%+v: got %q, %q", c, version, commit)
		}
	}
}
