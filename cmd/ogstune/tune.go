package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tune"
)

type tuneCommand struct {
	batch
	filter    filterFlags
	truth     truthFlags
	sideFiles sideFiles
	showCurve bool

	plainDiffers bool // see differsFromPlain
}

func newTuneCommand(a *app) *cobra.Command {
	t := &tuneCommand{batch: batch{app: a}}
	cmd := &cobra.Command{
		Use:   "tune FILE...",
		Short: "Find the λ, K and domain of least error, from the noisy data alone",
		Long: `Tune measures the noise, and searches the domain, the frame length, the group
shape K, the Wiener step and λ for the least mean squared error, as estimated by
Monte-Carlo SURE. It needs no clean signal. Any flag pins its choice, and a list
limits the search to it.

FILE is WAV, FLAC, text, .npy, .npz, .mat, PNG or TIFF, or - for standard input.
Each channel is tuned by itself. Several files, or a folder, are a data set:
each gets a row, and one setting is pooled for them all.`,
		Example: `  ogstune tune noisy.wav -o denoised.wav
  ogstune tune noisy.wav -o to_hear.wav --max-reduction 20dB
  ogstune tune noisy.wav --sigma 0.03 --k 8x2 --frame 32ms --report page.html
  ogstune tune data.csv --k 5 --lambdas 0.1sigma:2sigma:25 --format csv
  ogstune tune recordings/ --save setting.json`,
		Args: needFiles,
		RunE: t.run,
	}
	t.output.addTo(cmd, "the denoised data to `OUT`, which is a folder for a data set")
	flagGroup(cmd, outputHeading, func(flags *pflag.FlagSet) {
		t.sideFiles.define(flags)
		flags.BoolVar(&t.showCurve, "curve", false, "list the curve's values in the text report, as --lambdas does")
		t.truth.define(flags)
	})
	t.noise.addTo(cmd, true)
	t.filter.addTo(cmd)
	flagGroup(cmd, searchHeading, func(flags *pflag.FlagSet) {
		flags.Var(newValue(&t.filter.lambdas, func(text string) (lambdaList, error) {
			l, err := parseLambda(text)
			return lambdaList{[]float64{l.value}, l.overSigma}, err
		}), "lambda", "judge just this `L`, in the data's units or as in 0.33sigma")
	})
	cmd.MarkFlagsMutuallyExclusive("lambda", "lambdas")
	t.input.addTo(cmd)
	return cmd
}

func (t *tuneCommand) run(cmd *cobra.Command, args []string) error {
	ctx := cmd.Context()
	defer t.close()
	if err := t.prepare(cmd, args); err != nil {
		return err
	}
	progress := progressFunc(t.progress.Update)
	tuning := &report.Tuning{ShowCurve: t.showCurve || cmd.Flags().Changed("lambdas")}
	if t.input.layout != autoLayout {
		tuning.Layout = t.input.layout.String()
	}
	var err error
	tuning.Inputs, err = forEachFile(ctx, &t.batch, progress, func(task task) (report.File[*tune.Result], error) {
		return t.tuneFile(ctx, task)
	})
	if err != nil {
		return err
	}
	if err := t.pool(ctx, tuning, progress); err != nil {
		return err
	}
	tuning.Repeat = t.repeatCommand(cmd, args, tuning)
	// The result is printed even if a file that goes with it cannot be written.
	sideErr := t.writeSideFiles(cmd, tuning)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return errors.Join(t.print(tuning, tuning.AllDiagnostics()), sideErr, failures(tuning.Inputs))
}

func (t *tuneCommand) prepare(cmd *cobra.Command, args []string) error {
	t.want = t.filter.intent()
	if err := errors.Join(t.filter.validate(t.app, &t.noise), t.sideFiles.validate()); err != nil {
		return err
	}
	truthFiles, err := t.truth.list()
	if err != nil {
		return err
	}
	if err := t.plan(cmd, args, truthFiles, t.sideFiles.paths()); err != nil {
		return err
	}
	if t.isDataSet && t.output.force {
		return usagef("tune reads the files of a data set twice, so --force cannot replace them; denoise can")
	}
	if err := t.start(cmd.Context()); err != nil {
		return err
	}
	return t.sideFiles.checkWritable()
}

func (t *tuneCommand) tuneFile(ctx context.Context, task task) (report.File[*tune.Result], error) {
	file := newFileReport[*tune.Result](task.input)
	settings, release, err := t.channelSettings(ctx, task.input)
	if err != nil {
		return file, err
	}
	defer release()
	choosing, writing := task.stages()
	outputs := make([]*tune.Output, len(task.channels))
	for c, data := range task.channels {
		s := *settings[c]
		s.Progress = choosing.part(c, len(task.channels))
		s.MapShapes = t.sideFiles.report != "" && !t.isDataSet && len(task.channels) <= mostChannels
		result, err := tune.Tune(ctx, data, &s)
		if err != nil {
			return file, channelError(task.input, c, err)
		}
		outputs[c] = result.Output()
		t.plainDiffers = len(task.channels) == 1 && t.differsFromPlain(ctx, data, result)
		if t.isDataSet {
			result.Release()
		}
		file.Channels = append(file.Channels, report.Channel[*tune.Result]{Name: task.names[c], Value: result, Diagnostics: result.Diagnostics})
	}
	if task.out != nil {
		var altered []string
		altered, err = t.writeDenoised(ctx, task.out, task.input, outputs, writing)
		file.Diagnostics = report.Coded(report.CodeOutputAltered, altered...)
	}
	return file, err
}

// channelSettings returns the settings for each channel, which hold data until release is called.
func (t *tuneCommand) channelSettings(ctx context.Context, in *input) (settings []*tune.Settings, release func(), err error) {
	shared, err := t.filter.settingsFor(t.app, &t.noise, in.file.Rate)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", in.name(), err)
	}
	samples, err := t.noiseSamples(in)
	if err != nil {
		return nil, nil, err
	}
	truth, release, err := t.truth.open(ctx, &t.batch, in)
	if err != nil {
		return nil, nil, err
	}
	for c := range in.channels {
		s := *shared
		s.NoiseOnly, s.Truth = samples[c], truth[c]
		settings = append(settings, &s)
	}
	return settings, release, nil
}
