package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/cmd/ogstune/internal/outside"
	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/internal/notation"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tune"
)

const defaultTimeout = 2 * time.Minute

type compareCommand struct {
	batch
	sideFiles sideFiles
	showCurve bool
	contest   tune.Contest
	programs  []string
	timeout   time.Duration
	caller    string
}

func newCompareCommand(a *app) *cobra.Command {
	c := &compareCommand{batch: batch{app: a}, timeout: defaultTimeout}
	cmd := newFileCommand("compare", c.run)
	flagGroup(cmd, "The denoisers", func(flags *pflag.FlagSet) {
		flags.Var(newList(&c.programs, func(text string) ([]string, error) { return []string{text}, nil }),
			"with", "add a program, as `NAME=COMMAND` with {in}, {out} and braces of values; give it once for each")
		flags.Var(newList(&c.contest.Only, notation.ListOf(func(name string) (string, error) { return name, nil })),
			"only", "of those built in, compare only this `LIST`: ogs, gaussian, savgol, median, wavelet, or none")
		flags.Var(newValue(&c.timeout, parseTimeout), "timeout", "stop a program whose run takes longer than `TIME`, as in 30s or 10m (default 2m)")
		flags.Var(newValue(&c.contest.Step, notation.OrAuto(notation.ParsePositive)), "step", "probe the denoisers with a step of `S` times σ, or auto")
		flags.Var(verbatim(&c.caller), "caller", "the `DIR` through which Python or MATLAB lends its functions")
	})
	completeWith(cmd, "only", "ogs", "gaussian", "savgol", "median", "wavelet", "none")
	c.addOutputFlags(cmd, "the winner's output to `OUT`, which is a folder for a data set")
	flagGroup(cmd, outputHeading, func(flags *pflag.FlagSet) {
		c.sideFiles.define(flags)
		flags.BoolVar(&c.showCurve, "curve", false, "list every setting that was tried")
		flags.Var(verbatim(&c.Truth), "truth", "show the true errors against the file `CLEAN`, or a folder of them; it has no part in any choice")
		flags.Var(verbatim(&c.TruthVar), "truth-var", "the variable `NAME` in --truth (default: as --var)")
	})
	c.addResidualFlag(cmd)
	c.addNoiseFlags(cmd, true)
	c.addRepairFlags(cmd)
	c.addFilterFlags(cmd)
	c.addInputFlags(cmd)
	cmd.Flag("caller").Hidden = true
	cmd.Flag("blend").Usage = "also rank the mix of the denoisers that has the least estimated error"
	cmd.Flag("save").Usage = "also write the comparison as JSON to `FILE`"
	cmd.Flag("plot").Usage = "draw each denoiser's error over its settings in `FILE`, which is .svg or .png"
	cmd.Flag("probes").Usage = "make `N` perturbed runs for each setting (default: 16 for short data, one for long)"
	cmd.Flags().MarkHidden("joint") // other denoisers take each channel alone
	return cmd
}

// parseTimeout takes a bare number for seconds.
func parseTimeout(text string) (time.Duration, error) {
	if seconds, err := notation.ParsePositive(text); err == nil {
		return time.Duration(min(seconds, math.MaxInt32) * float64(time.Second)), nil
	} else if limit, err := time.ParseDuration(text); err == nil && limit > 0 {
		return limit, nil
	}
	return 0, errors.New("write a time such as 30s or 10m")
}

func (c *compareCommand) run(cmd *cobra.Command, args []string) error {
	defer c.close()
	ctx, cancel := context.WithCancel(cmd.Context())
	defer cancel()
	if c.caller != "" {
		var err error
		if c.contest.With, err = outside.Functions(ctx, cancel, c.caller); err != nil {
			return err
		}
	}
	if err := c.prepare(cmd, args); err != nil {
		return err
	}
	found, err := c.Compare(ctx, &c.contest, &c.settings)
	if err != nil {
		return err
	}
	comparison := &report.Comparison{BatchResult: *found, ShowCurve: c.showCurve}
	// The result is printed even if a file that goes with it cannot be written.
	sideErr := c.writeSideFiles(comparison)
	return errors.Join(c.print(comparison), sideErr, found.Err(), c.failedPrograms(comparison))
}

func (c *compareCommand) prepare(cmd *cobra.Command, args []string) (err error) {
	if err := errors.Join(c.completeSettings(), c.sideFiles.validate(c.app), c.completeContest()); err != nil {
		return err
	}
	alsoRead, err := c.truthFiles()
	if err != nil {
		return err
	} else if err := c.plan(cmd, args, alsoRead, c.sideFiles.paths()); err != nil {
		return err
	} else if err := c.makeFolder(); err != nil {
		return err
	}
	return c.sideFiles.checkWritable()
}

func (c *compareCommand) completeContest() error {
	for _, text := range c.programs {
		d, err := outside.Program(text, c.timeout)
		if err != nil {
			return usagef("--with: %w", err)
		}
		c.contest.With = append(c.contest.With, d)
	}
	return c.contest.Validate()
}

// failedPrograms makes it a failure that a program could not be ranked. A caller of ours reads that from the result.
func (c *compareCommand) failedPrograms(comparison *report.Comparison) error {
	var names []string
	if overall := comparison.Overall(); overall != nil && c.caller == "" {
		for _, f := range overall.Failed {
			names = append(names, f.Name)
		}
	}
	if names == nil {
		return nil
	}
	return fmt.Errorf("could not rank %s", strings.Join(names, ", "))
}

func (c *compareCommand) writeSideFiles(comparison *report.Comparison) error {
	write := func(path string, fill func(io.Writer) error) error {
		if path == "" || comparison.Overall() == nil {
			return nil
		}
		return atomicfile.Write(path, fill)
	}
	return errors.Join(
		write(c.sideFiles.save, func(w io.Writer) error { return comparison.Write(w, report.JSON) }),
		write(c.sideFiles.text, func(w io.Writer) error {
			return (&report.Comparison{BatchResult: withoutFolders(comparison.BatchResult), ShowCurve: c.showCurve}).Write(w, report.Text)
		}),
		write(c.sideFiles.plot, func(w io.Writer) error { return comparison.WritePlot(w, c.sideFiles.plotFormat) }),
		write(c.sideFiles.report, func(w io.Writer) error {
			if c.sideFiles.reportIsMarkdown() {
				return comparison.Write(w, report.Markdown)
			}
			return comparison.WriteHTML(w, &report.PageOptions{Version: versionText(), Command: withoutWorkers(c.args)})
		}),
	)
}
