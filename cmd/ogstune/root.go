package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/internal/notation"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/report"
)

const (
	defaultSeed = 1
	maxWorkers  = 4096
)

// app is what every command shares: the streams and the global flags.
type app struct {
	args           []string
	stdin          io.Reader
	stdout, stderr io.Writer
	progress       *render.Progress // nil, and so silent, off a terminal

	format  report.Format
	seed    uint64
	workers int // 0 means all cores
	quiet   bool
}

// warn tells the user that a result may not be what they expect.
func (a *app) warn(text string) { a.say("warning: ", text) }

// note tells the user what was assumed or done.
func (a *app) note(text string) {
	if !a.quiet {
		a.say("note: ", text)
	}
}

// say wraps its text only on a terminal, so that a log has one line for each message.
func (a *app) say(prefix, text string) {
	a.progress.Clear()
	if render.IsTerminal(a.stderr) {
		fmt.Fprintln(a.stderr, render.Wrap(prefix, text))
	} else {
		fmt.Fprintln(a.stderr, prefix+render.Plain(text))
	}
}

func newRootCommand(a *app) *cobra.Command {
	root := withHelp(newGroupCommand("ogstune", ""), "ogstune")
	root.Version = versionText()
	root.SetVersionTemplate("{{.Version}}\n")
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.SetUsageFunc(func(cmd *cobra.Command) error {
		_, err := io.WriteString(cmd.OutOrStderr(), usageText(cmd))
		return err
	})

	flags := root.PersistentFlags()
	flags.SortFlags = false
	flags.Var(textValue(&a.format), "format", "print results in this `FORMAT`: text, markdown, csv or json (default text)")
	a.seed = defaultSeed
	flags.Var(newValue(&a.seed, notation.ParseSeed), "seed", fmt.Sprintf("seed all random draws with `N` (default %d)", defaultSeed))
	flags.Var(newValue(&a.workers, notation.WholeNumber(0, maxWorkers)), "workers", "use `N` threads; results do not depend on it (default: all cores)")
	flags.BoolVarP(&a.quiet, "quiet", "q", false, "print no progress and no notes; warnings and errors still appear")
	completeWith(root, "format", "text", "markdown", "csv", "json")

	root.AddCommand(newTuneCommand(a), newDenoiseCommand(a), newDeconvolveCommand(a), newCompareCommand(a), newNoiseCommand(a), newTableCommand(a))
	return root
}

// newGroupCommand returns a command that only holds others. Calling it without
// one of them is a wrong call.
func newGroupCommand(name, short string) *cobra.Command {
	return &cobra.Command{
		Use:                        name + " COMMAND",
		Short:                      short,
		Args:                       cobra.ArbitraryArgs,
		SuggestionsMinimumDistance: 2,
		// The flags were meant for the command that is missing, so that is the error to report.
		FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true},
		RunE: func(cmd *cobra.Command, args []string) error {
			var names []string
			for _, sub := range cmd.Commands() {
				if sub.IsAvailableCommand() {
					names = append(names, sub.Name())
				}
			}
			if len(args) == 0 {
				fmt.Fprintln(cmd.ErrOrStderr(), usageText(cmd))
				return usagef("a command is needed: %s", strings.Join(names, ", "))
			}
			if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
				return usagef("unknown command %q; did you mean %s?", args[0], strings.Join(near, " or "))
			}
			return usagef("unknown command %q: use %s", args[0], strings.Join(names, ", "))
		},
	}
}
