package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/tune"
)

const (
	exitFailure     = 1
	exitWrongCall   = 2
	exitInterrupted = 130 // what shells report for Ctrl-C

	// interruptGrace bounds the wait for work that cannot be cancelled, such as
	// a read from a pipe that nobody writes to.
	interruptGrace = 2 * time.Second
)

// prepareHeap is for commands that work on data: help and --version are spared its collection.
var prepareHeap = sync.OnceFunc(heap.Prepare)

// A usageError is a wrong call, as opposed to a failure.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// asUsage marks err, which may be nil, as a wrong call.
func asUsage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

// run executes a command line and returns the exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	a := &app{args: args, stdin: stdin, stdout: stdout, stderr: stderr}
	status := make(chan int, 1)
	go func() { status <- a.execute(ctx, newRootCommand(a)) }()
	select {
	case s := <-status:
		return s
	case <-ctx.Done():
		stop() // a second Ctrl-C ends the process at once
	}
	select {
	case s := <-status:
		return s
	case <-time.After(interruptGrace):
		fmt.Fprintln(stderr, "ogstune: interrupted")
		return exitInterrupted
	}
}

func (a *app) execute(ctx context.Context, root *cobra.Command) (status int) {
	defer func() {
		if cause := recover(); cause != nil {
			a.printError(parallel.Recovered(cause))
			status = exitFailure
		}
	}()
	// What cobra refuses before a command starts is a wrong call.
	started := false
	beforeRun(root, func() {
		started = true
		prepareHeap()
		if !a.quiet {
			a.progress = render.NewProgress(a.stderr)
		}
	})
	root.SetArgs(append([]string{}, a.args...)) // never nil, which would mean os.Args
	cmd, err := root.ExecuteContextC(ctx)
	a.progress.Clear()
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		a.printError(errors.New("interrupted"))
		return exitInterrupted
	case isClosedPipe(err):
		return exitClosedPipe
	}
	a.printError(err)
	if _, wrong := errors.AsType[usageError](err); wrong || !started || errors.Is(err, tune.ErrSettings) || errors.Is(err, dataio.ErrLayout) || errors.Is(err, lamgen.ErrChoice) {
		fmt.Fprintf(a.stderr, "See '%s --help'.\n", cmd.CommandPath())
		return exitWrongCall
	}
	return exitFailure
}

// beforeRun makes cmd and all the commands under it call hook as they start.
func beforeRun(cmd *cobra.Command, hook func()) {
	if runE := cmd.RunE; runE != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			hook()
			return runE(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		beforeRun(sub, hook)
	}
}

// printError does not wrap lines, so that scripts can search for a message.
func (a *app) printError(err error) {
	a.progress.Clear()
	prefix := "ogstune: "
	for line := range strings.Lines(err.Error()) {
		fmt.Fprintln(a.stderr, prefix+render.Plain(strings.TrimSuffix(line, "\n")))
		prefix = "  "
	}
	if bug, ok := errors.AsType[*parallel.Panic](err); ok {
		fmt.Fprintln(a.stderr, "  This is a bug in ogstune; set OGSTUNE_DEBUG=1 to see where")
		if os.Getenv("OGSTUNE_DEBUG") != "" {
			a.stderr.Write(bug.Stack())
		}
	}
}
