package main

import (
	"embed"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/internal/render"
)

const (
	headingAnnotation = "heading"
	flagColumns       = 26
)

func init() { cobra.EnableCommandSorting = false }

//go:embed help/*.txt
var helpFiles embed.FS

// withHelp gives cmd the texts in help/NAME.txt: a line of usage, a line of summary, the description, and examples.
func withHelp(cmd *cobra.Command, name string) *cobra.Command {
	text, _ := helpFiles.ReadFile("help/" + name + ".txt")
	head, body, _ := strings.Cut(strings.TrimSpace(strings.ReplaceAll(string(text), "\r", "")), "\n\n")
	cmd.Use, cmd.Short, _ = strings.Cut(head, "\n")
	cmd.Long, cmd.Example, _ = strings.Cut(body, "\n\nExamples:\n")
	return cmd
}

// flagGroup adds the flags that define declares to cmd, under a heading of their own in --help.
func flagGroup(cmd *cobra.Command, heading string, define func(*pflag.FlagSet)) {
	group := pflag.NewFlagSet(heading, pflag.ContinueOnError)
	group.SortFlags = false
	define(group)
	group.VisitAll(func(f *pflag.Flag) { group.SetAnnotation(f.Name, headingAnnotation, []string{heading}) })
	cmd.Flags().SortFlags = false
	cmd.Flags().AddFlagSet(group)
}

// completeWith makes the shell offer values for a flag.
func completeWith(cmd *cobra.Command, flag string, values ...string) {
	if err := cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)); err != nil {
		panic(err) // there is no such flag
	}
}

// usageText replaces cobra's usage text by one that groups flags and fits 80 columns.
// Each flag's own description states its default.
func usageText(cmd *cobra.Command) string {
	var b strings.Builder
	fmt.Fprintf(&b, "Usage:\n  %s\n", cmd.UseLine())
	if cmd.HasAvailableSubCommands() {
		b.WriteString("\nCommands:\n")
		for _, sub := range cmd.Commands() {
			if sub.IsAvailableCommand() {
				fmt.Fprintln(&b, render.Wrap(fmt.Sprintf("  %-12s", sub.Name()), sub.Short))
			}
		}
	}
	if cmd.HasExample() {
		fmt.Fprintf(&b, "\nExamples:\n%s\n", cmd.Example)
	}

	var headings []string
	groups := map[string]string{}
	add := func(f *pflag.Flag, heading string) {
		if own := f.Annotations[headingAnnotation]; own != nil {
			heading = own[0]
		}
		if groups[heading] == "" {
			headings = append(headings, heading)
		}
		groups[heading] += describeFlag(f)
	}
	var global []*pflag.Flag
	cmd.InheritedFlags() // merges the parents' flags into cmd.Flags
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		switch {
		case f.Hidden:
		case f.Name == "help" || f.Name == "version" || cmd.Root().PersistentFlags().Lookup(f.Name) == f:
			global = append(global, f)
		default:
			add(f, "Flags")
		}
	})
	for _, f := range global {
		add(f, "Global flags")
	}
	for _, heading := range headings {
		fmt.Fprintf(&b, "\n%s:\n%s", heading, groups[heading])
	}
	return b.String()
}

func describeFlag(f *pflag.Flag) string {
	value, usage := pflag.UnquoteUsage(f)
	name := "      --" + f.Name
	if f.Shorthand != "" {
		name = "  -" + f.Shorthand + ", --" + f.Name
	}
	if f.NoOptDefVal == "" {
		name += " " + value
	}
	if len(name) > flagColumns-2 {
		return name + "\n" + render.Wrap(strings.Repeat(" ", flagColumns), usage) + "\n"
	}
	return render.Wrap(fmt.Sprintf("%-*s", flagColumns, name), usage) + "\n"
}
