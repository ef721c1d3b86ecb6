package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/notation"
	"github.com/ogstune/ogstune/internal/paths"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tune"
)

type tuneCommand struct {
	batch
	sideFiles sideFiles
	showCurve bool
	params    string       // the saved setting to judge
	kernel    *kernelFlags // nil but for deconvolve
}

func newTuneCommand(a *app) *cobra.Command {
	t := &tuneCommand{batch: batch{app: a}}
	cmd := newFileCommand("tune", t.run)
	t.addFlags(cmd, "the denoised data")
	t.addResidualFlag(cmd)
	flagGroup(cmd, outputHeading, func(flags *pflag.FlagSet) {
		flags.Var(verbatim(&t.params), "params", "judge the setting in `FILE`, from tune --save, beside each file's own best")
	})
	return cmd
}

func (t *tuneCommand) addFlags(cmd *cobra.Command, output string) {
	t.addOutputFlags(cmd, output+" to `OUT`, which is a folder for a data set")
	flagGroup(cmd, outputHeading, func(flags *pflag.FlagSet) {
		t.sideFiles.define(flags)
		flags.BoolVar(&t.showCurve, "curve", false, "list the curve's values in the text report, as --lambdas does")
		flags.Var(verbatim(&t.Truth), "truth", "show the true error against the file `CLEAN`, or a folder of them; it has no part in any choice")
		flags.Var(verbatim(&t.TruthVar), "truth-var", "the variable `NAME` in --truth (default: as --var)")
	})
	t.addNoiseFlags(cmd, true)
	t.addRepairFlags(cmd)
	t.addFilterFlags(cmd)
	flagGroup(cmd, searchHeading, func(flags *pflag.FlagSet) {
		flags.Var(newValue(&t.lambdas, func(text string) (notation.Lambdas, error) {
			l, err := notation.ParseLambda(text)
			return notation.Lambdas{Values: []float64{l.Value}, OverSigma: l.OverSigma}, err
		}), "lambda", "judge just this `L`, in the data's units or as in 0.33sigma")
	})
	cmd.MarkFlagsMutuallyExclusive("lambda", "lambdas")
	t.addInputFlags(cmd)
	t.addDataSetFlags(cmd)
}

func (t *tuneCommand) run(cmd *cobra.Command, args []string) error {
	defer t.close()
	if err := t.prepare(cmd, args); err != nil {
		return err
	}
	t.settings.MapShapes = t.sideFiles.wantsPage()
	t.planJournal(cmd, t.sideFiles.save)
	found, err := t.tuneOrJudge(cmd)
	if err != nil {
		return err
	}
	return conclude(&t.batch, found, func() error { return t.publish(cmd, args, report.NewTuning(found)) })
}

func (t *tuneCommand) tuneOrJudge(cmd *cobra.Command) (*tune.BatchResult[*tune.Result], error) {
	if t.params == "" {
		return t.Tune(cmd.Context(), &t.settings)
	}
	saved, err := t.readParams(cmd, t.params)
	if err != nil {
		return nil, fmt.Errorf("--params %s: %w", t.params, err)
	}
	return t.Judge(cmd.Context(), saved, &t.settings)
}

func (t *tuneCommand) publish(cmd *cobra.Command, args []string, tuning *report.Tuning) error {
	tuning.ShowCurve = t.showCurve || cmd.Flags().Changed("lambdas")
	tuning.GivenRate, tuning.Version = t.Options.Rate, versionName()
	if t.Layout != dataio.AutoLayout {
		tuning.Layout = t.Layout.String()
	}
	if tuning.Repeat = t.repeatCommand(cmd, args, tuning); t.kernel != nil {
		tuning.Repeat = t.repeatDeconvolving(cmd, tuning.Repeat)
	}
	// The result is printed even if a file that goes with it cannot be written.
	sideErr := t.writeSideFiles(cmd, tuning)
	if err := cmd.Context().Err(); err != nil {
		return err
	}
	return errors.Join(t.print(tuning), sideErr)
}

func (t *tuneCommand) prepare(cmd *cobra.Command, args []string) (err error) {
	if err := errors.Join(t.completeSettings(), t.sideFiles.validate(t.app)); err != nil {
		return err
	}
	alsoRead, err := t.truthFiles()
	if err != nil {
		return err
	}
	if t.kernel != nil {
		if err := t.readKernel(cmd); err != nil {
			return err
		}
		alsoRead = append(alsoRead, t.kernel.path)
	}
	if err := t.plan(cmd, args, append(alsoRead, t.params), t.sideFiles.paths()); err != nil {
		return err
	} else if t.IsDataSet && t.Options.Overwrite {
		return usagef("tune reads the files of a data set twice, so --force cannot replace them; denoise can")
	} else if err := t.makeFolder(); err != nil {
		return err
	}
	return t.sideFiles.checkWritable()
}

// truthFiles lists the files that --truth names.
func (b *batch) truthFiles() (files []string, err error) {
	if b.Truth == "" && b.TruthVar != "" {
		return nil, usagef("--truth-var needs --truth, the file that holds the variable")
	} else if paths.IsFolder(b.Truth) {
		files, _, err = dataio.ListFolder(b.Truth)
		return files, err
	}
	return []string{b.Truth}, nil
}
