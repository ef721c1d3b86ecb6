package main

import (
	"context"
	"errors"
	"fmt"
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
